// Runs a command over several files, where one's failure does not stop the rest.

import type { Host } from "../host.ts";
import { Failure, UsageError } from "../ui/failure.ts";

/** Reports each failure, and gives their number. The failure of an only file is thrown instead. */
export async function countFailures<T>(
  host: Host,
  total: number,
  outcomes: Iterable<T> | AsyncIterable<T>,
  finish: (outcome: T) => Promise<void>,
): Promise<number> {
  let failed = 0;
  for await (const outcome of outcomes) {
    try {
      await finish(outcome);
    } catch (error) {
      if (total === 1 || error instanceof UsageError || host.signal?.aborted) throw error;
      host.complain(error);
      failed++;
    }
  }
  return failed;
}

/** Says "2 of 3 files signed, 1 failed" unless there was only one, and gives the exit status. */
export function summarise(
  host: Host,
  done: string,
  { total, failed, skipped = 0 }: { total: number; failed: number; skipped?: number },
): number {
  const summary = `${total - failed} of ${total} files ${done}` +
    (failed > 0 ? `, ${failed} failed` : "") + (skipped > 0 ? `; ${skipped} skipped` : "");
  if (failed > 0) host.complain(new Failure(summary));
  else if (total !== 1 || skipped > 0) host.say(summary);
  return failed > 0 ? 1 : 0;
}
