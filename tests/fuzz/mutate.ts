// Turns a valid input into one that is nearly valid.

import { Buffer } from "node:buffer";
import { concat, utf8, viewOf } from "../../formats/base/bytes.ts";
import { INTEGERS, littleEndian, mutateBson } from "./mutate_bson.ts";
import type { Random } from "./random.ts";

const MAX_INPUT = 512 * 1024;
const BLOCK = /-----BEGIN ([A-Z0-9 ]+)-----\r?\n([A-Za-z0-9+/=\r\n]*)-----END \1-----/g;
const JSON_VALUE = /"(?:[^"\\]|\\.){0,4000}"|-?\d+|true|false|null|\[[^[\]]{0,999}\]|\{[^{}]*\}/g;

const TOKENS = [
  ...'\n\r\t\0 =-:>|#"\\/[]{},.019Aa\x7f\x85\xa0\xad\u200b\u2028\u202e\ufeff\ufffd\u0130\u{1f511}',
  ...["\r\n", "\x1b[2J", "-----", "-----BEGIN ", "-----END ", "-> ", "--- ", "--", "\\ud800"],
  ...["age1", "age1pq1", "AGE-SECRET-KEY-1", "AGE-PLUGIN-", "ssh-ed25519 ", "scrypt", "suite: "],
  ...["__proto__", "constructor", "toString", "fingerprint: ", "Version: 1\n", "1e999"],
].map(utf8);

const JSON_VALUES = [
  ...["null", "true", "[]", "{}", '""', "[null]", "-0", "1.5", "1e999", '"__proto__"', '"AA=="'],
  ...['"\\ud800"', '"\\u001b[2J"', '"../x"', '{"__proto__":{}}', '{"toString":0}', '"+275760"'],
];

const latin1 = (bytes: Uint8Array) => Buffer.from(bytes).toString("latin1");
const fromLatin1 = (text: string) => new Uint8Array(Buffer.from(text, "latin1"));

/** One of `seeds` after a few changes. */
export function mutant(seeds: readonly Uint8Array[], random: Random) {
  let bytes = random.pick(seeds);
  for (let left = random.oneIn(2) ? 1 : random.size(6); left > 0; left--) {
    bytes = random.oneIn(10) ? splice(bytes, random.pick(seeds), random) : mutate(bytes, random);
    bytes = bytes.subarray(0, MAX_INPUT);
  }
  return bytes.slice();
}

function mutate(bytes: Uint8Array, random: Random): Uint8Array {
  if (random.oneIn(3)) return mutateBytes(bytes, random);
  const text = latin1(bytes);
  return (random.oneIn(3) ? undefined : insideArmor(text, random)) ??
    mutateBson(bytes, random, mutate) ??
    (random.oneIn(4) ? undefined : mutateJson(text, random)) ??
    (/^[ -~\r\n]{12}/.test(text) ? mutateText(text, random) : mutateBytes(bytes, random));
}

function mutateBytes(bytes: Uint8Array, random: Random) {
  const at = random.place(bytes.length), count = random.size(bytes.length - at);
  const put = (drop: number, ...parts: Uint8Array[]) =>
    concat([bytes.subarray(0, at), ...parts, bytes.subarray(at + drop)]);
  const integer = littleEndian(random.pick(INTEGERS), random.pick([1, 2, 4, 8]));
  const token = random.pick(TOKENS);
  return random.pick([
    () => put(1, Uint8Array.of(bytes[at] ^ 1 << random.below(8))),
    () => put(1, Uint8Array.of(bytes[at] + random.pick([-2, -1, 1, 2]))),
    () => put(integer.length, random.oneIn(4) ? integer.reverse() : integer),
    () => put(count),
    () => put(count, new Uint8Array(count).fill(random.pick([0, 0xff]))),
    () => put(random.below(2), token),
    () => put(0, repeated(token, random)),
    () => put(0, repeated(bytes.subarray(at, at + count), random)),
    () => put(random.below(count), random.bytes(random.size(64))),
    () => bytes.subarray(0, at),
    () => concat([bytes, random.oneIn(2) ? token : random.bytes(random.size(64))]),
    () => changeLength(bytes, random),
  ])();
}

function repeated(part: Uint8Array, random: Random) {
  const most = Math.ceil((random.oneIn(8) ? MAX_INPUT / 2 : 2000) / (part.length + 1));
  return fromLatin1(latin1(part).repeat(random.size(most)));
}

/** Finds what may be a length, and changes it alone or together with what it measures. */
function changeLength(bytes: Uint8Array, random: Random) {
  const view = viewOf(bytes), places = [];
  for (let at = 0; at + 4 <= Math.min(bytes.length, 8192); at++) {
    const size = view.getUint32(at, true);
    if (size > 0 && size <= bytes.length - at) places.push(at);
  }
  if (places.length === 0) return bytes;
  const at = random.pick(places), size = view.getUint32(at, true);
  const width = bytes.subarray(at + 4, at + 8).some(Boolean) ? 4 : 8, start = at + width;
  let content = bytes.subarray(start, start + size), stated: number | bigint;
  if (random.oneIn(2)) stated = (content = mutate(content, random)).length;
  else stated = random.oneIn(2) ? random.pick(INTEGERS) : size + random.below(17) - 8;
  const after = bytes.subarray(start + size);
  return concat([bytes.subarray(0, at), littleEndian(stated, width), content, after]);
}

function splice(bytes: Uint8Array, other: Uint8Array, random: Random) {
  if (random.oneIn(3)) return concat([bytes, other]);
  const at = random.place(bytes.length), from = random.oneIn(2) ? at : random.place(other.length);
  const part = other.subarray(from, random.oneIn(2) ? undefined : from + random.size(other.length));
  return concat([bytes.subarray(0, at), part, bytes.subarray(at + part.length)]);
}

function insideArmor(text: string, random: Random) {
  const blocks = [...text.matchAll(BLOCK)];
  if (blocks.length === 0) return undefined;
  const { 0: whole, 1: old, 2: body, index } = random.pick(blocks);
  const label = random.oneIn(10) ? random.pick(blocks)[1] : old;
  const content = mutate(new Uint8Array(Buffer.from(body, "base64")), random);
  const lines = Buffer.from(content).toString("base64").replace(/.{1,64}/g, "$&\n");
  const block = `-----BEGIN ${label}-----\n${lines}-----END ${label}-----`;
  return fromLatin1(text.slice(0, index) + block + text.slice(index + whole.length));
}

function mutateJson(text: string, random: Random) {
  if (!/^\s*\{\s*"/.test(text)) return undefined;
  // Starting anywhere reaches the values inside those that the pattern takes whole.
  const from = random.below(text.length);
  const values = [...text.slice(from, from + 5000).matchAll(JSON_VALUE)];
  if (values.length === 0) return undefined;
  const { 0: old, index } = random.pick(values), depth = random.size(20_000);
  const value = random.pick([
    () => random.pick(JSON_VALUES),
    () => String(random.pick(INTEGERS)),
    () => random.pick(values)[0],
    () => `${old},${old}`,
    () => "[".repeat(depth) + old + "]".repeat(depth),
    () => '{"a":'.repeat(depth) + old + "}".repeat(depth),
  ])();
  return fromLatin1(text.slice(0, from + index) + value + text.slice(from + index + old.length));
}

function mutateText(text: string, random: Random) {
  const gap = random.pick(["\n", " "]), parts = text.split(gap), at = random.place(parts.length);
  const token = latin1(random.pick(TOKENS));
  const put = (...others: string[]) => parts.toSpliced(at, 1, ...others).join(gap);
  return fromLatin1(
    random.pick([
      () => put(),
      () => put(random.pick(parts)),
      () => put(latin1(repeated(fromLatin1(parts[at] + gap), random)) + parts[at]),
      () => put(latin1(mutateBytes(fromLatin1(parts[at]), random))),
      () => put(parts[at].toUpperCase()),
      () => put(parts[at].replace(/\d+/, String(random.pick(INTEGERS)))),
      () => parts.join(token),
      () => parts.join(gap + token),
      () => random.pick(["", "\xff\xfe"]) + Buffer.from(text, "utf16le").toString("latin1"),
      () => `\xfe\xff${Buffer.from(text, "utf16le").swap16().toString("latin1")}`,
    ])(),
  );
}
