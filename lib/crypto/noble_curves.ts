// Ed25519 and X25519 in JavaScript, for when Web Crypto lacks them or refuses an input, and for
// callers that cannot await.

import { ed25519, x25519 } from "@noble/curves/ed25519.js";

export function ed25519PublicKey(seed: Uint8Array): Uint8Array {
  return ed25519.getPublicKey(seed);
}

export function ed25519Sign(seed: Uint8Array, message: Uint8Array): Uint8Array {
  return ed25519.sign(message, seed);
}

/** Strict verification (RFC 8032, not ZIP 215). A malformed key or signature is just not valid. */
export function ed25519Verify(
  key: Uint8Array,
  message: Uint8Array,
  signature: Uint8Array,
): boolean {
  try {
    return ed25519.verify(signature, message, key, { zip215: false });
  } catch {
    return false;
  }
}

/** The same point as an X25519 public key (RFC 7748, section 4.1), if it is on the curve. */
export function ed25519ToX25519(key: Uint8Array): Uint8Array | undefined {
  try {
    return ed25519.utils.toMontgomery(key);
  } catch {
    return undefined;
  }
}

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
