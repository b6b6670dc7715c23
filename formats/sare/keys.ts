// SARE's master key and its three public key documents.

import { encodeBlock } from "../armor/encode.ts";
import { encodeDocument, type WritableDocument } from "../base/bson.ts";
import { KIB } from "../base/bytes.ts";
import { Fields } from "../base/fields.ts";
import { tooLarge } from "../base/reader.ts";
import type { Chain, ScryptParameters } from "../pqseal/keys.ts";
import {
  ALGORITHMS,
  checkAlgorithm,
  hasValue,
  ints,
  readInts,
  readScrypt,
  scryptFields,
} from "./values.ts";

type Part = keyof Chain<unknown>;
export type SigningKeys = Pick<Chain<Uint8Array>, "ec" | "pq">;
export type EncryptionKeys = Pick<Chain<Uint8Array>, "dh" | "kem">;

export interface MasterDocument {
  /** Wrapped if `scrypt` is present. */
  readonly seed: Uint8Array;
  readonly scrypt?: ScryptParameters;
}

export const SEED_SIZE = 128;
export const SIGNING = ["ec", "pq"] as const;
export const ENCRYPTION = ["dh", "kem"] as const;

const KEY_SIZES: Chain<number> = { ec: 32, pq: 1952, dh: 32, kem: 1184 };
const WRAP = "AES256KW";
const WRAP_OVERHEAD = 8;
const MAX_KEY = 256 * KIB;

/** A block as SARE writes it, with CR LF. */
export function encodePem(label: string, bytes: Uint8Array): string {
  return encodeBlock(label, bytes, "\r\n");
}

export function algorithmFields(parts: readonly Part[]): WritableDocument {
  return Object.fromEntries(parts.map((part) => [`${part}_algorithm`, ALGORITHMS[part]]));
}

export function checkAlgorithms(fields: Fields, parts: readonly Part[]): void {
  for (const part of parts) checkAlgorithm(fields, `${part}_algorithm`, ALGORITHMS[part]);
}

/** The fields of a pair of keys: `parts` is {@link SIGNING} or {@link ENCRYPTION}. */
export function pairFields<P extends Part>(
  parts: readonly P[],
  keys: Record<P, Uint8Array>,
): WritableDocument {
  const fields = parts.map((part) => [`${part}_public_key`, ints(keys[part])]);
  return { ...algorithmFields(parts), ...Object.fromEntries(fields) };
}

export function readPair<P extends Part>(
  parts: readonly P[],
  fields: Fields,
): Record<P, Uint8Array> {
  checkAlgorithms(fields, parts);
  return Object.fromEntries(
    parts.map((part) => [part, readInts(fields, `${part}_public_key`, KEY_SIZES[part])]),
  ) as Record<P, Uint8Array>;
}

export function decodePair<P extends Part>(
  parts: readonly P[],
  bytes: Uint8Array,
): Record<P, Uint8Array> {
  return readPair(parts, parseKey(bytes, "the public key"));
}

export function encodePublicKey(keys: Chain<Uint8Array>): Uint8Array {
  return encodeDocument({
    signature_public_key: pairFields(SIGNING, keys),
    encryption_public_key: pairFields(ENCRYPTION, keys),
  });
}

export function decodePublicKey(bytes: Uint8Array): Chain<Uint8Array> {
  const fields = parseKey(bytes, "the public key");
  return {
    ...readPair(SIGNING, fields.document("signature_public_key")),
    ...readPair(ENCRYPTION, fields.document("encryption_public_key")),
  };
}

export function encodeMasterKey({ seed, scrypt }: MasterDocument): Uint8Array {
  return encodeDocument({
    ...algorithmFields([...SIGNING, ...ENCRYPTION]),
    master_seed: seed,
    ...scrypt && { encryption_algorithm: WRAP, ...scryptFields(scrypt) },
  });
}

export function decodeMasterKey(bytes: Uint8Array): MasterDocument {
  const fields = parseKey(bytes, "the master key");
  checkAlgorithms(fields, [...SIGNING, ...ENCRYPTION]);
  if (!hasValue(fields, "encryption_algorithm")) {
    return { seed: fields.bytes("master_seed", SEED_SIZE) };
  }
  checkAlgorithm(fields, "encryption_algorithm", WRAP);
  const seed = fields.bytes("master_seed", SEED_SIZE + WRAP_OVERHEAD);
  return { seed, scrypt: readScrypt(fields) };
}

function parseKey(bytes: Uint8Array, what: string): Fields {
  if (bytes.length > MAX_KEY) throw tooLarge(what, MAX_KEY);
  return Fields.parse(bytes, what);
}
