// What each thread does on the parallel path: claim the next batch of a file, read it, work on it
// and write it, all by offset. No bulk data passes between threads, and no batch is done twice.

import { KIB } from "../../../formats/base/bytes.ts";
import { createHasher } from "../../crypto/hash.ts";
import { ChunkCipher } from "../../stream/chunk_cipher.ts";
import { unitsPerBatch } from "../../stream/chunks.ts";
import { DIGEST_PIECE, DIGEST_SIZE } from "../../stream/digest.ts";
import { dataIn, fillPadding, type Padding } from "../../stream/padding.ts";
import {
  type ChunkPlan,
  type ChunkSignature,
  chunkSizeOf,
  chunksToOpen,
  chunksToSeal,
} from "../../stream/plan.ts";
import { writeAt } from "../output.ts";
import { readBuffer } from "../read_buffer.ts";
import { changed, readAt } from "../regular_file.ts";

/** A file, and the offset of its first chunk or piece. */
export interface Place {
  readonly path: string;
  readonly fileId: string;
  readonly start: number;
}

export type Operation =
  /** Without an output, the chunks are only authenticated. */
  | { readonly kind: "seal" | "open"; readonly plan: ChunkPlan; readonly output?: Place }
  /** Each piece's digest goes to its place in `digests`, which all threads share. */
  | { readonly kind: "hash"; readonly digests: Uint8Array; readonly output?: undefined };

/** A function cannot be sent to a worker, so the plan's `sign` is removed first (`withSigning`). */
export type Job = Operation & {
  readonly input: Place;
  /** The input's length from its `start`. */
  readonly size: number;
  /** Present if the plan is padded. */
  readonly padding?: Padding;
  /** Shared by all threads. */
  readonly counters: Int32Array;
};

/** `job` with another way to sign its chunks, or with none. */
export function withSigning(job: Job, sign?: ChunkSignature["sign"]): Job {
  if (job.kind !== "seal" || !job.plan.signature) return job;
  return { ...job, plan: { ...job.plan, signature: { ...job.plan.signature, sign } } };
}

/** Indexes into `counters`. From FIRST_WORKER on, each worker has a flag that says it has started. */
export const CLAIMED = 0, DONE = 1, STOPPED = 2, FIRST_WORKER = 3;

export interface Failure {
  readonly batch: number;
  readonly error: unknown;
}

/** Small enough to be still in the processor's cache when it is hashed. */
const HASH_READ = 256 * KIB;

/** How many batches there are, and how much of the input a full one covers. */
export function layoutOf(job: Job): { batches: number; readSize: number } {
  if (job.kind === "hash") {
    return { batches: Math.ceil(job.size / DIGEST_PIECE), readSize: DIGEST_PIECE };
  }
  const { kind, plan, size, padding } = job, perBatch = unitsPerBatch(plan.pieceSize);
  const chunks = kind === "seal"
    ? chunksToSeal(plan, padding?.size ?? size)
    : chunksToOpen(plan, size);
  const unit = kind === "seal" ? plan.pieceSize : chunkSizeOf(plan);
  return { batches: Math.ceil(chunks / perBatch), readSize: perBatch * unit };
}

/** Works until no batch is left or one fails. `pause` is awaited between batches. */
export async function workThrough(
  job: Job,
  input: Deno.FsFile,
  output?: Deno.FsFile,
  pause?: () => Promise<void> | undefined,
): Promise<Failure | undefined> {
  const { counters } = job, { batches } = layoutOf(job);
  const read = (offset: number, buffer: Uint8Array): Uint8Array => {
    const data = buffer.subarray(0, Math.max(job.size - offset, 0));
    if (!readAt(input, job.input.start + offset, data)) throw changed();
    return data;
  };
  const step = job.kind === "hash" ? hashStep(job, read) : await chunkStep(job, read, output);
  while (!Atomics.load(counters, STOPPED)) {
    const batch = Atomics.add(counters, CLAIMED, 1);
    if (batch >= batches) return;
    try {
      await step(batch);
      Atomics.add(counters, DONE, 1);
      await pause?.();
    } catch (error) {
      Atomics.store(counters, STOPPED, 1);
      return { batch, error };
    }
  }
}

/** Fills `buffer` from `offset`, or as much of it as the input's stated size leaves. */
type Read = (offset: number, buffer: Uint8Array) => Uint8Array;

async function chunkStep(
  job: Exclude<Job, { kind: "hash" }>,
  read: Read,
  output?: Deno.FsFile,
): Promise<(batch: number) => Promise<void>> {
  const { kind, plan, size, padding } = job, { batches, readSize } = layoutOf(job);
  const cipher = await ChunkCipher.create(plan);
  const perBatch = unitsPerBatch(plan.pieceSize);
  const writeSize = perBatch * (kind === "seal" ? cipher.chunkSize : plan.pieceSize);
  const buffer = readBuffer(readSize), out = new Uint8Array(perBatch * cipher.chunkSize);

  async function seal(batch: number): Promise<Uint8Array> {
    const offset = batch * readSize;
    let run = read(offset, buffer);
    if (padding) fillPadding(run = buffer.subarray(0, padding.size - offset), offset, padding);
    return out.subarray(0, await cipher.sealRun(batch * perBatch, run, batch === batches - 1, out));
  }

  async function open(batch: number): Promise<Uint8Array> {
    const chunks = read(batch * readSize, buffer), count = chunksToOpen(plan, size);
    const run = out.subarray(0, await cipher.openRun(batch * perBatch, chunks, count, out));
    return padding ? dataIn(run, batch * writeSize, padding) : run;
  }

  return async (batch) => {
    const bytes = await (kind === "seal" ? seal(batch) : open(batch));
    if (output) writeAt(output, job.output!.start + batch * writeSize, bytes);
  };
}

function hashStep(job: Extract<Job, { kind: "hash" }>, read: Read): (batch: number) => void {
  const buffer = readBuffer(HASH_READ);
  return (batch) => {
    const hasher = createHasher("sha512");
    const end = Math.min((batch + 1) * DIGEST_PIECE, job.size);
    for (let at = batch * DIGEST_PIECE; at < end; at += HASH_READ) hasher.update(read(at, buffer));
    job.digests.set(hasher.digest(), batch * DIGEST_SIZE);
  };
}
