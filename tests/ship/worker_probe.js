// Preloaded into a program. When no worker can start, the parallel path silently uses one thread, so
// this holds the main thread back until a worker has claimed a batch, and says that one did.

import { CLAIMED } from "../../lib/fs/threads/batches.ts";

globalThis.Worker = class extends Worker {
  postMessage(message) {
    super.postMessage(message);
    if (!message.job) return;
    const claimed = () => Atomics.wait(message.job.counters, CLAIMED, 0, 20) === "not-equal";
    for (let turn = 0; turn < 3000; turn++) {
      if (claimed()) return console.error("a worker took part");
    }
  }
};
