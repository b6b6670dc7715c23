// Keeps an idle standard input from costing a whole core. If a parent left it non-blocking, Deno
// tries the read again without pause, out of our sight. Only Node's pipe handle can make it block.

import type { Read } from "./threads/pump.ts";

interface PipeHandle {
  open(descriptor: number): number;
  setBlocking(blocking: boolean): number;
}

declare const process: {
  cpuUsage(): { user: number; system: number };
  binding(name: "pipe_wrap"): { Pipe: new (type: number) => PipeHandle };
};

/** In milliseconds. Only a read that stalls this long is checked, since checking loads Node's layer. */
const CHECK_EVERY = 100;
/** Using this much processor time between two checks, in microseconds, means the read is spinning. */
const SPINNING = 10_000;

/** Makes standard input blocking, but only if a read spins, since the parent shares that setting. */
export function withoutSpinning(read: Read): Read {
  if (Deno.build.os === "windows") return read;
  let waiting: { used?: number; seen?: boolean } | undefined;
  // Kept, since collecting the handle might close the descriptor.
  let handle: PipeHandle | undefined;

  const timer = setInterval(() => {
    if (!waiting?.seen) return void (waiting &&= { seen: true });
    try {
      const { user, system } = process.cpuUsage(), before = waiting.used;
      waiting.used = user + system;
      if (before === undefined || waiting.used - before < SPINNING) return;
      handle = new (process.binding("pipe_wrap").Pipe)(0);
      handle.open(0);
      handle.setBlocking(true);
    } catch {
      // The read still works, at its old cost.
    }
    clearInterval(timer);
  }, CHECK_EVERY);
  Deno.unrefTimer(timer);

  return async (into) => {
    waiting = {};
    try {
      return await read(into);
    } finally {
      waiting = undefined;
    }
  };
}
