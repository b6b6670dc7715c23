// Seals, opens or hashes a regular file on several threads. The calling thread takes batches too,
// so if no worker can start the job is only slower.

import { MIB } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { ChunkCipher } from "../../stream/chunk_cipher.ts";
import { DIGEST_PIECE, DIGEST_SIZE } from "../../stream/digest.ts";
import { paddedSize, type Padding, readPadding } from "../../stream/padding.ts";
import { type ChunkPlan, chunksToOpen } from "../../stream/plan.ts";
import { unlessAborted } from "../abort.ts";
import type { WorkOptions } from "../options.ts";
import { fileIdOf } from "../paths.ts";
import { changed, checkUnchanged, readAt, type RegularFile, reopen } from "../regular_file.ts";
import {
  DONE,
  type Failure,
  FIRST_WORKER,
  type Job,
  layoutOf,
  type Operation,
  STOPPED,
  withSigning,
  workThrough,
} from "./batches.ts";
import type { FromWorker } from "./messages.ts";
import { newWorker } from "./start.ts";

// This is never called. Deno downloads the target of a literal `import()` with the rest of a
// package, and would otherwise download the worker during the first large job.
void (() => import("./worker.ts"));

/** One more thread is worth starting for each this many bytes. A smaller file is streamed. */
export const BYTES_PER_THREAD = 16 * MIB;
export const MAX_JOBS = 64;
const DEFAULT_MAX_JOBS = 4;
/** How often this thread lets timers and signal handlers run, in milliseconds. */
const PAUSE_EVERY = 50;

export function checkJobs(jobs?: number): number {
  if (jobs === undefined) return Math.min(navigator.hardwareConcurrency, DEFAULT_MAX_JOBS);
  if (Number.isInteger(jobs) && jobs >= 1 && jobs <= MAX_JOBS) return jobs;
  throw new PqsealError("limit", `the number of jobs must be from 1 to ${MAX_JOBS}`);
}

/** Seals or opens the chunks of `input` into `output`. */
export function runParallel(
  kind: "seal" | "open",
  plan: ChunkPlan,
  input: RegularFile & { readonly start: number },
  { path, file, start }: { path: string; file: Deno.FsFile; start: number },
  options: WorkOptions,
): Promise<void> {
  const output = { path, start, fileId: fileIdOf(path, file.statSync()) };
  return runOnThreads({ kind, plan, output }, input, file, options);
}

/** Authenticates the chunks of `input`, and writes nothing. */
export function checkParallel(
  plan: ChunkPlan,
  input: RegularFile & { readonly start: number },
  options: WorkOptions,
): Promise<void> {
  return runOnThreads({ kind: "open", plan }, input, undefined, options);
}

/** The digests of a file's pieces, joined. */
export async function hashParallel(input: RegularFile, options: WorkOptions): Promise<Uint8Array> {
  const pieces = Math.ceil(input.info.size / DIGEST_PIECE);
  const digests = new Uint8Array(new SharedArrayBuffer(pieces * DIGEST_SIZE));
  await runOnThreads({ kind: "hash", digests }, { ...input, start: 0 }, undefined, options);
  return digests.slice();
}

async function runOnThreads(
  work: Operation,
  input: RegularFile & { readonly start: number },
  output: Deno.FsFile | undefined,
  { jobs, onProgress, signal }: WorkOptions,
): Promise<void> {
  // Seek on a second handle, since the stream that read the header may still be reading ahead.
  using file = reopen(input, { read: true });
  const { path, fileId, start, info } = input, size = info.size - start;
  const count = Math.min(checkJobs(jobs) - 1, Math.floor(info.size / BYTES_PER_THREAD));
  const counters = new Int32Array(new SharedArrayBuffer(4 * (FIRST_WORKER + count)));
  const sign = work.kind === "seal" ? work.plan.signature?.sign : undefined;
  const padding = await paddingOf(work, file, start, size);
  const job = withSigning(
    { ...work, input: { path, fileId, start }, size, padding, counters },
    (body) => unlessAborted(sign!(body), signal),
  );
  const { batches, readSize } = layoutOf(job);
  const workers = Array.from({ length: count }, (_, number) => startWorker(job, number));

  // Workers ask this thread for signatures, so it must yield to the event loop after every batch.
  const signsForWorkers = count > 0 && sign !== undefined;
  let paused = -Infinity;
  async function pause(): Promise<void> {
    onProgress?.(input.start + Math.min(Atomics.load(counters, DONE) * readSize, size));
    await new Promise((resolve) => setTimeout(resolve));
    await Promise.all(workers.map((worker) => worker.answered()));
    signal?.throwIfAborted();
    paused = performance.now();
  }

  try {
    const own = await workThrough(job, file, output, () => {
      return signsForWorkers || performance.now() - paused > PAUSE_EVERY ? pause() : undefined;
    });
    // A worker whose flag is not set by now will find nothing to claim.
    const started = workers.filter((_, number) => Atomics.load(counters, FIRST_WORKER + number));
    const failures = [own, ...await Promise.all(started.map((worker) => worker.ended))]
      .filter((failure) => failure !== undefined);
    checkUnchanged(input);
    // Batches are claimed in order, so the lowest failure is the one that a stream would meet.
    if (failures.length > 0) throw failures.sort((a, b) => a.batch - b.batch)[0].error;
    if (Atomics.load(counters, DONE) !== batches) throw new Error("a thread left work undone");
    if (readAt(file, input.info.size, new Uint8Array(1))) throw changed();
    onProgress?.(input.info.size);
  } finally {
    Atomics.store(counters, STOPPED, 1);
    for (const worker of workers) worker.stop();
  }
}

/** Every thread must know where the data ends, so a padded file's last chunk is opened first. */
async function paddingOf(
  work: Operation,
  file: Deno.FsFile,
  start: number,
  size: number,
): Promise<Padding | undefined> {
  if (work.kind === "hash" || !work.plan.padded) return undefined;
  if (work.kind === "seal") return { length: size, size: paddedSize(size) };
  const cipher = await ChunkCipher.create(work.plan), count = chunksToOpen(work.plan, size);
  async function pieceAt(index: number): Promise<Uint8Array> {
    const offset = index * cipher.chunkSize;
    const chunk = new Uint8Array(Math.min(cipher.chunkSize, size - offset));
    if (!readAt(file, start + offset, chunk)) throw changed();
    const out = new Uint8Array(chunk.length);
    return out.subarray(0, await cipher.openRun(index, chunk, count, out));
  }
  return await readPadding(pieceAt, count, work.plan.pieceSize);
}

function startWorker(
  job: Job,
  number: number,
): { ended: Promise<Failure | undefined>; answered(): Promise<unknown>; stop(): void } {
  const worker = newWorker();
  if (!worker) return { ended: Promise.resolve(undefined), async answered() {}, stop() {} };
  const sign = job.kind === "seal" ? job.plan.signature?.sign : undefined;
  // The signer's own error is the one to report, and it could not travel to the worker and back.
  let signerFailure: { error: unknown } | undefined;
  let answered: Promise<unknown> = Promise.resolve();
  async function answer({ request, body }: { request: number; body: Uint8Array }): Promise<void> {
    const signature = await sign!(body).catch((error) => void (signerFailure ??= { error }));
    worker!.postMessage({ answers: request, signature });
  }
  const ended = new Promise<Failure | undefined>((resolve) => {
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if ("request" in data) {
        return void (answered = Promise.all([answered, answer(data)]).then(() => {}));
      }
      if (!data.failure) return resolve(undefined);
      const { batch, code, errno, message } = data.failure;
      resolve({
        batch,
        error: code
          ? new PqsealError(code, message)
          : Object.assign(new Error(message), errno && { code: errno }),
        ...signerFailure,
      });
    };
    worker.onerror = (event) => {
      event.preventDefault();
      if (Atomics.load(job.counters, FIRST_WORKER + number)) {
        Atomics.store(job.counters, STOPPED, 1);
      }
      resolve({ batch: Infinity, error: new Error(`a worker thread died: ${event.message}`) });
    };
  });
  worker.postMessage({ job: withSigning(job), number });
  return { ended, answered: () => answered, stop: () => worker.terminate() };
}
