// Seals or opens a payload in order, as it arrives.

import { EMPTY, KIB } from "../../formats/base/bytes.ts";
import type { Source } from "../../formats/base/reader.ts";
import { ChunkCipher, missingChunks, trailingData } from "./chunk_cipher.ts";
import { padded, unpadded } from "./padding.ts";
import { type ChunkPlan, sealedSize } from "./plan.ts";

/** About how many bytes are sealed or opened before the output is passed on. */
const BATCH = 512 * KIB;

/** How many units of `unit` bytes make a batch. */
export function unitsPerBatch(unit: number): number {
  return Math.ceil(BATCH / unit);
}

export async function* sealChunks(input: Source, plan: ChunkPlan): AsyncGenerator<Uint8Array> {
  const cipher = await ChunkCipher.create(plan);
  let out = EMPTY, index = 0;
  const plaintext = plan.padded ? padded(input) : input;
  for await (const { bytes, ends } of runs(plaintext, plan.pieceSize, plan.fullLast)) {
    const needed = sealedSize(plan, bytes.length);
    if (out.length < needed) out = new Uint8Array(needed);
    yield out.subarray(0, await cipher.sealRun(index, bytes, ends, out));
    index += bytes.length / plan.pieceSize;
  }
}

/** The data of a payload, without any padding. No byte comes before its chunk is authentic. */
export function openChunks(input: Source, plan: ChunkPlan): AsyncGenerator<Uint8Array> {
  return plan.padded ? unpadded(openPieces(input, plan)) : openPieces(input, plan);
}

/** Gives out each piece once its chunk is authentic, and all such pieces before any error. */
async function* openPieces(input: Source, plan: ChunkPlan): AsyncGenerator<Uint8Array> {
  const cipher = await ChunkCipher.create(plan);
  let out = EMPTY, index = 0, ended = false;
  for await (const { bytes } of runs(input, cipher.chunkSize)) {
    if (out.length < bytes.length) out = new Uint8Array(bytes.length);
    let written = 0;
    try {
      for (let at = 0; at < bytes.length; at += cipher.chunkSize) {
        if (ended) throw trailingData();
        const chunk = bytes.subarray(at, at + cipher.chunkSize);
        ended = await cipher.open(index++, chunk, out.subarray(written));
        written += chunk.length - cipher.overhead;
      }
    } finally {
      if (written > 0) yield out.subarray(0, written);
    }
  }
  if (!ended) throw missingChunks(index);
}

/**
 * Cuts `input` into runs of whole units, without copying where it can, and ends with the remainder.
 * With `keepFull`, a full last unit is the remainder, which is then empty only for an empty input.
 */
export async function* runs(
  input: Source,
  unit: number,
  keepFull = false,
): AsyncGenerator<{ bytes: Uint8Array; ends: boolean }> {
  const carry = new Uint8Array(unit);
  const lookahead = keepFull ? 1 : 0;
  let filled = 0;
  for await (let data of input) {
    if (filled > 0) {
      const part = data.subarray(0, unit - filled);
      carry.set(part, filled);
      filled += part.length;
      data = data.subarray(part.length);
      if (filled < unit || data.length < lookahead) continue;
      yield { bytes: carry, ends: false };
    }
    while (data.length >= unit + lookahead) {
      const units = Math.min(Math.floor((data.length - lookahead) / unit), unitsPerBatch(unit));
      yield { bytes: data.subarray(0, units * unit), ends: false };
      data = data.subarray(units * unit);
    }
    carry.set(data);
    filled = data.length;
  }
  yield { bytes: carry.subarray(0, filled), ends: true };
}
