import { showSize } from "../../../formats/base/bytes.ts";
import type { Watch } from "../../fs/options.ts";
import { lookAt } from "../files/guard.ts";
import { isStandard } from "../files/io.ts";
import type { Host } from "../host.ts";

const FIRST_AFTER = 250;
const EVERY = 100;
const BAR = 20;

/** How much a folder holds. Links count as files. */
export interface Amount {
  readonly bytes: number;
  readonly files: number;
}

/**
 * A function to tell how many of `total` bytes are done. It draws a bar if standard error is a
 * terminal and the work takes long enough to want one. `note` goes at the end of the line.
 */
export function progressBar(
  host: Host,
  total?: number,
): (done: number, note?: () => string) => void {
  if (!host.stderr.isTerminal()) return () => {};
  let start: { time: number; done: number } | undefined, next = 0;
  return (done, note) => {
    const now = performance.now();
    // The clock starts with the first bytes, after any prompt.
    if (!start) [start, next] = [{ time: now, done }, now + FIRST_AFTER];
    if (now < next) return;
    next = now + EVERY;
    const rate = (done - start.done) / (now - start.time) * 1000;
    const line = progressLine(done, rate, total) + (note ? `  ${note()}` : "");
    host.showStatus(line.slice(0, columns() - 1));
  };
}

/** A bar for reading one file. */
export function progressFor(host: Host, path?: string): Watch {
  const size = isStandard(path) || !host.stderr.isTerminal() ? undefined : lookAt(path)?.size;
  return { onProgress: progressBar(host, size) };
}

/** Counts a folder's bytes and files, and draws a bar if it is given their `total`. */
export function folderProgress(host: Host, total?: Amount): {
  advance(bytes: number, files: number): void;
  summary(): string;
} {
  const done = { bytes: 0, files: 0 }, bar = total && progressBar(host, total.bytes);
  const note = (): string => `${done.files}/${total?.files} files`;
  return {
    advance(bytes, files) {
      done.bytes += bytes;
      done.files += files;
      bar?.(done.bytes, note);
    },
    summary: () => showAmount(done),
  };
}

export function showAmount({ bytes, files }: Amount): string {
  return `${files} ${files === 1 ? "file" : "files"}, ${showSize(bytes)}`;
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
