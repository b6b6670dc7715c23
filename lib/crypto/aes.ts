// AES-256 in JavaScript. It builds its tables when it is loaded, so everyday commands leave it out.

import { aeskwp, gcm } from "@noble/ciphers/aes.js";
import { type Aead, nobleAead } from "./noble_aead.ts";

export function portableGcm(key: Uint8Array): Aead {
  return nobleAead(gcm, key);
}

/** Key wrap with padding (RFC 5649). */
export function wrapKey(key: Uint8Array, secret: Uint8Array): Uint8Array {
  return aeskwp(key).encrypt(secret);
}

/** Gives `undefined` if the integrity check fails. */
export function unwrapKey(key: Uint8Array, wrapped: Uint8Array): Uint8Array | undefined {
  try {
    return aeskwp(key).decrypt(wrapped);
  } catch {
    return undefined;
  }
}
