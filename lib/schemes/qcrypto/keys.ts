// Making keys, checking them, and writing them in each of qcrypto's forms.

import { encodeBlock } from "../../../formats/armor/encode.ts";
import { toBase64 } from "../../../formats/base/base64.ts";
import { EMPTY, toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { quote } from "../../../formats/base/text.ts";
import { type Algorithm, algorithmNamed } from "../../../formats/qcrypto/algorithms.ts";
import { checkSize, encodePublic, encodeSecret } from "../../../formats/qcrypto/files.ts";
import { isSoundKey, KYBER, publicPartOf } from "../../../formats/qcrypto/kyber_key.ts";
import { LABELS } from "../../../formats/qcrypto/magic.ts";
import { hash, hkdf } from "../../crypto/hash.ts";
import { kyberDecapsulateIfMeant, kyberEncapsulate, kyberKeys } from "../../crypto/legacy/kyber.ts";
import { signatureSchemeFor } from "../../crypto/legacy/signatures.ts";
import { useAndWipe } from "../../crypto/wipe.ts";
import { type AnyPublicKey, type AnySecretKey, checkExportOptions } from "../../keys/key.ts";
import type { Unwrapper } from "../../slots/wrapper.ts";
import { wrap } from "./wrap.ts";

export type KeyAlgorithm = Algorithm | typeof KYBER;

/** How to write a key. */
export interface KeyFileOptions {
  /** The default is `raw`, as in qcrypto. `base64` is only for Kyber keys with no passphrase. */
  readonly form?: "raw" | "base64" | "armored";
  /** Protects a secret key. It is used as it is, without Unicode normalisation. */
  readonly passphrase?: string;
}

/** Kept apart from the keys, so that printing one shows none of it. */
const contents = new WeakMap<object, { algorithm: KeyAlgorithm; bytes: Uint8Array }>();

/**
 * Makes a secret key for `Kyber768`, which encrypts, or for a signature algorithm: `Dilithium2`,
 * `3` or `5`, `Falcon-512` or `-1024`, `ML-DSA-44`, `-65` or `-87`, or one of the twelve sets
 * from `SPHINCS+-SHA2-128f-simple` to `SPHINCS+-SHAKE-256s-simple`.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { generateKey } from "@pqseal/pqseal/qcrypto";
 *
 * const { publicKey } = await generateKey("Dilithium3");
 * assert.equal(publicKey.suite, "Dilithium3");
 * ```
 */
export async function generateKey(algorithm: string = KYBER.name): Promise<AnySecretKey> {
  if (algorithm.toLowerCase() === KYBER.name.toLowerCase()) {
    return await secretKeyFrom(KYBER, kyberKeys().secretKey);
  }
  const named = algorithmNamed(algorithm);
  return await secretKeyFrom(named, (await signatureSchemeFor(named)).newSecretKey());
}

/**
 * The bytes of a file for one of qcrypto's keys, public or secret.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { encodeKey, generateKey } from "@pqseal/pqseal/qcrypto";
 *
 * const key = await generateKey();
 * const publicFile = await encodeKey(key.publicKey);
 * const secretFile = await encodeKey(key, { form: "armored", passphrase: "a long passphrase" });
 * assert.equal(publicFile.length, 1184);
 * assert.match(new TextDecoder().decode(secretFile), /BEGIN QCRYPTO ENCRYPTED PRIVATE KEY/);
 * ```
 */
export async function encodeKey(
  key: AnyPublicKey | AnySecretKey,
  { form = "raw", passphrase }: KeyFileOptions = {},
): Promise<Uint8Array> {
  const isSecret = "publicKey" in key;
  if (!["raw", "base64", "armored"].includes(form)) {
    throw new PqsealError("unsupported", `the form ${quote(form)} is not raw, base64 or armored`);
  }
  if (!isSecret && passphrase !== undefined) {
    throw new PqsealError("unsupported", "a public key cannot have a passphrase");
  }
  if (form === "base64" && (contentOf(key).algorithm !== KYBER || passphrase !== undefined)) {
    throw new PqsealError("unsupported", "only a Kyber key with no passphrase has a base64 form");
  }
  const [label, file] = isSecret ? await secretFile(key, passphrase) : publicFile(key);
  if (form === "raw") return file.slice();
  return utf8(form === "base64" ? toBase64(file) : encodeBlock(label, file));
}

export function publicKeyFrom(algorithm: KeyAlgorithm, bytes: Uint8Array): AnyPublicKey {
  checkSize(bytes, algorithm.publicSize, `${algorithm.name} public key`);
  if (algorithm === KYBER && !isSoundKey(bytes)) throw damaged(algorithm);
  const key: AnyPublicKey = Object.freeze({
    format: "qcrypto",
    suite: algorithm.name,
    fingerprint: toHex(hash("sha256", bytes).subarray(0, 16)),
    postQuantum: true,
    export: () => encodeBlock(...publicFile(key)),
  });
  contents.set(key, { algorithm, bytes: Uint8Array.from(bytes) });
  return key;
}

export async function secretKeyFrom(
  algorithm: KeyAlgorithm,
  secret: Uint8Array,
): Promise<AnySecretKey> {
  checkSize(secret, algorithm.secretSize, `${algorithm.name} secret key`);
  const bytes = Uint8Array.from(secret);
  const publicBytes = await derivePublicKey(algorithm, bytes);
  if (!publicBytes) throw damaged(algorithm);
  const key: AnySecretKey = Object.freeze<AnySecretKey & Unwrapper>({
    publicKey: publicKeyFrom(algorithm, publicBytes),
    export: async (options) =>
      encodeBlock(...await secretFile(key, checkExportOptions(options ?? {}).passphrase)),
    unwrap([{ type, ciphertext }], format) {
      const secret = format === "qcrypto" && type === algorithm.name &&
        kyberDecapsulateIfMeant(ciphertext as Uint8Array, bytes);
      return Promise.resolve(secret ? fileKeyOf(secret) : undefined);
    },
  });
  contents.set(key, { algorithm, bytes });
  return key;
}

export function fileKeyOf(sharedSecret: Uint8Array): Uint8Array {
  return useAndWipe(sharedSecret, (secret) => hkdf(secret, EMPTY, "qcrypto-hybrid-v1"));
}

/** The bare key, as the algorithm takes it. */
export function bytesOf(key: object): Uint8Array {
  return contentOf(key).bytes;
}

export function damaged({ name }: KeyAlgorithm): PqsealError {
  return new PqsealError("malformed", `the ${name} key is damaged`);
}

function contentOf(key: object): { algorithm: KeyAlgorithm; bytes: Uint8Array } {
  const content = contents.get(key);
  if (content) return content;
  throw new PqsealError("unsupported", "the key is not one of qcrypto's");
}

/**
 * Derives the public key, or gives `undefined` if the secret key is damaged. qcrypto's key files
 * have no checksum, so this is the main check for damage.
 */
async function derivePublicKey(
  algorithm: KeyAlgorithm,
  secret: Uint8Array,
): Promise<Uint8Array | undefined> {
  if (!("signatureSize" in algorithm)) {
    const publicKey = publicPartOf(secret);
    return kyberDecapsulateIfMeant(kyberEncapsulate(publicKey).ciphertext, secret) && publicKey;
  }
  const signer = await signatureSchemeFor(algorithm);
  try {
    return signer.publicKeyOf(secret);
  } catch {
    return undefined;
  }
}

function publicFile(key: AnyPublicKey): [label: string, file: Uint8Array] {
  const { algorithm, bytes } = contentOf(key);
  if (!("signatureSize" in algorithm)) return [LABELS.public, bytes];
  return [LABELS.signingPublic, encodePublic({ algorithm, bytes })];
}

async function secretFile(
  key: AnySecretKey,
  passphrase?: string,
): Promise<[label: string, file: Uint8Array]> {
  const { algorithm, bytes: bare } = contentOf(key);
  const locked = passphrase !== undefined;
  const bytes = locked ? await wrap(bare, passphrase) : bare;
  if (!("signatureSize" in algorithm)) return [locked ? LABELS.protected : LABELS.secret, bytes];
  const label = locked ? LABELS.signingProtected : LABELS.signingSecret;
  return [label, encodeSecret({ algorithm, bytes, locked })];
}
