import { hkdf } from "@noble/hashes/hkdf.js";
import { sha512 } from "@noble/hashes/sha2.js";

/** HKDF-SHA-512, with 64 bytes of output. */
export function hkdfSha512(secret: Uint8Array, salt: Uint8Array, info: Uint8Array): Uint8Array {
  return hkdf(sha512, secret, salt, info, 64);
}
