// Reads a long standard input on a worker thread. A pipe gives 64 KiB at a time, and an awaited read
// costs more than encrypting that much. A blocking read is cheap, but on this thread it would keep
// the signal handlers from running while the writer stalls.

import { KIB, MIB } from "../../../formats/base/bytes.ts";
import { readBuffer } from "../read_buffer.ts";
import { newWorker } from "./start.ts";

/** Shared by the two threads. The counts of bytes wrap round at 2^32. */
export interface Ring {
  readonly bytes: Uint8Array;
  readonly counters: Int32Array;
}

/** The worker reports "ended" or an error only after PUT includes every byte that it read. */
export type PumpReport = "ready" | "filled" | "ended" | { readonly error: string };

const STARTED = 0, PUT = 1, TAKEN = 2;
const RING_SIZE = 2 * MIB;
const BATCH = 512 * KIB;
/** How much must come in small reads before a thread is worth starting. */
const WORTH_A_THREAD = 8 * MIB;
/** How long the reader waits for a full batch before it takes what there is, in milliseconds. */
const BATCH_WAIT = 20;

export type Read = (into: Uint8Array) => Promise<number | null>;

/** Reads standard input, one call at a time. If no worker can start, it is only slower. */
export function standardReader(): Read {
  let pumped: Read | undefined, small = 0, tried = Deno.build.os === "windows";
  return async (into) => {
    if (pumped) return await pumped(into);
    const count = await Deno.stdin.read(into);
    if (!tried && count && count < BATCH && (small += count) >= WORTH_A_THREAD) {
      tried = true;
      startPump((read) => pumped = read);
    }
    return count;
  };
}

/** The worker's side. It reads nothing until the other thread has stopped reading. */
export function fillRing({ bytes, counters }: Ring, report: (news: PumpReport) => void): void {
  report("ready");
  Atomics.wait(counters, STARTED, 0);
  try {
    for (let put = 0, unreported = 0;;) {
      const taken = Atomics.load(counters, TAKEN), free = RING_SIZE - (put - taken | 0);
      if (free === 0) {
        Atomics.wait(counters, TAKEN, taken);
        continue;
      }
      const at = put & (RING_SIZE - 1), count = Deno.stdin.readSync(bytes.subarray(at, at + free));
      if (count === null) return report("ended");
      Atomics.store(counters, PUT, put = put + count | 0);
      if ((unreported += count) >= BATCH) unreported = 0, report("filled");
    }
  } catch (error) {
    report({ error: (error as Error).message });
  }
}

function startPump(onReady: (read: Read) => void): void {
  const worker = newWorker();
  if (!worker) return;
  const bytes = readBuffer(RING_SIZE, true);
  const counters = new Int32Array(new SharedArrayBuffer(12));
  let taken = 0, end: "ended" | Error | undefined, wake = (): void => {};
  const waiting = (): number => Atomics.load(counters, PUT) - taken | 0;

  async function read(into: Uint8Array): Promise<number | null> {
    if (!Atomics.exchange(counters, STARTED, 1)) Atomics.notify(counters, STARTED);
    for (let least = BATCH; !end && waiting() < least; least = 1) {
      let timer;
      await new Promise<void>((resolve) => timer = setTimeout(wake = resolve, BATCH_WAIT));
      clearTimeout(timer);
    }
    const at = taken & (RING_SIZE - 1);
    const part = bytes.subarray(at, at + Math.min(waiting(), into.length));
    if (part.length === 0) return end === "ended" ? null : Promise.reject(end);
    into.set(part);
    Atomics.store(counters, TAKEN, taken = taken + part.length | 0);
    Atomics.notify(counters, TAKEN);
    return part.length;
  }

  worker.onmessage = ({ data }: MessageEvent<PumpReport>) => {
    if (data === "ready") onReady(read);
    else if (data !== "filled") end ??= data === "ended" ? data : new Error(data.error);
    wake();
  };
  worker.onerror = (event) => {
    event.preventDefault();
    end ??= new Error(`a worker thread died: ${event.message}`);
  };
  worker.postMessage({ ring: { bytes, counters } });
}
