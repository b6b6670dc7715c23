// Changes one field of a BSON document and mends the lengths around it, so that the change gets past
// the BSON reader. It splits documents itself, since that reader is under test.

import { encodeDocument, type Writable } from "../../formats/base/bson.ts";
import { concat, utf8, viewOf } from "../../formats/base/bytes.ts";
import type { Random } from "./random.ts";

type Field = { type: number; name: Uint8Array; value: Uint8Array };
type Mutate = (bytes: Uint8Array, random: Random) => Uint8Array;

const STRING = 2, DOCUMENT = 3, ARRAY = 4, BINARY = 5, INT32 = 16, INT64 = 18;
const FIXED = { 1: 8, 8: 1, 9: 8, 10: 0, [INT32]: 4, [INT64]: 8 };
const OVERHEAD = { [STRING]: 4, [DOCUMENT]: 0, [ARRAY]: 0, [BINARY]: 5 };
const ZERO = Uint8Array.of(0);

export const INTEGERS = [
  ...[0n, 1n, 2n, 3n, 5n, 12n, 20n, 21n, 8_640_000_000_000n, 253_402_300_800n],
  ...[4n, 5n, 6n, 7n, 8n, 10n, 12n, 15n, 16n, 20n, 22n, 24n, 30n, 31n, 32n, 53n, 63n]
    .map((bits) => 1n << bits),
].flatMap((n) => [n, n - 1n, n + 1n, -n]);

export function littleEndian(value: number | bigint, size: number) {
  return new Uint8Array(BigInt64Array.of(BigInt(value)).buffer, 0, size);
}

/** Gives `undefined` if there is no document in `bytes`. */
export function mutateBson(bytes: Uint8Array, random: Random, inner: Mutate) {
  const found = [];
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at + 3] !== 0) continue;
    const fields = split(bytes.subarray(at));
    if (!fields?.length) continue;
    const end = at + viewOf(bytes).getInt32(at, true);
    found.push({ fields, start: at, end });
    at = end - 1;
  }
  if (found.length === 0) return undefined;
  const { fields, start, end } = random.pick(found);
  const changed = join(change(fields, random, inner));
  const out = concat([bytes.subarray(0, start), changed, bytes.subarray(end)]);
  const view = viewOf(out);
  for (let at = 0; at + 4 <= start; at++) {
    const size = view.getUint32(at, true);
    const encloses = size >= end - start && at + size + 16 >= end && size <= bytes.length;
    if (encloses && (at < 32 || at >= start - 8)) {
      view.setUint32(at, size + out.length - bytes.length, true);
    }
  }
  return out;
}

function split(bytes: Uint8Array): Field[] | undefined {
  if (bytes.length < 5) return undefined;
  const view = viewOf(bytes), end = view.getInt32(0, true) - 1, fields = [];
  if (end < 4 || bytes[end] !== 0) return undefined;
  for (let at = 4; at < end;) {
    const type = bytes[at], start = bytes.indexOf(0, at + 1) + 1;
    const size = FIXED[type] ?? (start + 4 <= end && view.getInt32(start, true) + OVERHEAD[type]);
    if (size === false || !(size >= 0 && start + size <= end)) return undefined;
    const name = bytes.subarray(at + 1, start - 1);
    fields.push({ type, name, value: bytes.subarray(start, at = start + size) });
  }
  return fields;
}

function join(fields: Field[]) {
  const body = concat(fields.flatMap((f) => [Uint8Array.of(f.type), f.name, ZERO, f.value]));
  return concat([littleEndian(body.length + 5, 4), body, ZERO]);
}

function change(fields: Field[], random: Random, inner: Mutate): Field[] {
  const at = random.below(fields.length), field = fields[at];
  if (!field) return [{ ...anyValue(random), name: utf8("0") }];
  switch (random.below(14)) {
    case 0:
      return fields.toSpliced(at, 1);
    case 1: {
      const count = random.size(Math.min(2000, 2 ** 18 / (field.value.length + 1)));
      return fields.toSpliced(at, 0, ...Array(count).fill(field));
    }
    case 2:
      return fields.with(at, { ...random.pick(fields), name: field.name });
    case 3:
      return fields.with(at, { ...field, name: inner(field.name, random) });
    case 4:
      return [...fields, { ...anyValue(random), name: utf8(random.pick(NAMES)) }];
    case 5:
      return fields.with(at, { ...anyValue(random), name: field.name });
    case 6:
      return fields.with(at, nested(field, random));
    default:
      return fields.with(at, { ...field, value: changeValue(field, random, inner) });
  }
}

const NAMES = "__proto__ constructor comment expires hint message scrypt signer suite".split(" ");

function changeValue({ type, value }: Field, random: Random, inner: Mutate) {
  if (type === STRING) {
    const text = inner(value.subarray(4, -1), random);
    return concat([littleEndian(text.length + 1, 4), text, ZERO]);
  }
  if (type === BINARY) {
    const content = inner(value.subarray(5), random);
    return concat([littleEndian(content.length, 4), ZERO, content]);
  }
  if (type !== DOCUMENT && type !== ARRAY) return littleEndian(random.pick(INTEGERS), FIXED[type]);
  const fields = split(value) ?? [];
  // SARE stores bytes, and so whole documents, as arrays of integers.
  if (type === ARRAY && fields.every((item) => item.type === INT32) && random.oneIn(2)) {
    return encodeDocument([...inner(Uint8Array.from(fields, (item) => item.value[0]), random)]);
  }
  const changed = change(fields, random, inner);
  const renumber = type === ARRAY && !random.oneIn(8);
  return join(renumber ? changed.map((item, i) => ({ ...item, name: utf8(`${i}`) })) : changed);
}

function nested(field: Field, random: Random): Field {
  const depth = random.size(20_000), type = random.pick([DOCUMENT, ARRAY]);
  const core = join([{ ...field, name: utf8("0") }]);
  const value = new Uint8Array(core.length + 8 * depth), view = viewOf(value);
  for (let level = 0; level < depth; level++) {
    view.setInt32(7 * level, value.length - 8 * level, true);
    value.set([type, 0x30], 7 * level + 4);
  }
  value.set(core, 7 * depth);
  return { type, name: field.name, value };
}

function anyValue(random: Random): Field {
  const integer = random.pick(INTEGERS), bytes = random.bytes(random.size(200) - 1);
  const values: Writable[] = [null, "", "\x1b[2J\u202e", "high", {}, [], [[]], [-1], [256], bytes];
  const value = random.oneIn(3) ? random.pick([integer, Number(integer) | 0]) : random.pick(values);
  return split(encodeDocument({ value }))![0];
}
