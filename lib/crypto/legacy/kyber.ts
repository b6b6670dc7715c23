// Round-3 Kyber768, for SARE's and qcrypto's files only. ML-KEM has the same layouts, but gives
// other shared secrets. Callers check the sizes of what they pass.

import { kyber768 } from "noble-round3/ml-kem";
import { equal } from "../../../formats/base/bytes.ts";

/** A key pair, from 64 bytes of seed (d, then z) or else at random. */
export function kyberKeys(seed?: Uint8Array): { publicKey: Uint8Array; secretKey: Uint8Array } {
  return kyber768.keygen(seed && Uint8Array.from(seed));
}

export function kyberEncapsulate(
  publicKey: Uint8Array,
): { ciphertext: Uint8Array; sharedSecret: Uint8Array } {
  const { cipherText, sharedSecret } = kyber768.encapsulate(publicKey);
  return { ciphertext: cipherText, sharedSecret };
}

/** The shared secret. A wrong key or a changed ciphertext gives another one, and no error. */
export function kyberDecapsulate(ciphertext: Uint8Array, secretKey: Uint8Array): Uint8Array {
  // The library wipes part of the key that it is given.
  const copy = Uint8Array.from(secretKey);
  try {
    return kyber768.decapsulate(ciphertext, copy);
  } finally {
    copy.fill(0);
  }
}

/**
 * The shared secret, or `undefined` if the ciphertext was not made for this key. A rejected
 * ciphertext's secret comes from z, the key's last 32 bytes, and an accepted one's does not.
 */
export function kyberDecapsulateIfMeant(
  ciphertext: Uint8Array,
  secretKey: Uint8Array,
): Uint8Array | undefined {
  const otherZ = Uint8Array.from(secretKey);
  otherZ[otherZ.length - 1] ^= 1;
  try {
    const secret = kyberDecapsulate(ciphertext, secretKey);
    return equal(secret, kyberDecapsulate(ciphertext, otherZ)) ? secret : undefined;
  } finally {
    otherZ.fill(0);
  }
}
