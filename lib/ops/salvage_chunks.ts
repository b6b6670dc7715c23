// Opens every chunk that is authentic, and puts zeros in the place of the others.

import { MIB } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Source } from "../../formats/base/reader.ts";
import { paced, type SearchOptions } from "../slots/search.ts";
import { ChunkCipher } from "../stream/chunk_cipher.ts";
import { runs } from "../stream/chunks.ts";
import { certainData, endOfNonZero, lengthIn, TRAILER_SIZE, zeros } from "../stream/padding.ts";
import type { ChunkPlan } from "../stream/plan.ts";

export interface Losses {
  /** The output's size. */
  readonly size: number;
  /** The ranges that hold zeros in the place of plaintext, each up to but not including `end`. */
  readonly lost: readonly { readonly start: number; readonly end: number }[];
  /** Whether the plaintext is known to end where the output does. */
  readonly ended: boolean;
  /** Damage that cost no plaintext, each in a sentence. */
  readonly notes: readonly string[];
}

interface Options extends Pick<SearchOptions, "signal"> {
  /** The header's MAC does not hold, so its chunk size counts only once a full chunk has opened. */
  readonly unproven?: boolean;
}

/** How many bytes may be opened in search of the end. It covers every length of a 64 KiB chunk. */
const END_SEARCH = 2100 * MIB;
/** How many bytes of a tag may be zeros, and so be taken for a tape's filler. */
const ZEROS_IN_TAG = 4;

/** It throws before any output if no chunk is authentic. */
export function salvageChunks(
  input: Source,
  plan: ChunkPlan,
  options: Options,
): AsyncGenerator<Uint8Array, Losses> {
  const pieces = salvagePieces(input, plan, options);
  return plan.padded ? withoutPadding(pieces) : pieces;
}

async function* salvagePieces(
  input: Source,
  plan: ChunkPlan,
  options: Options,
): AsyncGenerator<Uint8Array, Losses> {
  const cipher = await ChunkCipher.create(plan), { chunkSize, overhead } = cipher;
  const out = new Uint8Array(chunkSize), lost: { start: number; end: number }[] = [];
  let read = 0, used = 0, written = 0, ended = false, badSignature = false;
  /** The first chunk that failed since one opened. It may be the last, with other data after it. */
  let suspect: { index: number; bytes: Uint8Array } | undefined;

  async function* give(index: number, chunk: Uint8Array): AsyncGenerator<Uint8Array, boolean> {
    // A last chunk opens under any larger chunk size, and would then be put in the wrong place.
    if (options.unproven && used === 0 && index > 0 && chunk.length < chunkSize) return false;
    try {
      ended = await cipher.open(index, chunk, out);
    } catch (error) {
      if (!(error instanceof PqsealError)) throw error;
      badSignature ||= error.code === "bad-signature";
      return false;
    }
    yield* loseUpTo(index * plan.pieceSize);
    yield out.subarray(0, chunk.length - overhead);
    written += chunk.length - overhead;
    used = index * chunkSize + chunk.length;
    return true;
  }

  function* loseUpTo(end: number): Generator<Uint8Array> {
    if (end <= written) return;
    lost.push({ start: written, end });
    yield* zeros(end - written);
    written = end;
  }

  for await (const { bytes } of runs(input, chunkSize)) {
    for (let at = 0; at < bytes.length && !ended; at += chunkSize) {
      const index = (read + at) / chunkSize, chunk = bytes.subarray(at, at + chunkSize);
      if (yield* give(index, chunk)) suspect = undefined;
      else suspect ??= { index, bytes: chunk.slice() };
    }
    read += bytes.length;
  }
  const last = suspect && await lastChunkIn(cipher, suspect.index, suspect.bytes, options);
  if (last) yield* give(suspect!.index, last);
  if (used === 0) {
    throw badSignature
      ? new PqsealError("bad-signature", "no chunk of it has a valid signature")
      : new PqsealError("tampered", "no chunk of it is authentic, so there is nothing to salvage");
  }
  if (!ended) {
    const whole = Math.floor(read / chunkSize) * plan.pieceSize;
    yield* loseUpTo(whole + Math.max(read % chunkSize - overhead, 0));
  }
  const notes = [
    ...badSignature ? ["a chunk has a signature that is not valid, and counts as lost"] : [],
    ...ended && read > used
      ? [`other data follows its end, and is left out (${read - used} bytes)`]
      : [],
  ];
  return { size: written, lost, ended, notes };
}

/** Nothing states the last chunk's length, so with other data after it each length is tried. */
async function lastChunkIn(
  cipher: ChunkCipher,
  index: number,
  bytes: Uint8Array,
  { signal }: Options,
): Promise<Uint8Array | undefined> {
  const unfilled = endOfNonZero(bytes), scratch = new Uint8Array(bytes.length);
  const lengths = Array.from({ length: ZEROS_IN_TAG + 1 }, (_, i) => unfilled + i)
    .filter((length) => length < bytes.length);
  for (let length = unfilled - 1, cost = 0; length >= cipher.overhead; length--) {
    if ((cost += length) > END_SEARCH) break;
    lengths.push(length);
  }
  for await (const length of paced(lengths, { signal })) {
    const chunk = bytes.subarray(0, length);
    if (await cipher.isLast(index, chunk, scratch)) return chunk;
  }
}

async function* withoutPadding(
  pieces: AsyncGenerator<Uint8Array, Losses>,
): AsyncGenerator<Uint8Array, Losses> {
  let losses!: Losses;
  const { given, size, trailer } = yield* certainData(async function* () {
    losses = yield* pieces;
  }());
  const hasTrailer = losses.ended && losses.lost.every(({ end }) => end <= size - TRAILER_SIZE);
  const length = hasTrailer ? lengthIn(trailer, size) : undefined;
  if (length === undefined || length < given) {
    // Without the length, zeros may be data as well as filler, so all of them are kept.
    yield* zeros(size - trailer.length - given);
    yield trailer;
    const note = "its exact length is lost, so the output may end with some of the padding";
    return { ...losses, ended: false, notes: [...losses.notes, note] };
  }
  yield* zeros(length - given);
  const lost = losses.lost.filter(({ start }) => start < length)
    .map(({ start, end }) => ({ start, end: Math.min(end, length) }));
  const inPadding = lost.length < losses.lost.length ? ["its padding is damaged"] : [];
  return { size: length, lost, ended: true, notes: [...losses.notes, ...inPadding] };
}
