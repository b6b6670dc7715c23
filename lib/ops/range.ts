import { EMPTY } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader, collect, cutShort } from "../../formats/base/reader.ts";
import type { Decrypted, DecryptOptions } from "../schemes/options.ts";
import { ChunkCipher } from "../stream/chunk_cipher.ts";
import { unitsPerBatch } from "../stream/chunks.ts";
import { dataIn, readPadding } from "../stream/padding.ts";
import { chunksToOpen } from "../stream/plan.ts";
import { toReadable } from "../stream/web.ts";
import { startDecryption } from "./decrypt.ts";
import { findMessage } from "./detect.ts";

/** Anything that can be read at an offset: a file, an object in a store, a URL that takes ranges. */
export interface RandomAccess {
  /** Its length in bytes. */
  readonly size: number;
  /** Gives `length` bytes from `offset`. It is never asked for any past `size`. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

/** The least that is read at a time while the header's length is unknown. */
const HEADER_READ = 256;

/**
 * Reads any part of an encrypted pqseal or age file without the rest. Opening reads the header and
 * the last chunk, which proves the length; after that, only the chunks asked for are read. Damage
 * elsewhere in the file goes unseen.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { encrypt, MasterKey, RangeReader } from "@pqseal/pqseal";
 *
 * const key = await MasterKey.generate();
 * const sealed = await encrypt(new Uint8Array(1_000_000), { to: [key.publicKey] });
 * const reader = await RangeReader.open(new Blob([sealed.slice()]), { keys: [key] });
 * assert.equal(reader.size, 1_000_000);
 * assert.deepEqual(await reader.read(500_000, 500_004), new Uint8Array(4));
 * ```
 */
export class RangeReader {
  /** The plaintext's length. */
  readonly size: number;
  /** The format, the comment, and the signer whose signature is checked on every chunk read. */
  readonly result: Decrypted;
  readonly #pieces: (start: number, end: number) => AsyncIterable<Uint8Array>;

  private constructor(
    size: number,
    result: Decrypted,
    pieces: (start: number, end: number) => AsyncIterable<Uint8Array>,
  ) {
    this.size = size;
    this.result = result;
    this.#pieces = pieces;
  }

  /** Opens a file that is not armored. */
  static async open(file: RandomAccess | Blob, options: DecryptOptions): Promise<RangeReader> {
    const { size, result, pieces } = await openRanges(file, options);
    return new RangeReader(size, result, pieces);
  }

  /** The plaintext from `start` up to but not including `end`, or up to its end if that is sooner. */
  async read(start = 0, end: number = Infinity): Promise<Uint8Array> {
    return await collect(this.#pieces(start, end));
  }

  /** The same as {@link read}, in constant memory. */
  stream(start = 0, end: number = Infinity): ReadableStream<Uint8Array> {
    return toReadable(this.#pieces(start, end));
  }
}

export async function openRanges(file: RandomAccess | Blob, options: DecryptOptions): Promise<{
  size: number;
  result: Decrypted;
  pieces(start: number, end: number): AsyncGenerator<Uint8Array>;
  /** Opens the chunks behind the plaintext, which no range reaches. */
  checkPadding(): Promise<void>;
}> {
  const source = file instanceof Blob ? blobAccess(file) : file;
  if (!Number.isSafeInteger(source.size) || source.size < 0) {
    throw new RangeError("the source's size must be a whole number of bytes");
  }
  const input = inOrder(source);
  // This comes before any passphrase is asked for, and consumes nothing of a binary file.
  if ((await findMessage(input)).armored) throw noRanges();
  const opened = await startDecryption(input, options, () => Promise.reject(noRanges()));
  if (opened.provisional) throw noRanges();
  const { plan, result, input: { position: payloadStart } } = opened;
  const cipher = await ChunkCipher.create(plan);
  const count = chunksToOpen(plan, source.size - payloadStart);

  async function openRun(first: number, chunks: number): Promise<Uint8Array> {
    const offset = payloadStart + first * cipher.chunkSize;
    const sealed = await readExactly(source, offset, chunks * cipher.chunkSize);
    const out = new Uint8Array(sealed.length);
    return out.subarray(0, await cipher.openRun(first, sealed, count, out));
  }

  const last = await openRun(count - 1, 1);
  const pieceAt = async (index: number): Promise<Uint8Array> =>
    index === count - 1 ? last : await openRun(index, 1);
  const padding = plan.padded ? await readPadding(pieceAt, count, plan.pieceSize) : undefined;
  const size = padding?.length ?? (count - 1) * plan.pieceSize + last.length;

  async function* pieces(start: number, end: number): AsyncGenerator<Uint8Array> {
    if (!Number.isInteger(start) || start < 0 || end < start || end !== Math.floor(end)) {
      throw new RangeError("a range is two whole numbers, with 0 <= start <= end");
    }
    end = Math.min(end, size);
    const stop = Math.min(Math.ceil(end / plan.pieceSize), count - 1);
    while (start < end) {
      const first = Math.floor(start / plan.pieceSize);
      const run = first === count - 1
        ? last
        : await openRun(first, Math.min(stop - first, unitsPerBatch(plan.pieceSize)));
      const base = first * plan.pieceSize;
      yield (padding ? dataIn(run, base, padding) : run).subarray(start - base, end - base);
      start = base + run.length;
    }
  }

  async function checkPadding(): Promise<void> {
    if (!padding) return;
    for (let i = Math.floor(size / plan.pieceSize); i < count; i++) {
      dataIn(await pieceAt(i), i * plan.pieceSize, padding);
    }
  }

  return { size, result, pieces, checkPadding };
}

/** Reads from the start, hardly more than the header's parser asks for. */
function inOrder(source: RandomAccess): ByteReader {
  let offset = 0;
  async function next(wanted = Infinity): Promise<IteratorResult<Uint8Array>> {
    const length = Math.max(Number.isFinite(wanted) ? wanted : 0, HEADER_READ, offset >> 3);
    const value = await readExactly(source, offset, length);
    offset += value.length;
    return value.length > 0 ? { value } : { done: true, value: undefined };
  }
  return new ByteReader({ [Symbol.asyncIterator]: () => ({ next }) }, source.size);
}

async function readExactly(
  source: RandomAccess,
  offset: number,
  most: number,
): Promise<Uint8Array> {
  const length = Math.min(most, source.size - offset);
  const bytes = length > 0 ? await source.read(offset, length) : EMPTY;
  if (!(bytes instanceof Uint8Array)) throw new TypeError("the source must give a Uint8Array");
  if (bytes.length < length) throw cutShort("its stated size");
  if (bytes.length > length) throw new RangeError("the source gave more bytes than were asked for");
  return bytes;
}

function blobAccess(blob: Blob): RandomAccess {
  return {
    size: blob.size,
    read: async (at, length) => new Uint8Array(await blob.slice(at, at + length).arrayBuffer()),
  };
}

function noRanges(): PqsealError {
  return new PqsealError(
    "unsupported",
    "this file can only be decrypted whole; ranges need a binary pqseal or age file",
  );
}
