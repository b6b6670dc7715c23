// What a format's module provides to the operations.

import type { Kind } from "../../formats/base/magic.ts";
import type { ByteReader, Source } from "../../formats/base/reader.ts";
import type { DataStatement } from "../../formats/pqseal/claims.ts";
import type { AnyPublicKey, AnySecretKey } from "../keys/key.ts";
import type { SignerClaim } from "../keys/trust.ts";
import type { UnlockOptions } from "../slots/passphrase.ts";
import type { Hold } from "../stream/hold.ts";
import type { ChunkPlan } from "../stream/plan.ts";
import type {
  Decrypted,
  DecryptOptions,
  EncryptOptions,
  InspectOptions,
  Report,
  SignOptions,
} from "./options.ts";

/** A file that is ready to be written. */
export type Encryption =
  /** The header, then the rest of the input in chunks. Any thread can seal any of them. */
  | { readonly header: Uint8Array; readonly plan: ChunkPlan; readonly file?: undefined }
  /** All of the file, for a format that cannot be written that way. */
  | { readonly file: Source };

/** A file whose header was read. `result` holds true only once all of the payload has opened. */
export type Decryption =
  & { readonly result: Omit<Decrypted, "format"> }
  & (
    /** The rest of the input is chunks, each authentic on its own. */
    | { readonly plan: ChunkPlan; readonly provisional?: undefined }
    /** Plaintext that nobody may see unless this source ends without an error. */
    | { readonly provisional: Source }
  );

/** One armored block, or else a whole file. */
export interface Item {
  readonly kind: Kind;
  readonly label?: string;
  readonly bytes: Uint8Array;
}

export interface StoredSecret {
  /** Whether unlocking needs a passphrase. */
  readonly locked: boolean;
  /** The key's suite, if it can be read without unlocking. */
  readonly suite?: string;
  /** Its public key, if that can be read without unlocking. */
  readonly publicKey?: AnyPublicKey;
  unlock(options: UnlockOptions): Promise<readonly AnySecretKey[]>;
}

/** A signature that nothing has verified yet. */
export interface StoredSignature extends Omit<SignerClaim, "format"> {
  readonly algorithm: string;
  readonly comment?: string;
  /** Present if it is attached. */
  readonly message?: Uint8Array;
  /** Whether the file holds anything that the signature does not cover, white space aside. */
  readonly hasUnsignedContent?: boolean;
  /** pqseal's own signatures state their data. The caller compares it, once for all signers. */
  readonly statement?: DataStatement;
  /**
   * Gives the one of `keys` that made it, or throws. `data` is the signed file, and is read only if
   * there is neither a `message` nor a `statement`. Expiry and revocation are the caller's business.
   */
  verify(keys: readonly AnyPublicKey[], data: ByteReader): Promise<AnyPublicKey>;
}

export type Findings = Omit<Report, "format" | "kind" | "armored">;

export interface Scheme {
  /**
   * The options are already checked: there are recipients or a passphrase, the recipients are
   * distinct and usable, and the format has every feature asked for. The recipients' keys may still
   * be of another format.
   */
  seal(input: ByteReader, options: EncryptOptions, hold: Hold): Promise<Encryption>;
  /** `input` is at the file's first byte, with any armor already taken off. */
  open(input: ByteReader, options: DecryptOptions, hold: Hold): Promise<Decryption>;
  /** Describes an encrypted file or an envelope. */
  inspect(input: ByteReader, options: InspectOptions): Promise<Findings>;
  /** These two get all of one file's items of this format, and pass over other kinds. */
  readPublicKeys?(items: readonly Item[]): Promise<AnyPublicKey[]>;
  readSecretKeys?(items: readonly Item[]): Promise<StoredSecret[]>;
  sign?(input: ByteReader, options: SignOptions): Promise<Uint8Array>;
  readSignature?(item: Item): StoredSignature;
}
