// X25519 (RFC 7748). Secret keys, public keys and shared secrets are all 32 bytes.

import { x25519 } from "@noble/curves/ed25519.js";

export function x25519PublicKey(secret: Uint8Array): Uint8Array {
  return x25519.getPublicKey(secret);
}

/** Gives `undefined` for a point of low order, whose shared secret anybody can compute. */
export function x25519Shared(secret: Uint8Array, publicKey: Uint8Array): Uint8Array | undefined {
  try {
    return x25519.getSharedSecret(secret, publicKey);
  } catch {
    return undefined;
  }
}
