// A thread of the parallel path. If it fails before it sets its flag, the others do its share.

import { PqsealError } from "../../formats/error.ts";
import { FIRST_WORKER, type Job, workThrough } from "./batches.ts";
import { reopen } from "./input.ts";
import type { WorkerReport } from "./parallel.ts";

const scope = self as unknown as {
  onmessage: (event: MessageEvent<{ job: Job; number: number }>) => void;
  postMessage(report: WorkerReport): void;
};

scope.onmessage = async ({ data: { job, number } }) => {
  let failure;
  {
    using input = reopen(job.input, { read: true });
    using output = job.output && reopen(job.output, { write: true });
    Atomics.store(job.counters, FIRST_WORKER + number, 1);
    failure = await workThrough(job, input, output);
  }
  if (!failure) return scope.postMessage({});
  const { batch, error } = failure;
  const code = error instanceof PqsealError ? error.code : undefined;
  scope.postMessage({ failure: { batch, code, message: (error as Error).message } });
};
