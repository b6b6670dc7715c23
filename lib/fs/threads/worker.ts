// A thread of the parallel path, or the one that reads standard input.

import { PqsealError } from "../../../formats/base/error.ts";
import { reopen } from "../regular_file.ts";
import { FIRST_WORKER, type Job, withSigning, workThrough } from "./batches.ts";
import type { FromWorker, ToWorker } from "./messages.ts";
import { fillRing, type PumpReport, type Ring } from "./pump.ts";

const scope = self as unknown as {
  onmessage: (event: MessageEvent<ToWorker | { ring: Ring }>) => void;
  postMessage(report: FromWorker | PumpReport): void;
};

const awaited = new Map<number, (signature?: Uint8Array) => void>();
let requests = 0;

scope.onmessage = async ({ data }) => {
  if ("ring" in data) fillRing(data.ring, (report) => scope.postMessage(report));
  else if ("answers" in data) awaited.get(data.answers)!(data.signature);
  else scope.postMessage(await runJob(withSigning(data.job, askSigner), data.number));
};

async function askSigner(body: Uint8Array): Promise<Uint8Array> {
  const request = requests++;
  scope.postMessage({ request, body });
  const signature = await new Promise<Uint8Array | undefined>((resolve) =>
    awaited.set(request, resolve)
  );
  awaited.delete(request);
  if (!signature) throw new Error("the signer failed");
  return signature;
}

/** If this fails before the worker is flagged as started, the other threads do all the batches. */
async function runJob(job: Job, number: number): Promise<FromWorker> {
  using input = reopen(job.input, { read: true });
  using output = job.output && reopen(job.output, { write: true });
  Atomics.store(job.counters, FIRST_WORKER + number, 1);
  // While one chunk waits for its signature, the thread reads and hashes the next.
  const lanes = job.kind === "seal" && job.plan.signature ? 2 : 1;
  const failures = await Promise.all(
    Array.from({ length: lanes }, () => workThrough(job, input, output)),
  );
  const [failure] = failures.filter((one) => one !== undefined).sort((a, b) => a.batch - b.batch);
  if (!failure) return {};
  const { batch } = failure, error = failure.error as Error & { code?: string };
  const codes = error instanceof PqsealError ? { code: error.code } : { errno: error.code };
  return { failure: { batch, ...codes, message: error.message } };
}
