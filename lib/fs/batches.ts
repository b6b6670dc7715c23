// What each thread does on the parallel path: claim the next batch of a file, read it, work on it
// and write it, all by offset. No bulk data passes between threads, and no batch is done twice.

import { ChunkCipher } from "../stream/chunk_cipher.ts";
import { unitsPerBatch } from "../stream/chunks.ts";
import { type ChunkPlan, chunkSizeOf, chunksToOpen, chunksToSeal } from "../stream/plan.ts";
import { changed, readAt } from "./input.ts";
import { writeAt } from "./output.ts";

/** One of the two files, and the offset of its first chunk or piece. */
export interface Place {
  readonly path: string;
  readonly identity: string;
  readonly start: number;
}

/** It is plain data, to be sent to workers. */
export interface Job {
  readonly direction: "seal" | "open";
  readonly plan: ChunkPlan;
  readonly input: Place;
  readonly output: Place;
  /** The input's length from its `start`. */
  readonly size: number;
  /** Shared by all threads. */
  readonly counters: Int32Array;
}

/** Places in `counters`. After them comes a flag for each worker, set before its first claim. */
export const CLAIMED = 0, DONE = 1, STOPPED = 2, FIRST_WORKER = 3;

export interface Failure {
  readonly batch: number;
  readonly error: unknown;
}

export interface Layout {
  readonly chunks: number;
  readonly perBatch: number;
  readonly batches: number;
  /** The bytes that a full batch reads and writes. */
  readonly readSize: number;
  readonly writeSize: number;
}

export function layoutOf({ direction, plan, size }: Omit<Job, "counters">): Layout {
  const chunks = direction === "seal" ? chunksToSeal(plan, size) : chunksToOpen(plan, size);
  const perBatch = unitsPerBatch(plan.pieceSize);
  const [plain, sealed] = [perBatch * plan.pieceSize, perBatch * chunkSizeOf(plan)];
  const [readSize, writeSize] = direction === "seal" ? [plain, sealed] : [sealed, plain];
  return { chunks, perBatch, batches: Math.ceil(chunks / perBatch), readSize, writeSize };
}

/** Works until no batch is left or one fails. `pause` is awaited between batches. */
export async function workThrough(
  job: Job,
  input: Deno.FsFile,
  output: Deno.FsFile,
  pause?: () => Promise<void> | undefined,
): Promise<Failure | undefined> {
  const { counters } = job;
  const { chunks, perBatch, batches, readSize, writeSize } = layoutOf(job);
  const cipher = await ChunkCipher.create(job.plan);
  const buffer = new Uint8Array(readSize), out = new Uint8Array(perBatch * cipher.chunkSize);
  while (!Atomics.load(counters, STOPPED)) {
    const batch = Atomics.add(counters, CLAIMED, 1);
    if (batch >= batches) return;
    try {
      const data = buffer.subarray(0, job.size - batch * readSize);
      if (!readAt(input, job.input.start + batch * readSize, data)) throw changed();
      const length = job.direction === "seal"
        ? cipher.sealRun(batch * perBatch, data, batch === batches - 1, out)
        : cipher.openRun(batch * perBatch, data, chunks, out);
      writeAt(output, job.output.start + batch * writeSize, out.subarray(0, length));
      Atomics.add(counters, DONE, 1);
      await pause?.();
    } catch (error) {
      Atomics.store(counters, STOPPED, 1);
      return { batch, error };
    }
  }
}
