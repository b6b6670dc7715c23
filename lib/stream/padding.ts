// What is sealed of a padded file: data, zeros, and the data's length (docs/formats.md, "Padding").

import { concat, KIB, viewOf } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Source } from "../../formats/base/reader.ts";

export const TRAILER_SIZE = 8;
const LEAST_SIZE = KIB;
const ZEROS_AT_ONCE = 512 * KIB;

/** The data's length, and the size of the data with its padding. */
export interface Padding {
  readonly length: number;
  readonly size: number;
}

/** Padmé: only the leading bits of the size are left to tell one file from another. */
export function paddedSize(length: number): number {
  const least = Math.max(length + TRAILER_SIZE, LEAST_SIZE);
  // Math.log2 rounds up just below a large power of two, so the digits are counted instead.
  const exponent = least.toString(2).length - 1;
  const step = 2 ** (exponent - exponent.toString(2).length);
  return Math.ceil(least / step) * step;
}

/** Whether padding gives this size for some length. */
export function isPaddedSize(size: number): boolean {
  return paddedSize(size - TRAILER_SIZE) === size;
}

export async function* padded(data: Source): AsyncGenerator<Uint8Array> {
  let length = 0;
  for await (const part of data) {
    length += part.length;
    yield part;
  }
  yield* zeros(paddedSize(length) - length - TRAILER_SIZE);
  yield trailerOf(length);
}

export async function* unpadded(source: Source): AsyncGenerator<Uint8Array> {
  const { given, size, trailer } = yield* certainData(source);
  const length = lengthIn(trailer, size);
  if (length < given) throw badFiller();
  yield* zeros(length - given);
}

/**
 * Gives out all but the last 8 bytes and the zeros before them, which may be padding. The zeros are
 * kept as a count, so that memory stays constant however many there are.
 */
export async function* certainData(
  source: Source,
): AsyncGenerator<Uint8Array, { given: number; size: number; trailer: Uint8Array }> {
  let trailer: Uint8Array = new Uint8Array(0), given = 0, passed = 0;
  for await (const part of source) {
    const isShort = part.length < TRAILER_SIZE;
    const last = isShort ? concat([trailer, part]) : part;
    const body = last.subarray(0, Math.max(last.length - TRAILER_SIZE, 0));
    for (const bytes of isShort ? [body] : [trailer, body]) {
      const end = endOfNonZero(bytes);
      if (end > 0) {
        yield* zeros(passed - given);
        yield bytes.subarray(0, end);
        given = passed + end;
      }
      passed += bytes.length;
    }
    trailer = last.slice(body.length);
  }
  return { given, size: passed + trailer.length, trailer };
}

/** The length that ends a padded plaintext of `size` bytes. */
export function lengthIn(trailer: Uint8Array, size: number): number {
  const length = size < TRAILER_SIZE ? undefined : viewOf(trailer).getBigUint64(0);
  if (length !== undefined && length <= size - TRAILER_SIZE) return Number(length);
  throw new PqsealError("malformed", "its padding does not end with a length that fits the file");
}

/** Overwrites whatever is past the data in `run`, which lies at `offset`, with its padding. */
export function fillPadding(run: Uint8Array, offset: number, { length, size }: Padding): void {
  run.fill(0, Math.max(length - offset, 0));
  const at = size - TRAILER_SIZE - offset;
  if (at >= run.length) return;
  run.set(trailerOf(length).subarray(Math.max(-at, 0), run.length - at), Math.max(at, 0));
}

/** The data in `run`, which lies at `offset`. Whatever filler it has must be zeros. */
export function dataIn(run: Uint8Array, offset: number, { length, size }: Padding): Uint8Array {
  const end = Math.max(length - offset, 0);
  const filler = run.subarray(end, Math.max(size - TRAILER_SIZE - offset, 0));
  if (endOfNonZero(filler) > 0) throw badFiller();
  return run.subarray(0, end);
}

/** Reads the length by offset. `open` gives a piece by its number, and there are `count`. */
export async function readPadding(
  open: (index: number) => Promise<Uint8Array>,
  count: number,
  pieceSize: number,
): Promise<Padding> {
  let tail = await open(count - 1);
  const size = (count - 1) * pieceSize + tail.length;
  if (tail.length < TRAILER_SIZE && count > 1) tail = concat([await open(count - 2), tail]);
  const padding = { length: lengthIn(tail.subarray(-TRAILER_SIZE), size), size };
  dataIn(tail, size - tail.length, padding);
  return padding;
}

export function* zeros(count: number): Generator<Uint8Array> {
  if (count <= 0) return;
  const block = new Uint8Array(Math.min(count, ZEROS_AT_ONCE));
  for (let left = count; left > 0; left -= block.length) yield block.subarray(0, left);
}

/** The length of `bytes` without the zeros at its end. */
export function endOfNonZero(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  let end = bytes.length;
  while (end >= 4 && view.getInt32(end - 4, true) === 0) end -= 4;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return end;
}

function trailerOf(length: number): Uint8Array {
  const trailer = new Uint8Array(TRAILER_SIZE);
  viewOf(trailer).setBigUint64(0, BigInt(length));
  return trailer;
}

function badFiller(): PqsealError {
  return new PqsealError("malformed", "its padding holds something other than zeros");
}
