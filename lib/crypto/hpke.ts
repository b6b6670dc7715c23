// Single-shot HPKE (RFC 9180) in base mode, with HKDF-SHA256 and ChaCha20Poly1305.

import { expand, extract } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { ml_kem1024_p384, ml_kem768_x25519 } from "@noble/post-quantum/hybrid.js";
import { concat, EMPTY, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { NONCE_SIZE, openOnce, sealOnce } from "./aead.ts";

/** The KEMs, with their HPKE ids. A secret key is the 32-byte seed. */
const KEMS = {
  "MLKEM768-X25519": { id: 0x647a, kem: ml_kem768_x25519 },
  "MLKEM1024-P384": { id: 0x0051, kem: ml_kem1024_p384 },
};

export type KemName = keyof typeof KEMS;

export function kemPublicKey(name: KemName, seed: Uint8Array): Uint8Array {
  return KEMS[name].kem.getPublicKey(seed);
}

export function hpkeSeal(
  name: KemName,
  publicKey: Uint8Array,
  info: string,
  plain: Uint8Array,
): { enc: Uint8Array; sealed: Uint8Array } {
  let encapsulated;
  try {
    encapsulated = KEMS[name].kem.encapsulate(publicKey);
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
export function hpkeOpen(
  name: KemName,
  seed: Uint8Array,
  info: string,
  enc: Uint8Array,
  sealed: Uint8Array,
): Uint8Array | undefined {
  let shared;
  try {
    shared = KEMS[name].kem.decapsulate(enc, seed);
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

/** Section 5.1, with no pre-shared key. Wipes `shared`. */
function schedule(
  name: KemName,
  shared: Uint8Array,
  info: string,
): { key: Uint8Array; nonce: Uint8Array } {
  const { id } = KEMS[name];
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
