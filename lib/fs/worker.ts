// A thread of the parallel path, or the one that reads standard input.

import { PqsealError } from "../../formats/error.ts";
import { FIRST_WORKER, type Job, workThrough } from "./batches.ts";
import { reopen } from "./input.ts";
import type { WorkerReport } from "./parallel.ts";
import { fillRing, type PumpReport, type Ring } from "./pump.ts";

const scope = self as unknown as {
  onmessage: (event: MessageEvent<{ job: Job; number: number } | { ring: Ring }>) => void;
  postMessage(report: WorkerReport | PumpReport): void;
};

scope.onmessage = async ({ data }) => {
  if ("ring" in data) fillRing(data.ring, (report) => scope.postMessage(report));
  else scope.postMessage(await share(data.job, data.number));
};

/** If this fails before it sets its flag, the other threads do its share. */
async function share(job: Job, number: number): Promise<WorkerReport> {
  using input = reopen(job.input, { read: true });
  using output = job.output && reopen(job.output, { write: true });
  Atomics.store(job.counters, FIRST_WORKER + number, 1);
  const failure = await workThrough(job, input, output);
  if (!failure) return {};
  const { batch, error } = failure;
  const code = error instanceof PqsealError ? error.code : undefined;
  return { failure: { batch, code, message: (error as Error).message } };
}
