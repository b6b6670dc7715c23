// The header of an encrypted file (docs/formats.md, "Encrypted file").

import { appendToArray, decodeDocument, encodeDocument, type Value } from "../base/bson.ts";
import { concat, KIB, MIB, startsWith, utf8, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { Fields } from "../base/fields.ts";
import { type ByteReader, tooLarge } from "../base/reader.ts";
import type { Slot, SlotValue } from "../base/slot.ts";
import { quote } from "../base/text.ts";
import { NATIVE_SUITES, type NativeSuite, readScrypt, SUITES } from "./keys.ts";
import { checkVersion, FILE_MAGIC, VERSION } from "./magic.ts";

/** The ciphers that can seal a file's chunks. */
export type Cipher = "ChaCha20-Poly1305" | "AES-256-GCM";
const CIPHERS: readonly Cipher[] = ["ChaCha20-Poly1305", "AES-256-GCM"];

const MAX_SLOTS = 1024;
const MAX_COMMENT = 64 * KIB;
const MAX_HEADER = 4 * MIB;
const PREFIX = utf8(FILE_MAGIC + String.fromCharCode(VERSION));
const WRAPPED_KEY = 48;

export interface RecipientSlot extends Slot {
  readonly hint?: Uint8Array;
  readonly enc: Uint8Array;
  readonly key: Uint8Array;
}

export interface PassphraseSlot extends Slot {
  readonly salt: Uint8Array;
  readonly log_n: number;
  readonly r: number;
  readonly p: number;
  readonly key: Uint8Array;
}

export interface Header {
  readonly cipher: Cipher;
  readonly chunkSize: number;
  readonly salt: Uint8Array;
  /** The sealed {@link Details}. */
  readonly details: Uint8Array;
  readonly slots: readonly Slot[];
}

export interface Details {
  readonly signer?: {
    readonly fingerprint: Uint8Array;
    readonly suite: NativeSuite;
    readonly created: Date;
  };
  readonly comment?: string;
  readonly padded?: boolean;
}

/** All the bytes before the MAC. */
export function encodeHeader(header: Header): Uint8Array {
  header.slots.forEach(checkStorable);
  const document = encodeDocument({
    cipher: header.cipher,
    chunk_size: checkChunkSize(header.chunkSize),
    salt: header.salt,
    details: header.details,
    slots: header.slots,
  });
  return checkedHeader(document);
}

/** `covered`, which holds `count` slots, with more after them. The others stay byte for byte. */
export function appendSlots(
  covered: Uint8Array,
  count: number,
  slots: readonly Slot[],
): Uint8Array {
  slots.forEach(checkStorable);
  return checkedHeader(appendToArray(covered.subarray(PREFIX.length), "slots", count, slots));
}

function checkedHeader(document: Uint8Array): Uint8Array {
  if (document.length > MAX_HEADER) throw tooLarge("the header", MAX_HEADER);
  // Slots may come from the caller's own code, and a bad one must fail now, not at decryption.
  decodeHeader(document);
  return concat([PREFIX, document]);
}

/** Reads up to the first chunk. `covered` is what the MAC covers, as it was received. */
export async function readHeader(
  input: ByteReader,
): Promise<{ header: Header; covered: Uint8Array; mac: Uint8Array }> {
  const start = await input.take(PREFIX.length + 4, "the header");
  if (!startsWith(start, FILE_MAGIC)) {
    throw new PqsealError("malformed", "its content is not a pqseal encrypted file");
  }
  checkVersion(start[PREFIX.length - 1]);
  const size = viewOf(start).getUint32(PREFIX.length, true);
  if (size > MAX_HEADER) throw tooLarge("the header", MAX_HEADER);
  const covered = concat([start, await input.take(Math.max(size - 4, 0), "the header")]);
  const mac = await input.take(32, "the header");
  return { header: decodeHeader(covered.subarray(PREFIX.length)), covered, mac };
}

function decodeHeader(document: Uint8Array): Header {
  const fields = Fields.parse(document, "the header");
  const header = {
    cipher: checkCipher(fields.string("cipher")),
    chunkSize: checkChunkSize(fields.int32("chunk_size")),
    salt: fields.bytes("salt", 32),
    details: fields.bytes("details"),
    slots: readSlots(fields.array("slots")),
  };
  fields.end();
  return header;
}

/** The suite of the keys that can open `slot`, if it is a recipient slot. */
export function suiteOfSlot({ type }: Pick<Slot, "type">): NativeSuite | undefined {
  return NATIVE_SUITES.find((suite) => SUITES[suite].slotType === type);
}

export function isRecipientSlot(slot: Slot): slot is RecipientSlot {
  return suiteOfSlot(slot) !== undefined;
}

export function isPassphraseSlot(slot: Slot): slot is PassphraseSlot {
  return slot.type === "scrypt";
}

export function encodeDetails({ signer, comment, padded }: Details): Uint8Array {
  return encodeDocument({
    signer: signer?.fingerprint,
    suite: signer?.suite,
    created: signer?.created,
    comment: checkComment(comment),
    padded: padded ? true : undefined,
  });
}

export function decodeDetails(bytes: Uint8Array): Details {
  const what = "the header's details";
  const fields = new Fields(decodeDocument(bytes, what, { booleans: true }), what);
  const signer = ["signer", "suite", "created"].some((name) => fields.has(name))
    ? {
      fingerprint: fields.bytes("signer", 32),
      suite: checkSuite(fields.string("suite")),
      created: fields.time("created"),
    }
    : undefined;
  const comment = fields.optionalString("comment");
  const padded = fields.has("padded");
  if (padded && fields.value("padded") !== true) throw fields.wrong("padded", "true, or absent");
  fields.end();
  return { signer, comment, ...padded && { padded } };
}

export function checkSlotCount(count: number): void {
  if (count <= MAX_SLOTS) return;
  throw new PqsealError("limit", `there are ${count} recipients, and the limit is ${MAX_SLOTS}`);
}

/** Keeps what we write far below the size at which a reader refuses a header or a signature. */
export function checkComment(comment?: string): string | undefined {
  if (comment === undefined || utf8(comment).length <= MAX_COMMENT) return comment;
  throw tooLarge("the comment", MAX_COMMENT);
}

function checkCipher(name: string): Cipher {
  const cipher = CIPHERS.find((known) => known === name);
  if (cipher) return cipher;
  throw new PqsealError("unsupported", `the cipher ${quote(name)} is not ${CIPHERS.join(" or ")}`);
}

export function checkChunkSize(size: number): number {
  if (Number.isInteger(size) && size >= 4 * KIB && size <= 16 * MIB && !(size & (size - 1))) {
    return size;
  }
  throw new PqsealError(
    size > 16 * MIB ? "limit" : "malformed",
    `the chunk size is ${size}, and must be a power of two from 4 KiB to 16 MiB`,
  );
}

function checkSuite(name: string): NativeSuite {
  const suite = NATIVE_SUITES.find((known) => known === name);
  if (suite) return suite;
  throw new PqsealError("unsupported", `it is signed with the unknown suite ${quote(name)}`);
}

function readSlots(values: Value[]): Slot[] {
  checkSlotCount(values.length);
  if (values.length === 0) throw new PqsealError("malformed", "the header has no slot");
  values.forEach((value, i) => checkSlot(new Fields(value, `slot ${i + 1}`)));
  const slots = values.map(toPlain) as Slot[];
  if (slots.length > 1 && slots.some(isPassphraseSlot)) {
    throw new PqsealError("malformed", "the header has a passphrase slot that is not its only one");
  }
  return slots;
}

function checkSlot(fields: Fields): void {
  const type = fields.string("type"), suite = suiteOfSlot({ type });
  if (!suite && type !== "scrypt") return;
  fields.bytes("key", WRAPPED_KEY);
  if (suite && fields.has("hint")) fields.bytes("hint", 4);
  if (suite) fields.bytes("enc", SUITES[suite].encSize);
  else readScrypt(fields);
  fields.end();
}

/** Refuses a value that would be read back as another, such as an `ArrayBuffer` or a fraction. */
function checkStorable(value: unknown): void {
  if (value === null || value instanceof Uint8Array) return;
  if (typeof value === "string" && value.isWellFormed()) return;
  if (typeof value === "number" && (value | 0) === value) return;
  if (typeof value === "bigint" && BigInt.asIntN(64, value) === value) return;
  if (Array.isArray(value)) return [...value].forEach(checkStorable);
  if (Object.prototype.toString.call(value) === "[object Object]") {
    const fields = Object.entries(value!).filter(([, inner]) => inner !== undefined);
    if (fields.every(([name]) => !name.includes("\0"))) return fields.forEach(checkStorable);
  }
  throw new TypeError(
    "a slot can hold only text, 32-bit numbers, 64-bit bigints, Uint8Arrays and null",
  );
}

function toPlain(value: Value): SlotValue {
  if (Array.isArray(value)) return value.map(toPlain);
  if (!(value instanceof Map)) return value as SlotValue;
  return Object.fromEntries([...value].map(([name, inner]) => [name, toPlain(inner)]));
}
