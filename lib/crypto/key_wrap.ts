// AES-256 key wrap with padding (RFC 5649).

import { aeskwp } from "@noble/ciphers/aes.js";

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
