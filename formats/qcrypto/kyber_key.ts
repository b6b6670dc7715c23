// Kyber key files have no magic, in binary or in base64, so they are told by their shape.

import { fromBase64 } from "../base/base64.ts";
import { KIB } from "../base/bytes.ts";
import { FILLER } from "../base/text.ts";

export const KYBER = { name: "Kyber768", publicSize: 1184, secretSize: 2400 } as const;
/** The packed coefficients that a public key starts with. A secret key has two such vectors. */
const VECTOR_SIZE = 1152;
const MODULUS = 3329;
/**
 * A slightly damaged key may have this many coefficients out of range. Random bytes have about 144.
 */
const MAX_FAULTS = 8;
const BASE64_SIZES = [KYBER.publicSize, KYBER.secretSize].map((size) => 4 * Math.ceil(size / 3));
const MAX_TEXT = 64 * KIB;
const FILLERS = new RegExp(`[${FILLER}]+`);

export function publicPartOf(secretKey: Uint8Array): Uint8Array {
  return secretKey.slice(VECTOR_SIZE, VECTOR_SIZE + KYBER.publicSize);
}

/**
 * Whether it looks like a real key. Anyone could read what is encrypted to, say, a key of zeros.
 */
export function isSoundKey(key: Uint8Array, faults = 0): boolean {
  let outOfRange = 0;
  for (let at = 0; at < VECTOR_SIZE; at += 3) {
    if ((key[at] | (key[at + 1] & 15) << 8) >= MODULUS) outOfRange++;
    if ((key[at + 1] >> 4 | key[at + 2] << 4) >= MODULUS) outOfRange++;
  }
  return outOfRange <= faults && new Set(key.subarray(0, VECTOR_SIZE)).size > 128;
}

/** What raw bytes are, if they are a key or a slightly damaged one. */
export function kindOfKey(bytes: Uint8Array): "public key" | "secret key" | undefined {
  if (bytes.length !== KYBER.publicSize && bytes.length !== KYBER.secretSize) return undefined;
  if (!isSoundKey(bytes, MAX_FAULTS)) return undefined;
  return bytes.length === KYBER.publicSize ? "public key" : "secret key";
}

/** The keys that a text holds in base64, however they were wrapped and whatever is around them. */
export function base64Keys(text: string): Uint8Array[] {
  // Another tool's armor may hold an ML-KEM key, which looks the same and is not.
  if (text.length > MAX_TEXT || text.includes("-----BEGIN")) return [];
  const words = text.split(FILLERS);
  const keys: Uint8Array[] = [];
  for (let first = 0; first < words.length; first++) {
    if (words[first].length < 8) continue;
    let joined = "";
    for (let last = first; last < words.length && joined.length < BASE64_SIZES[1]; last++) {
      joined += words[last];
      const bytes = BASE64_SIZES.includes(joined.length) ? fromBase64(joined) : undefined;
      if (!bytes || !kindOfKey(bytes)) continue;
      keys.push(bytes);
      first = last;
      break;
    }
  }
  return keys;
}
