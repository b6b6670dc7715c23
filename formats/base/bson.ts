// The part of BSON (bsonspec.org) that our formats use. docs/architecture.md says why it is ours.

import { concat, utf8, viewOf } from "./bytes.ts";
import { PqsealError } from "./error.ts";
import { decodeUtf8, quote } from "./text.ts";

/** A value to write: a number is an int32, a bigint or a date an int64, and bytes are binary. */
export type Writable =
  | string
  | boolean
  | number
  | bigint
  | Date
  | Uint8Array
  | null
  | readonly (Writable | undefined)[]
  | WritableDocument;

/** Fields are written in order, and one that is `undefined` is left out. */
export type WritableDocument = { readonly [name: string]: Writable | undefined };

/** A value that was read. `undefined` stands for a type that no format of ours uses. */
export type Value =
  | string
  | boolean
  | number
  | bigint
  | Uint8Array
  | null
  | undefined
  | Value[]
  | Document;
export type Document = Map<string, Value>;

const STRING = 0x02, DOCUMENT = 0x03, ARRAY = 0x04, BINARY = 0x05;
const BOOLEAN = 0x08, NULL = 0x0a, INT32 = 0x10, INT64 = 0x12;
/** Sizes of the types that are only stepped over: double, object id, date and the like. */
const OTHER_SIZES: Record<number, number> = { 1: 8, 7: 12, 9: 8, 0x11: 8, 0x13: 16 };
const MAX_DEPTH = 32;
/** Bounds memory: a parsed value takes hundreds of bytes, however few it takes in the file. */
const MAX_VALUES = 65536;
const END = Uint8Array.of(0);

export function encodeDocument(
  document: WritableDocument | readonly (Writable | undefined)[],
): Uint8Array {
  const parts: Uint8Array[] = [int32(0)];
  for (const [name, value] of Object.entries(document)) {
    if (value === undefined) continue;
    const [type, ...content] = encodeValue(value);
    parts.push(utf8(`${String.fromCharCode(type)}${name}\0`), ...content);
  }
  parts.push(END);
  const bytes = concat(parts);
  viewOf(bytes).setInt32(0, bytes.length, true);
  return bytes;
}

function encodeValue(value: Writable): [number, ...Uint8Array[]] {
  if (value === null) return [NULL];
  if (typeof value === "boolean") return [BOOLEAN, Uint8Array.of(Number(value))];
  if (typeof value === "number") return [INT32, int32(value)];
  if (typeof value === "string") {
    const text = utf8(value);
    return [STRING, int32(text.length + 1), text, END];
  }
  if (value instanceof Date) return encodeValue(BigInt(Math.floor(value.getTime() / 1000)));
  if (typeof value === "bigint") {
    const bytes = new Uint8Array(8);
    viewOf(bytes).setBigInt64(0, value, true);
    return [INT64, bytes];
  }
  if (value instanceof Uint8Array) return [BINARY, int32(value.length), END, value];
  return [Array.isArray(value) ? ARRAY : DOCUMENT, encodeDocument(value)];
}

/**
 * Adds `items` to the array `name`, which has `count` so far, and keeps every other byte as it is.
 * The document must have been parsed, and hold only text, bytes, int32s and arrays before it.
 */
export function appendToArray(
  bytes: Uint8Array,
  name: string,
  count: number,
  items: readonly Writable[],
): Uint8Array {
  const view = viewOf(bytes);
  const added = encodeDocument(Object.fromEntries(items.map((item, i) => [count + i, item])))
    .subarray(4, -1);
  for (let at = 4;;) {
    const type = bytes[at], start = bytes.indexOf(0, at) + 1, size = view.getInt32(start, true);
    if (type === ARRAY && decodeUtf8(bytes.subarray(at + 1, start - 1)) === name) {
      const end = start + size - 1;
      const longer = concat([bytes.subarray(0, end), added, bytes.subarray(end)]);
      viewOf(longer).setInt32(0, longer.length, true);
      viewOf(longer).setInt32(start, size + added.length, true);
      return longer;
    }
    at = start + (type === INT32 ? 4 : size + (type === STRING ? 4 : type === BINARY ? 5 : 0));
  }
}

function int32(value: number): Uint8Array {
  return Uint8Array.of(value, value >> 8, value >> 16, value >> 24);
}

/**
 * Parses one document that fills `bytes`. A repeated field is refused. `what` names it in errors.
 * Booleans are read only on request, since a slot's fields are promised never to hold one.
 */
export function decodeDocument(
  bytes: Uint8Array,
  what: string,
  { booleans = false, maxValues = MAX_VALUES } = {},
): Document {
  const view = viewOf(bytes);
  let at = 0, values = 0;

  function damaged(why: string): PqsealError {
    return new PqsealError("malformed", `${what} is damaged: ${why}`);
  }

  function countValue(): void {
    if (++values <= maxValues) return;
    throw new PqsealError("limit", `${what} holds more than the limit of ${maxValues} values`);
  }

  /** Steps over `count` bytes that must lie before `end`, and gives their offset. */
  function step(count: number, end: number): number {
    if (count < 0 || count > end - at) throw damaged("a length in it does not fit");
    return (at += count) - count;
  }

  function text(start: number, end: number): string {
    const decoded = decodeUtf8(bytes.subarray(start, end));
    if (decoded === undefined) throw damaged("it holds text that is not UTF-8");
    return decoded;
  }

  function fields(limit: number, depth: number, add: (name: string, value: Value) => void): void {
    if (depth > MAX_DEPTH) {
      throw new PqsealError("limit", `${what} is nested more than ${MAX_DEPTH} levels deep`);
    }
    const size = view.getInt32(step(4, limit), true);
    if (size < 5 || size - 4 > limit - at) throw damaged("a length in it does not fit");
    const end = at + size - 5;
    while (at < end) {
      const type = bytes[at++];
      const start = step(bytes.indexOf(0, at) + 1 - at || -1, end);
      add(text(start, at - 1), value(type, end, depth));
    }
    if (bytes[at++] !== 0) throw damaged("a document in it is not closed");
  }

  function document(end: number, depth: number): Document {
    const found: Document = new Map();
    fields(end, depth, (name, value) => {
      if (found.has(name)) throw damaged(`the field ${quote(name)} is repeated`);
      countValue();
      found.set(name, value);
    });
    return found;
  }

  function value(type: number, end: number, depth: number): Value {
    switch (type) {
      case NULL:
        return null;
      case BOOLEAN: {
        const byte = bytes[step(1, end)];
        return booleans && byte <= 1 ? byte === 1 : undefined;
      }
      case INT32:
        return view.getInt32(step(4, end), true);
      case INT64:
        return view.getBigInt64(step(8, end), true);
      case STRING: {
        const start = step(view.getInt32(step(4, end), true) || -1, end);
        if (bytes[at - 1] !== 0) throw damaged("a string in it is not closed");
        return text(start, at - 1);
      }
      case BINARY: {
        const size = view.getInt32(step(4, end), true);
        const subtype = bytes[step(1, end)];
        const start = step(size, end);
        return subtype === 0 ? new Uint8Array(bytes.subarray(start, at)) : undefined;
      }
      case DOCUMENT:
        return document(end, depth + 1);
      case ARRAY: {
        const items: Value[] = [];
        fields(end, depth + 1, (name, item) => {
          if (name !== String(items.length)) throw damaged("an array in it is misnumbered");
          // Numbers are not counted: they take little memory, and SARE stores each byte as one.
          if (typeof item !== "number") countValue();
          items.push(item);
        });
        return items;
      }
      default:
        if (!(type in OTHER_SIZES)) throw damaged(`it holds a value of the unknown type ${type}`);
        step(OTHER_SIZES[type], end);
        return undefined;
    }
  }

  const root = document(bytes.length, 1);
  if (at !== bytes.length) throw damaged("other bytes follow it");
  return root;
}
