// The kinds of value that recur in SARE's documents. Its reader passes over unknown fields and takes
// int32 for int64, so ours does too.

import type { Value, WritableDocument } from "../base/bson.ts";
import { PqsealError } from "../base/error.ts";
import { dateOf, type Fields } from "../base/fields.ts";
import { quote } from "../base/text.ts";
import type { Chain, ScryptParameters } from "../pqseal/keys.ts";

export const ALGORITHMS: Chain<string> = {
  ec: "Ed25519",
  pq: "Dilithium3",
  dh: "X25519",
  kem: "Kyber768",
};

export const SALT_SIZE = 8;
export const VERSION = 1;

/** SARE stores a byte string as an array with an int32 for each byte. */
export function ints(bytes: Uint8Array): number[] {
  return Array.from(bytes);
}

export function readInts(fields: Fields, name: string, length?: number): Uint8Array {
  const items = fields.array(name);
  if (length !== undefined && items.length !== length) throw fields.wrong(name, `${length} bytes`);
  if (!items.every(isByte)) throw fields.wrong(name, "an array of bytes");
  return Uint8Array.from(items);
}

/** Whether the field is there and is not null. */
export function hasValue(fields: Fields, name: string): boolean {
  return fields.has(name) && fields.value(name) !== null;
}

export function readTime(fields: Fields, name: string): Date {
  const seconds = fields.value(name);
  if (!isInteger(seconds)) throw fields.wrong(name, "a time in seconds");
  return dateOf(seconds);
}

/** Refuses any algorithm in the field but the one that SARE implements. */
export function checkAlgorithm(fields: Fields, name: string, expected: string): void {
  const found = fields.string(name);
  if (found === expected) return;
  throw new PqsealError(
    "unsupported",
    `its ${name} is ${quote(found)}, and SARE's formats have only ${expected}`,
  );
}

export function checkVersion(version: number): void {
  if (version <= VERSION) return;
  throw new PqsealError(
    "unsupported",
    `it has version ${version} of SARE's format, and this release reads version ${VERSION}`,
  );
}

export function scryptFields({ salt, logN, r, p }: ScryptParameters): WritableDocument {
  return { pkdf_salt: ints(salt), pkdf_algorithm: { Scrypt: [logN, BigInt(r), BigInt(p)] } };
}

export function readScrypt(fields: Fields): ScryptParameters {
  const algorithm = fields.document("pkdf_algorithm");
  const cost = algorithm.array("Scrypt");
  if (cost.length !== 3 || !cost.every(isInteger)) throw algorithm.wrong("Scrypt", "3 integers");
  const [logN, r, p] = cost.map(Number);
  return { salt: readInts(fields, "pkdf_salt"), logN, r, p };
}

function isByte(value: Value): value is number {
  return typeof value === "number" && value >= 0 && value <= 255;
}

function isInteger(value: Value): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}
