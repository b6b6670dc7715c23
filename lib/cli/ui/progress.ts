import { showSize } from "../../../formats/base/bytes.ts";
import type { Watch } from "../../fs/options.ts";
import { statOf } from "../../fs/paths.ts";
import { isStandard } from "../files/io.ts";
import type { Host } from "../host.ts";

const FIRST_AFTER = 250;
const EVERY = 100;
const BAR = 20;

/**
 * A function to tell how many of `total` bytes are done. It draws a bar if standard error is a
 * terminal and the work takes long enough to want one.
 */
export function progressBar(host: Host, total?: number): (done: number) => void {
  if (!host.stderr.isTerminal()) return () => {};
  let start: { time: number; done: number } | undefined, next = 0;
  return (done) => {
    const now = performance.now();
    // The clock starts with the first bytes, after any prompt.
    if (!start) [start, next] = [{ time: now, done }, now + FIRST_AFTER];
    if (now < next) return;
    next = now + EVERY;
    const rate = (done - start.done) / (now - start.time) * 1000;
    host.showStatus(progressLine(done, rate, total).slice(0, columns() - 1));
  };
}

/** A bar for reading one file. */
export function progressFor(host: Host, path?: string): Watch {
  const size = isStandard(path) || !host.stderr.isTerminal() ? undefined : statOf(path)?.size;
  return { onProgress: progressBar(host, size) };
}

export function progressLine(done: number, rate: number, total?: number): string {
  const speed = `${showSize(Math.round(rate))}/s`;
  if (!total || done > total) return `${showSize(done)}  ${speed}`;
  const bar = "#".repeat(Math.floor(BAR * done / total)).padEnd(BAR, "-");
  const seconds = Math.ceil((total - done) / Math.max(rate, 1));
  const left = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")} left`;
  return `[${bar}] ${Math.floor(100 * done / total)}% of ${showSize(total)}  ${speed}  ${left}`;
}

function columns(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}
