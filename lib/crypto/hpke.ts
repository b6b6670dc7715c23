// Single-shot HPKE (RFC 9180) in base mode, with HKDF-SHA256 and ChaCha20Poly1305.

import { expand, extract } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { concat, EMPTY, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { NONCE_SIZE, openOnce, sealOnce } from "./aead.ts";
import * as xWing from "./x_wing.ts";

interface Kem {
  getPublicKey(seed: Uint8Array): Uint8Array | Promise<Uint8Array>;
  encapsulate(publicKey: Uint8Array): Encapsulated | Promise<Encapsulated>;
  decapsulate(cipherText: Uint8Array, seed: Uint8Array): Uint8Array | Promise<Uint8Array>;
}
type Sender = Pick<Kem, "encapsulate">;
type Encapsulated = { cipherText: Uint8Array; sharedSecret: Uint8Array };

/** The KEMs, with their HPKE ids. A secret key is the 32-byte seed. */
const KEMS = {
  "MLKEM768-X25519": { id: 0x647a, load: (): Promise<Kem> => Promise.resolve(xWing) },
  "MLKEM1024-P384": {
    id: 0x0051,
    load: async (): Promise<Kem> => (await import("@noble/post-quantum/hybrid.js")).ml_kem1024_p384,
  },
};

/** We never hold a secret key of the last two. */
const SEALING_KEMS = {
  ...KEMS,
  "MLKEM768-P256": {
    id: 0x0050,
    load: async (): Promise<Sender> =>
      (await import("@noble/post-quantum/hybrid.js")).ml_kem768_p256,
  },
  "DHKEM-P256": { id: 0x0010, load: (): Promise<Sender> => import("./p256_kem.ts") },
};

export type KemName = keyof typeof KEMS;
type SealingKemName = keyof typeof SEALING_KEMS;

export async function kemPublicKey(name: KemName, seed: Uint8Array): Promise<Uint8Array> {
  return await (await KEMS[name].load()).getPublicKey(seed);
}

export async function hpkeSeal(
  name: SealingKemName,
  publicKey: Uint8Array,
  info: string,
  plain: Uint8Array,
): Promise<{ enc: Uint8Array; sealed: Uint8Array }> {
  const kem = await SEALING_KEMS[name].load();
  let encapsulated;
  try {
    encapsulated = await kem.encapsulate(publicKey);
  } catch (cause) {
    throw new PqsealError("malformed", "a recipient's public key is damaged", { cause });
  }
  const { key, nonce } = schedule(name, encapsulated.sharedSecret, info);
  try {
    return { enc: encapsulated.cipherText, sealed: sealOnce(key, plain, nonce) };
  } finally {
    key.fill(0);
  }
}

/** Gives `undefined` if the message is for another key, and throws if `enc` is no valid share. */
export async function hpkeOpen(
  name: KemName,
  seed: Uint8Array,
  info: string,
  enc: Uint8Array,
  sealed: Uint8Array,
): Promise<Uint8Array | undefined> {
  const kem = await KEMS[name].load();
  let shared;
  try {
    shared = await kem.decapsulate(enc, seed);
  } catch {
    throw new PqsealError("malformed", "the header is damaged: a key share in it is not valid");
  }
  const { key, nonce } = schedule(name, shared, info);
  try {
    return openOnce(key, sealed, nonce);
  } finally {
    key.fill(0);
  }
}

/** The key schedule of RFC 9180, section 5.1, with no pre-shared key. Wipes `shared`. */
function schedule(
  name: SealingKemName,
  shared: Uint8Array,
  info: string,
): { key: Uint8Array; nonce: Uint8Array } {
  const { id } = SEALING_KEMS[name];
  const domain = concat([utf8("HPKE-v1HPKE"), Uint8Array.of(id >> 8, id, 0, 1, 0, 3)]);
  const labeledExtract = (salt: Uint8Array, label: string, ikm: Uint8Array): Uint8Array =>
    extract(sha256, concat([domain, utf8(label), ikm]), salt);
  const context = concat([
    Uint8Array.of(0),
    labeledExtract(EMPTY, "psk_id_hash", EMPTY),
    labeledExtract(EMPTY, "info_hash", utf8(info)),
  ]);
  const secret = labeledExtract(shared, "secret", EMPTY);
  const labeledExpand = (label: string, size: number): Uint8Array =>
    expand(sha256, secret, concat([Uint8Array.of(0, size), domain, utf8(label), context]), size);
  try {
    return { key: labeledExpand("key", 32), nonce: labeledExpand("base_nonce", NONCE_SIZE) };
  } finally {
    secret.fill(0);
    shared.fill(0);
  }
}
