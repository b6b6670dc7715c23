// The envelope as a value, and the rules that hold for it in every encoding.

import { MIB, utf8 } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { tooLarge } from "../base/reader.ts";
import { quote } from "../base/text.ts";
import { findAlgorithm, showId } from "./algorithms.ts";
import { MAGIC } from "./magic.ts";

/** The bits of {@link StructuredEnvelope.flags}. They describe the payload and change nothing. */
export const FLAGS: {
  readonly compression: 0x01;
  readonly streaming: 0x02;
  readonly additionalAuth: 0x04;
  readonly experimental: 0x08;
} = Object.freeze({ compression: 0x01, streaming: 0x02, additionalAuth: 0x04, experimental: 0x08 });

/** Named bytes. It is a `Map` because any text is a legal name, `__proto__` too. */
export type Params = ReadonlyMap<string, Uint8Array>;

/** What an envelope says about its payload. After reading, every map is present. */
export interface Metadata {
  /** The key encapsulation. */
  readonly kem?: {
    readonly publicKey: Uint8Array;
    readonly ciphertext: Uint8Array;
    readonly params?: Params;
  };
  /** A signature, which is carried and never verified: the format does not say what it covers. */
  readonly signature?: {
    readonly publicKey: Uint8Array;
    readonly signature: Uint8Array;
    readonly params?: Params;
  };
  /** The IV must not be empty. The tag may be. */
  readonly encryption: {
    readonly iv: Uint8Array;
    readonly tag: Uint8Array;
    readonly params?: Params;
  };
  /** The level is from 0 to 255. The checksum of `v1-bincode` does not cover these params. */
  readonly compression?: {
    readonly algorithm: string;
    readonly level: number;
    readonly originalSize: bigint;
    readonly params?: Params;
  };
  /** Anything else. */
  readonly custom?: Params;
}

/** An envelope in one of the Rust crate's encodings, less its payload. */
export interface StructuredEnvelope {
  /** How it is laid out. */
  readonly encoding: "v2" | "v1-bincode";
  /** One of the ids in `ALGORITHMS`. */
  readonly algorithm: number;
  /** A byte of {@link FLAGS}. The upper four bits have no meaning, and are kept. */
  readonly flags: number;
  /** Its sections. */
  readonly metadata: Metadata;
}

/** An envelope of the Go binding of 1.0.14, less its payload. It has no flags. */
export interface GoEnvelope {
  /** How it is laid out. */
  readonly encoding: "v1-go";
  /** Any 16-bit number. */
  readonly algorithm: number;
  /** Any bytes, or none. */
  readonly metadata: Uint8Array;
}

/** All that an envelope holds besides its payload and checksum. */
export type Envelope = StructuredEnvelope | GoEnvelope;

/** What comes before the payload, as it was read. */
export interface Head {
  readonly envelope: Envelope;
  readonly payloadSize: number;
  /** The checksum is SHA-256 of this and then the payload. */
  readonly covered: Uint8Array;
}

/** What comes before the payload, ready to write. */
export interface EncodedHead {
  readonly bytes: Uint8Array;
  readonly covered: Uint8Array;
}

export const VERSION = 1;
export const PREFIX = utf8(MAGIC + String.fromCharCode(VERSION));
export const CHECKSUM_SIZE = 32;
const MAX_METADATA = 8 * MIB;
const MAX_ENTRIES = 16_384;
/** Below this, bytes 11 and 12 of a `v1-go` file are zero, which is what tells it from `v2`. */
const MAX_PAYLOAD = 2 ** 48 - 1;

export function checkMetadataSize(size: number | bigint): number {
  if (size > MAX_METADATA) throw tooLarge("the metadata", MAX_METADATA);
  return Number(size);
}

export function checkEntryCount(count: number | bigint): void {
  if (count <= MAX_ENTRIES) return;
  throw new PqsealError(
    "limit",
    `a map in the metadata has ${count} entries, and the limit is ${MAX_ENTRIES}`,
  );
}

export function checkPayloadSize(size: number | bigint): number {
  if (size > MAX_PAYLOAD) throw tooLarge("the payload's stated size", MAX_PAYLOAD);
  return Number(size);
}

export function checkKnownId(id: number): number {
  if (findAlgorithm(id)) return id;
  throw new PqsealError("unsupported", `the algorithm id ${showId(id)} is not one of the format's`);
}

/** Refuses what no reader would take, and what would not read back as it was given. */
export function validate(envelope: Envelope): void {
  checkRange(envelope.algorithm, 0xffff, "the algorithm id");
  if (envelope.encoding === "v1-go") return;
  checkKnownId(envelope.algorithm);
  checkRange(envelope.flags, 0xff, "the flags byte");
  validateMetadata(envelope.metadata);
}

export function validateMetadata(metadata: Metadata): void {
  const { kem, signature, encryption, compression, custom } = metadata;
  checkBytes(encryption?.iv, encryption?.tag);
  if (encryption.iv.length === 0) {
    throw new PqsealError("malformed", "the IV is empty, and the format demands one");
  }
  if (kem) checkBytes(kem.publicKey, kem.ciphertext);
  if (signature) checkBytes(signature.publicKey, signature.signature);
  if (compression) {
    checkText(compression.algorithm);
    checkRange(compression.level, 0xff, "the compression level");
    checkRange(compression.originalSize, 2n ** 64n - 1n, "the original size");
  }
  for (
    const map of [kem?.params, signature?.params, encryption.params, compression?.params, custom]
  ) {
    if (map !== undefined && !(map instanceof Map)) throw new TypeError("params must be a Map");
    checkEntryCount(map?.size ?? 0);
    for (const [name, value] of map ?? []) {
      checkText(name);
      checkBytes(value);
    }
  }
}

/** A map's entries in the order of their names' UTF-8 bytes, which is not JavaScript's order. */
export function sortedEntries(params: Params = new Map()): [string, Uint8Array][] {
  // In UTF-16 the surrogates come before U+E000; in UTF-8 what they stand for comes last.
  const rank = (unit: number): number => unit >= 0xd800 && unit < 0xe000 ? unit + 0x10000 : unit;
  return [...params].sort(([a], [b]) => {
    for (let i = 0; i < a.length && i < b.length; i++) {
      if (a[i] !== b[i]) return rank(a.charCodeAt(i)) - rank(b.charCodeAt(i));
    }
    return a.length - b.length;
  });
}

export function hasLoneSurrogate(text: string): boolean {
  return /\p{Cs}/u.test(text);
}

function checkText(text: string): void {
  if (typeof text !== "string") throw new TypeError("a name in the metadata must be a string");
  if (hasLoneSurrogate(text)) {
    throw new PqsealError("malformed", `the name ${quote(text)} cannot be written as UTF-8`);
  }
}

function checkBytes(...values: unknown[]): void {
  if (values.every((value) => value instanceof Uint8Array)) return;
  throw new TypeError("a byte field of the metadata is missing, or is not a Uint8Array");
}

function checkRange<T extends number | bigint>(value: T, most: T, what: string): void {
  const whole = typeof value === "bigint" || Number.isSafeInteger(value);
  if (whole && value >= 0 && value <= most) return;
  throw new PqsealError(
    "malformed",
    `${what} is ${value}, and must be a whole number from 0 to ${most}`,
  );
}

/** An unsigned integer of `size` bytes, least significant first. */
export function littleEndian(value: number | bigint, size: 1 | 2 | 4 | 8): Uint8Array {
  const whole = BigInt(value);
  return new Uint8Array(size).map((_, i) => Number((whole >> BigInt(8 * i)) & 0xffn));
}
