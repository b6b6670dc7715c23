// The options and results of the operations, which every scheme shares.

import type { Format, Kind } from "../../formats/base/magic.ts";
import type { Cipher } from "../../formats/pqseal/header.ts";
import type { AnyPublicKey, AnySecretKey, LockedKey } from "../keys/key.ts";
import type { Signer } from "../keys/signer.ts";
import type { TrustOptions } from "../keys/trust.ts";
import type { UnlockOptions } from "../slots/passphrase.ts";
import type { SearchOptions } from "../slots/search.ts";
import type { Unwrapper, Wrapper } from "../slots/wrapper.ts";

/** Whom to encrypt for, and how. Give `to` or `passphrase`. A format refuses what it cannot do. */
export interface EncryptOptions {
  /** From 1 to 1024 readers. An expired or revoked key is refused. */
  readonly to?: readonly (AnyPublicKey | Wrapper)[];
  /** Encrypts to a passphrase instead. */
  readonly passphrase?: string;
  /** Signs the file. */
  readonly signer?: AnySecretKey | Signer;
  /** Keys or a keyring whose expiries and revocations also apply to `to` and `signer`. */
  readonly known?: TrustOptions["known"];
  /** The default is the recipients' own format, or `pqseal` for a passphrase. */
  readonly format?: Format;
  /** Writes text instead of binary. */
  readonly armor?: boolean;
  /** A note for the readers, encrypted with the file. */
  readonly comment?: string;
  /**
   * Refuses any reader that is not known to be post-quantum, with the reason `not-post-quantum`. A
   * passphrase counts as post-quantum.
   */
  readonly requirePostQuantum?: boolean;
  /** Leaves out the hints that tell someone with a public key whether the file is for it. */
  readonly anonymous?: boolean;
  /** Hides the plaintext's exact length, which costs up to 6.3 % and makes it at least 1 KiB. */
  readonly pad?: boolean;
  /** The default is ChaCha20-Poly1305, which is much the faster one here. */
  readonly cipher?: Cipher;
  /** A power of two from 4 KiB to 16 MiB. The default is 64 KiB, or 4 MiB for a signed file. */
  readonly chunkSize?: number;
  /** log2 of scrypt's N for a passphrase, from 1 to 20. The default is 18. */
  readonly workFactor?: number;
  /** The most bytes that a stream holds in memory for a format that needs it all first: 256 MiB. */
  readonly holdLimit?: number;
  /** Is called with a sentence about anything that the user should know but that is no failure. */
  readonly onWarning?: (message: string) => void;
}

/** What to open a file with, and whose signature to expect. The format is detected. */
export interface DecryptOptions extends UnlockOptions, TrustOptions, SearchOptions {
  /** The secret keys to try. */
  readonly keys?: readonly (AnySecretKey | LockedKey | Unwrapper)[];
  /** Reads age's armor as forgivingly as that of other formats, which age's own rules forbid. */
  readonly repairArmor?: boolean;
  /** The most bytes that a stream holds in memory for a format that needs it all first: 256 MiB. */
  readonly holdLimit?: number;
}

/** What was learnt from decrypting a file. */
export interface Decrypted {
  /** The file's format. */
  readonly format: Format;
  /** Present only if this key's signature was verified on all the data. */
  readonly signer?: AnyPublicKey;
  /** The date that the verified signer gave. */
  readonly signedAt?: Date;
  /** The fingerprint that the file names as its signer, if that key was not at hand. */
  readonly unverifiedSigner?: string;
  /** The writer's note. Only a verified signer vouches for it. */
  readonly comment?: string;
  /** Present if the file hides its exact length. The plaintext comes without the padding. */
  readonly padded?: boolean;
}

/** How to sign. The key decides the format. */
export interface SignOptions {
  /** The key to sign with. */
  readonly signer: AnySecretKey | Signer;
  /** Puts the message, of at most 8 MiB, inside the signature. */
  readonly attached?: boolean;
  /** Writes text instead of binary. */
  readonly armor?: boolean;
  /** A note that is signed with the data, and that anyone can read. */
  readonly comment?: string;
}

/** A signature that was verified. */
export interface Verified {
  /** The signature's format. */
  readonly format: Format;
  /** The key that made it. */
  readonly signer: AnyPublicKey;
  /** The date that the signer gave, if the format has one. */
  readonly signedAt?: Date;
  /** The signed note. */
  readonly comment?: string;
  /** The message, if the signature was an attached one. */
  readonly message?: Uint8Array;
}

/** What `inspect` may use besides the file. */
export interface InspectOptions {
  /** Keys to look for among the file's readers. */
  readonly known?: readonly Pick<AnyPublicKey, "fingerprint">[];
}

/** One recipient or passphrase that can open an encrypted file. */
export interface Reader {
  /** `passphrase`, or the format's name for the kind of key. */
  readonly type: string;
  /** The known key that the file seems to be for. */
  readonly fingerprint?: string;
}

/** A value that JSON can hold. */
export type Json = string | number | boolean | null | readonly Json[] | {
  readonly [name: string]: Json | undefined;
};

/** What a file shows without a key. None of it is authenticated, save a public key's certificates. */
export interface Report {
  /** The file's format. */
  readonly format: Format;
  /** What it is for. */
  readonly kind: Kind;
  /** Whether it is armored. */
  readonly armored: boolean;
  /** Absent if that cannot be told. A passphrase counts as post-quantum. */
  readonly postQuantum?: boolean;
  /** Who can open it, as far as that shows. */
  readonly readers?: readonly Reader[];
  /** Whether an encrypted file seems to carry a signature. Absent if that cannot be told. */
  readonly signed?: boolean;
  /** Absent if the file's length is not that of a whole file, or if it cannot be told. */
  readonly plaintextSize?: number;
  /** The rest, which differs from format to format and may grow. */
  readonly details: { readonly [name: string]: Json | undefined };
}
