// Keeps several small files under way at once, since each spends most of its time waiting for the
// disk to sync and for Web Crypto's threads.

import { MIB } from "../../../formats/base/bytes.ts";
import { baseName } from "../../fs/paths.ts";

const MOST_AT_ONCE = 16;
/** Bounds the memory of the files under way. A larger file goes alone, on all cores. */
const MOST_BYTES = 16 * MIB;

interface File {
  readonly output?: string;
  /** Absent for a pipe or device, which goes alone. */
  readonly size?: number;
}

/** Starts each file ahead of its turn, and gives the files and their work back in order. */
export async function* overlapped<F extends File, T>(
  files: readonly F[],
  start: (file: F) => Promise<T>,
  oneAtATime = false,
): AsyncGenerator<[F, Promise<T>]> {
  const running: [F, Promise<T>][] = [];
  function mustWait(next: F): boolean {
    const bytes = running.reduce(
      (sum, [{ size }]) => sum + (size ?? Infinity),
      next.size ?? Infinity,
    );
    return oneAtATime || running.length === MOST_AT_ONCE || bytes > MOST_BYTES ||
      // The second of two outputs with one name must find the first in place, and be refused.
      running.some(([file]) => foldedName(file) === foldedName(next));
  }
  try {
    for (const file of files) {
      while (running.length > 0 && mustWait(file)) yield running.shift()!;
      const work = start(file);
      work.catch(() => {});
      running.push([file, work]);
    }
    while (running.length > 0) yield running.shift()!;
  } finally {
    // If the caller gives up, no file is left half written.
    await Promise.allSettled(running.map(([, work]) => work));
  }
}

/** Reduces a name to ASCII letters and digits, since a file system may ignore case, accents or dots. */
function foldedName({ output = "" }: File): string {
  return baseName(output).normalize("NFKD").toUpperCase().replace(/[^\p{L}\p{N}]/gu, "");
}
