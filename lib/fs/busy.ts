// Windows refuses to replace or delete a file that another program has open. Virus scanners, the
// search index and readers of the keyring all hold files for a moment, so it pays to try again.

import { hasErrno } from "./errno.ts";

/** In milliseconds. */
const PAUSES = [1, 2, 5, 10, 20, 50, 100, 200, 400, 800];

/** Windows reports a file that is in use as it does one that is read-only. */
export function mayBeBusy(error: unknown): boolean {
  return Deno.build.os === "windows" &&
    (error instanceof Deno.errors.PermissionDenied || hasErrno(error, "EBUSY"));
}

/** It blocks while it waits, so that a signal handler can use it too. */
export function retryWhileBusy<T>(action: () => T): T {
  for (let tries = 0;; tries++) {
    try {
      return action();
    } catch (error) {
      if (!mayBeBusy(error) || tries === PAUSES.length) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSES[tries]);
    }
  }
}
