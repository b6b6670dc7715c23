// The process's standard streams, and what they were redirected from and to.

import { holdsData, type Traits } from "../../fs/paths.ts";
import type { Streams } from "../host.ts";
import { consoleKeyboard } from "../ui/console.ts";

type NodeStats =
  & Record<"dev" | "ino" | "size" | "mtimeMs" | "ctimeMs", number>
  & Record<"isFile" | "isFIFO" | "isBlockDevice", () => boolean>;

declare const process: {
  getBuiltinModule(name: "node:fs"): { fstatSync(descriptor: number): NodeStats };
};

/** Call it before permissions are given up: the fast way to look at standard output takes them all. */
export function standardStreams(): Streams {
  let output: Deno.FileInfo | undefined;
  try {
    if (Deno.build.os !== "windows") output = Deno.statSync("/dev/fd/1");
  } catch {
    // `fileBehind` is slower, and needs no permission.
  }
  return {
    stdin: {
      isTerminal: () => Deno.stdin.isTerminal(),
      async open(watch) {
        const isConsole = Deno.build.os === "windows" && Deno.stdin.isTerminal();
        const { standardInput } = await import("../../fs/input.ts");
        return standardInput(watch, isConsole ? consoleKeyboard(0) : undefined);
      },
    },
    stdout: Deno.stdout,
    stderr: Deno.stderr,
    redirection: (descriptor) =>
      descriptor === 1 && output && !holdsData(output) ? undefined : fileBehind(descriptor),
    outputIsRedirected: () =>
      !Deno.stdout.isTerminal() && (output ? holdsData(output) : fileBehind(1) !== undefined),
  };
}

/**
 * The file, FIFO or disk behind a standard stream. Deno's own API cannot tell, and its Node layer is
 * slow to load, so this is asked only when the answer matters.
 */
function fileBehind(descriptor: 0 | 1): Traits | undefined {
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
