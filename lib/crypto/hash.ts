import { hkdf as nobleHkdf } from "@noble/hashes/hkdf.js";
import { hmac as nobleHmac } from "@noble/hashes/hmac.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { sha3_256 } from "@noble/hashes/sha3.js";
import { utf8 } from "../../formats/base/bytes.ts";
import { type Hasher, nativeFor } from "./native.ts";

const PORTABLE = { sha256, sha512, "sha3-256": sha3_256 };
export type HashName = keyof typeof PORTABLE;

/** A running hash, native if `size`, the amount of input expected, makes that worth it. */
export function createHasher(name: HashName, size = Infinity): Hasher {
  return nativeFor(size)?.createHash(name) ?? PORTABLE[name].create();
}

/** The hash of the joined parts. */
export function hash(name: HashName, ...parts: Uint8Array[]): Uint8Array {
  const hasher = createHasher(name, parts.reduce((sum, part) => sum + part.length, 0));
  for (const part of parts) hasher.update(part);
  return new Uint8Array(hasher.digest());
}

/** HMAC-SHA-256. */
export function hmac(key: Uint8Array, message: Uint8Array): Uint8Array {
  return nobleHmac(sha256, key, message);
}

/** HKDF-SHA-256, with 32 bytes of output. */
export function hkdf(secret: Uint8Array, salt: Uint8Array, info: Uint8Array | string): Uint8Array {
  return nobleHkdf(sha256, secret, salt, typeof info === "string" ? utf8(info) : info, 32);
}
