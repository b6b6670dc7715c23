// Finds the arguments that were not UTF-8. Deno has already put U+FFFD in place of their bad bytes,
// and a file written under such a name would not be the one that the user named.

import { decodeUtf8 } from "../../../formats/base/text.ts";
import { baseName, folderOf, statOf } from "../../fs/paths.ts";

const REPLACEMENT = "\ufffd";
/** A lone surrogate, which a real argument can never contain. */
const MARK = "\udcfd";

/** Marks those words, so that each is refused where it is used and the other files still get done. */
export function markUndecodable(words: readonly string[]): readonly string[] {
  if (!words.some((word) => word.includes(REPLACEMENT))) return words;
  const raw = rawArguments()?.slice(-words.length);
  return words.map((word, i) => {
    const genuine = raw
      ? decodeUtf8(raw[i]) !== undefined
      : namesOneFile(word.replace(/^--[\w-]+=/, ""));
    return genuine ? word : word.replaceAll(REPLACEMENT, MARK);
  });
}

/** The bytes of the command line, which Linux shows to a program with every permission. */
function rawArguments(): Uint8Array[] | undefined {
  try {
    const line = Deno.readFileSync("/proc/self/cmdline"), words: Uint8Array[] = [];
    for (let start = 0, end; (end = line.indexOf(0, start)) >= 0; start = end + 1) {
      words.push(line.subarray(start, end));
    }
    return words;
  } catch {
    return undefined;
  }
}

/** Without the raw bytes, U+FFFD counts as real only if exactly one file has that name. */
function namesOneFile(path: string): boolean {
  if (!path.includes(REPLACEMENT)) return true;
  const folder = folderOf(path), name = baseName(path);
  try {
    const alike = (): number =>
      [...Deno.readDirSync(folder)].filter((entry) => entry.name === name).length;
    return namesOneFile(folder) &&
      (!name.includes(REPLACEMENT) || (statOf(path, false) !== undefined && alike() === 1));
  } catch {
    return false;
  }
}
