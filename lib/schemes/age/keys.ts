// age's recipients and identities as the library's keys.

import {
  encodeKey,
  isSshKey,
  type KeyBytes,
  type RecipientKey,
} from "../../../formats/age/keys.ts";
import { MESSAGE_LABEL } from "../../../formats/age/magic.ts";
import { encodeBlock } from "../../../formats/armor/encode.ts";
import { concat, toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { Format } from "../../../formats/base/magic.ts";
import { ByteReader, collect } from "../../../formats/base/reader.ts";
import type { Slot } from "../../../formats/base/slot.ts";
import { hash } from "../../crypto/hash.ts";
import type { Revocation, Validation } from "../../keys/certificate.ts";
import {
  type AnyPublicKey,
  type AnySecretKey,
  checkExportOptions,
  type ExportOptions,
} from "../../keys/key.ts";
import { type MasterKey, seedOf } from "../../keys/master_key.ts";
import { childSeedsOf, foreignKey, kemKeyOf } from "../../keys/pqseal_family.ts";
import { takenFrom } from "../../keys/primary_key.ts";
import { type PublicKey, rawKeysOf } from "../../keys/public_key.ts";
import { passphraseWrapper, unwrapWithKey, wrapForKey, wrapForTag } from "../../slots/age.ts";
import type { SearchOptions } from "../../slots/search.ts";
import type { Unwrapper, Wrapper } from "../../slots/wrapper.ts";
import { sealChunks } from "../../stream/chunks.ts";
import { sealHeader } from "./payload.ts";

export class Recipient implements AnyPublicKey, Wrapper {
  readonly format = "age";
  readonly suite: RecipientKey["type"];
  readonly fingerprint: string;
  readonly postQuantum: boolean;
  readonly validation?: Validation;
  readonly revocation?: Revocation;
  readonly #key: RecipientKey;
  readonly #text: string;

  /**
   * Copies the certificates of the primary key `origin`, so that its revocation applies here too.
   */
  constructor(key: RecipientKey, origin?: AnyPublicKey) {
    this.#key = key;
    this.#text = encodeKey("recipient", key);
    this.suite = key.type;
    // That of an SSH key is the one that `ssh-keygen -l` shows in base64.
    this.fingerprint = toHex(hash("sha256", isSshKey(key) ? key.bytes : utf8(this.#text)));
    this.postQuantum = key.type === "mlkem768x25519" || key.type === "mlkem768p256tag";
    this.validation = origin?.validation;
    this.revocation = origin?.revocation;
  }

  static from(key: AnyPublicKey): Recipient {
    if (key instanceof Recipient) return key;
    checkConvertible(key);
    const bytes = kemKeyOf(rawKeysOf(key as PublicKey));
    return takenFrom(key, new Recipient({ type: "mlkem768x25519", bytes }, key));
  }

  async wrap(fileKey: Uint8Array, format: Format): Promise<Slot[]> {
    if (format !== "age") throw foreignKey("age");
    const key = this.#key;
    if (isSshKey(key)) {
      return [await (await import("../../slots/age_ssh.ts")).wrapForSsh(fileKey, key)];
    }
    const { type, bytes } = key;
    return type === "p256tag" || type === "mlkem768p256tag"
      ? [await wrapForTag(fileKey, { type, bytes })]
      : [await wrapForKey(fileKey, { type, bytes })];
  }

  export(): string {
    return `${this.#text}\n`;
  }
}

export class Identity implements AnySecretKey, Unwrapper {
  readonly publicKey: Recipient;
  readonly #secret: KeyBytes;

  constructor(secret: KeyBytes, publicKey: Recipient) {
    this.#secret = secret;
    this.publicKey = publicKey;
  }

  static from(key: AnySecretKey): Identity {
    if (key instanceof Identity) return key;
    checkConvertible(key.publicKey);
    const bytes = childSeedsOf(seedOf(key as MasterKey)).kem;
    return new Identity({ type: "mlkem768x25519", bytes }, Recipient.from(key.publicKey));
  }

  async unwrap(
    slots: readonly Slot[],
    format: Format,
    options: SearchOptions = {},
  ): Promise<Uint8Array | undefined> {
    return format === "age" ? await unwrapWithKey(slots, this.#secret, options) : undefined;
  }

  export(options?: ExportOptions): Promise<string> {
    const text = `# public key: ${this.publicKey.export()}${encodeKey("identity", this.#secret)}\n`;
    return identityFile(text, options);
  }
}

/** Under a passphrase it is an armored age file, which is what `age -i` reads. */
export async function identityFile(text: string, options: ExportOptions = {}): Promise<string> {
  checkExportOptions(options);
  if (options.passphrase === undefined) return text;
  const { header, plan } = await sealHeader([
    passphraseWrapper(options.passphrase, options.workFactor),
  ]);
  const payload = await collect(sealChunks(new ByteReader(utf8(text)), plan));
  return encodeBlock(MESSAGE_LABEL, concat([header, payload]));
}

/** The type of stanza that is written for a key, if age has one for it. */
export function stanzaTypeOf({ format, suite }: AnyPublicKey): string | undefined {
  if (format === "age") return suite;
  return format === "pqseal" && suite === "standard" ? "mlkem768x25519" : undefined;
}

function checkConvertible(key: AnyPublicKey): void {
  if (key.format === "pqseal" && stanzaTypeOf(key)) return;
  const what = key.format === "pqseal" ? `of the ${key.suite} suite` : `a ${key.format} key`;
  throw new PqsealError(
    "unsupported",
    `the key ${key.fingerprint.slice(0, 16)} is ${what}, which age cannot use; ` +
      "it takes its own keys and pqseal keys of the standard suite",
  );
}

/**
 * A `standard` pqseal key as the post-quantum age recipient that it also is. Its `export()` gives
 * the `age1pq1...` line. An age recipient is returned as it is, and any other key is refused.
 */
export function toAgeRecipient(key: AnyPublicKey): AnyPublicKey {
  return key.format === "age" ? key : Recipient.from(key);
}

/**
 * The decrypting subkey of a `standard` pqseal key, as an age identity. Its `export()` gives a file
 * for `age -i`, which opens all that is encrypted to the key in either format, but cannot sign. An
 * age identity is returned as it is, and any other key is refused.
 */
export function toAgeIdentity(key: AnySecretKey): AnySecretKey {
  return key.publicKey.format === "age" ? key : Identity.from(key);
}
