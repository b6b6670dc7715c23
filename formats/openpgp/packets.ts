// The framing of OpenPGP's packets (RFC 9580, section 4.2), and the keyrings of GnuPG's keybox.

import { startsWith, viewOf } from "../base/bytes.ts";

export interface Packet {
  readonly tag: number;
  /** As much of the body as is at hand. Of a packet in parts, the first part. */
  readonly body: Uint8Array;
  /** Where its stated length ends. That is `Infinity` for a packet in parts or without a length. */
  readonly end: number;
}

/** The packets from the start of `bytes`, up to the first that is cut short or is no packet. */
export function* packetsIn(bytes: Uint8Array): Generator<Packet> {
  for (let at = 0; bytes[at] >= 0x80;) {
    const isModern = bytes[at] >= 0xc0;
    const tag = isModern ? bytes[at] & 0x3f : (bytes[at] >> 2) & 0x0f;
    const [size, length] = isModern ? modernLength(bytes, at + 1) : legacyLength(bytes, at);
    const start = at + 1 + size;
    if (start > bytes.length) return;
    at = start + length;
    yield { tag, body: bytes.subarray(start, at), end: at };
  }
}

/** The size of the length field, and its value. */
function modernLength(bytes: Uint8Array, at: number): [number, number] {
  const first = bytes[at];
  if (first < 192) return [1, first];
  if (first < 224) return [2, (first - 192) * 256 + bytes[at + 1] + 192];
  return first === 255 ? [5, numberAt(bytes, at + 1, 4)] : [1, Infinity];
}

function legacyLength(bytes: Uint8Array, at: number): [number, number] {
  const size = [1, 2, 4, 0][bytes[at] & 3];
  return [size, size === 0 ? Infinity : numberAt(bytes, at + 1, size)];
}

function numberAt(bytes: Uint8Array, at: number, size: number): number {
  return bytes.subarray(at, at + size).reduce((sum, byte) => sum * 256 + byte, 0);
}

export function isKeybox(head: Uint8Array): boolean {
  return head[4] === 1 && startsWith(head.subarray(8), "KBXf");
}

/** The packets of each OpenPGP key in a pubring.kbx. `undefined` stands for any other entry. */
export function* keysInKeybox(bytes: Uint8Array): Generator<Uint8Array | undefined> {
  const view = viewOf(bytes), [DELETED, HEADER, OPENPGP] = [0, 1, 2], LEAST = 16;
  for (let at = 0, size; at < bytes.length; at += size) {
    size = at + LEAST <= bytes.length ? view.getUint32(at) : 0;
    if (size < LEAST || at + size > bytes.length) return yield undefined;
    const type = bytes[at + 4], start = at + view.getUint32(at + 8);
    if (type === DELETED || type === HEADER) continue;
    const end = Math.min(start + view.getUint32(at + 12), at + size);
    yield type === OPENPGP ? bytes.subarray(start, end) : undefined;
  }
}
