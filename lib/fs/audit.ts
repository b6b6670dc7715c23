// Walks files and folders for an audit. It is synchronous, since an awaited call costs more than
// reading a file's head does.

import { PqsealError } from "../../formats/base/error.ts";
import { auditFile, HEAD } from "../ops/audit/file.ts";
import type { Finding } from "../ops/audit/finding.ts";
import { checkName, join, notUtf8, statOf } from "./paths.ts";

/** What became of one path. Links and special files inside a folder are `skipped`. */
export type Visit =
  | { readonly path: string; readonly outcome: "read"; readonly finding?: Finding }
  | { readonly path: string; readonly outcome: "skipped" }
  | { readonly path: string; readonly outcome: "failed"; readonly error: unknown };

type Type = Pick<Deno.DirEntry, "isFile" | "isDirectory">;

/** Visits everything under `roots`, in order of name. Only a link that is a root is followed. */
export async function auditTree(
  roots: readonly string[],
  report: (visit: Visit) => void,
): Promise<void> {
  const buffer = new Uint8Array(HEAD);
  for (const path of roots) {
    for (const found of walk(path, () => rootType(path))) {
      if (typeof found !== "string") {
        report(found);
        continue;
      }
      let visit: Visit;
      try {
        using file = Deno.openSync(found);
        const head = fill(file, buffer);
        const finding = auditFile({
          head,
          size: head.length < HEAD ? head.length : Math.max(file.statSync().size, HEAD),
          read(offset, length) {
            file.seekSync(offset, Deno.SeekMode.Start);
            return fill(file, new Uint8Array(length));
          },
        });
        const settled = finding instanceof Promise ? await finding : finding;
        visit = { path: found, outcome: "read", finding: settled };
      } catch (error) {
        visit = { path: found, outcome: "failed", error };
      }
      report(visit);
    }
  }
}

/** Gives the path of each regular file, and a visit for whatever is not to be opened. */
function* walk(path: string, typeOf: () => Type): Generator<string | Visit> {
  let entries: Deno.DirEntry[];
  try {
    const { isFile, isDirectory } = typeOf();
    if (!isDirectory) return yield isFile ? path : { path, outcome: "skipped" };
    entries = [...Deno.readDirSync(path)].sort((a, b) => a.name < b.name ? -1 : 1);
  } catch (error) {
    return yield { path, outcome: "failed", error };
  }
  const prefix = join(path, "");
  for (const [i, entry] of entries.entries()) {
    const { name } = entry, inner = prefix + name;
    yield* walk(inner, () => {
      if (!name.includes("\ufffd")) return entry;
      // Deno lists bytes that are not UTF-8 as U+FFFD, a name that at most one file really has.
      const info = name !== entries[i - 1]?.name && statOf(inner, false);
      if (!info) throw notUtf8();
      return info;
    });
  }
}

function rootType(path: string): Type {
  checkName(path);
  const info = Deno.statSync(path);
  if (info.isFile || info.isDirectory) return info;
  throw new PqsealError("unsupported", "it is neither a regular file nor a folder");
}

function fill(file: Deno.FsFile, buffer: Uint8Array): Uint8Array {
  let length = 0;
  for (let count; length < buffer.length && (count = file.readSync(buffer.subarray(length)));) {
    length += count;
  }
  return buffer.subarray(0, length);
}
