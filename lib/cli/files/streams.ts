// What the standard streams were redirected from and to.

import { holdsData, type Traits } from "../../fs/paths.ts";

type NodeStats =
  & Record<"dev" | "ino" | "size" | "mtimeMs" | "ctimeMs", number>
  & Record<"isFile" | "isFIFO" | "isBlockDevice", () => boolean>;

declare const process: {
  getBuiltinModule(name: "node:fs"): { fstatSync(descriptor: number): NodeStats };
};

let outputAtStart: Deno.FileInfo | undefined;

/** Looks at standard output the cheap way, which takes every permission and so must come first. */
export function noteStandardOutput(): void {
  try {
    if (Deno.build.os !== "windows") outputAtStart = Deno.statSync("/dev/fd/1");
  } catch {
    // `redirection` can still tell.
  }
}

/** Whether standard output goes to a pipe or a file, and not to a terminal or /dev/null. */
export function outputIsCaught(): boolean {
  if (Deno.stdout.isTerminal()) return false;
  return outputAtStart ? holdsData(outputAtStart) : redirection(1) !== undefined;
}

/**
 * The file, FIFO or disk behind a standard stream. Deno's own API cannot tell, and its Node layer is
 * slow to load, so this is asked only when the answer matters.
 */
export function redirection(descriptor: 0 | 1): Traits | undefined {
  if (descriptor === 1 && outputAtStart && !holdsData(outputAtStart)) return undefined;
  try {
    const info = process.getBuiltinModule("node:fs").fstatSync(descriptor);
    if (!info.isFile() && !info.isFIFO() && !info.isBlockDevice()) return undefined;
    const { dev, ino, size } = info;
    // Node's own dates are rounded, and Deno's are cut.
    const [mtime, ctime] = [info.mtimeMs, info.ctimeMs].map((time) => new Date(Math.floor(time)));
    return { dev, ino, size, mtime, ctime };
  } catch {
    return undefined;
  }
}
