// How the file key reaches each reader (c2sp.org/age, "Native recipient types").

import { type KeyStanza, SALT_SIZE, type ScryptStanza } from "../../../formats/age/header.ts";
import type { KeyBytes } from "../../../formats/age/keys.ts";
import { concat, utf8 } from "../../../formats/bytes.ts";
import { PqsealError } from "../../../formats/error.ts";
import { openOnce, sealOnce } from "../../crypto/aead.ts";
import { hkdf } from "../../crypto/hash.ts";
import { hpkeOpen, hpkeSeal, kemPublicKey } from "../../crypto/hpke.ts";
import { randomBytes } from "../../crypto/random.ts";
import { checkCost, costOf, scrypt } from "../../crypto/scrypt.ts";
import { x25519PublicKey, x25519Shared } from "../../crypto/x25519.ts";
import type { ExportOptions, UnlockOptions } from "../../identity/key.ts";
import { newPassphrase, passphraseSpellings, wrongPassphrase } from "../../identity/passphrase.ts";

const X25519_INFO = "age-encryption.org/v1/X25519";
const HYBRID_INFO = "age-encryption.org/mlkem768x25519";
const SCRYPT_LABEL = "age-encryption.org/v1/scrypt";

export function recipientOf({ type, bytes }: KeyBytes): KeyBytes {
  return {
    type,
    bytes: type === "X25519" ? x25519PublicKey(bytes) : kemPublicKey("standard", bytes),
  };
}

export function wrapForKey(fileKey: Uint8Array, { type, bytes }: KeyBytes): KeyStanza {
  if (type === "mlkem768x25519") {
    const { enc, sealed } = hpkeSeal("standard", bytes, HYBRID_INFO, fileKey);
    return { kind: "key", type, share: enc, body: sealed };
  }
  const ephemeral = randomBytes(32);
  const share = x25519PublicKey(ephemeral), shared = x25519Shared(ephemeral, bytes);
  ephemeral.fill(0);
  if (!shared) throw new PqsealError("malformed", "a recipient's public key is damaged");
  const body = spend(wrapKey(shared, share, bytes), (key) => sealOnce(key, fileKey));
  return { kind: "key", type, share, body };
}

/** The file key, or `undefined` if the stanza is for another key of the same type. */
export function unwrapWithKey(
  { type, share, body }: KeyStanza,
  secret: Uint8Array,
  publicKey: Uint8Array,
): Uint8Array | undefined {
  if (type === "mlkem768x25519") return hpkeOpen("standard", secret, HYBRID_INFO, share, body);
  const shared = x25519Shared(secret, share);
  if (!shared) {
    throw new PqsealError("malformed", "the header is damaged: a key share in it is not valid");
  }
  return spend(wrapKey(shared, share, publicKey), (key) => openOnce(key, body));
}

/** The passphrase is not normalised, since age would then not open the file with it as typed. */
export async function wrapForPassphrase(
  fileKey: Uint8Array,
  { passphrase = "", workFactor }: ExportOptions,
): Promise<ScryptStanza> {
  const cost = costOf(workFactor), salt = randomBytes(SALT_SIZE);
  const key = await scrypt(newPassphrase(passphrase), labelled(salt), cost);
  const body = spend(key, (key) => sealOnce(key, fileKey));
  return { kind: "scrypt", salt, logN: cost.logN, body };
}

export async function unwrapWithPassphrase(
  { salt, logN, body }: ScryptStanza,
  options: UnlockOptions,
  what: "file" | "key",
): Promise<Uint8Array> {
  const cost = { logN, r: 8, p: 1 };
  checkCost(cost, options.maxWorkFactor);
  for await (const spelling of passphraseSpellings(options, what)) {
    const key = await scrypt(spelling, labelled(salt), cost);
    const fileKey = spend(key, (key) => openOnce(key, body));
    if (fileKey) return fileKey;
  }
  throw wrongPassphrase(what);
}

/** Uses a secret once, and wipes it. */
export function spend<T>(secret: Uint8Array, use: (secret: Uint8Array) => T): T {
  try {
    return use(secret);
  } finally {
    secret.fill(0);
  }
}

function wrapKey(shared: Uint8Array, share: Uint8Array, recipient: Uint8Array): Uint8Array {
  return spend(shared, (shared) => hkdf(shared, concat([share, recipient]), X25519_INFO));
}

function labelled(salt: Uint8Array): Uint8Array {
  return concat([utf8(SCRYPT_LABEL), salt]);
}
