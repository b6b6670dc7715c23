// Holds the paths of an archive to one tree. Packing and reading both do, so that whatever is
// written can be read.

import { PqsealError } from "../base/error.ts";
import { decodeUtf8, quote } from "../base/text.ts";
import { type EntryType, MAX_ENTRIES, MAX_PATH, tooManyEntries } from "./entry.ts";
import { parentOf } from "./names.ts";

/** Each path so far. A folder is `implied` while only the paths inside it have named it. */
export type Tree = Map<string, EntryType | "implied">;

export function addToTree(tree: Tree, path: string, type: EntryType): void {
  const known = tree.get(path);
  if (known === "implied" && type !== "folder") throw notAFolder(path, type);
  if (known && known !== "implied") {
    throw new PqsealError("malformed", `the name ${quote(path)} is in the archive twice`);
  }
  tree.set(path, type);
  for (let parent = parentOf(path); parent; parent = parentOf(parent)) {
    const above = tree.get(parent);
    if (above === "file" || above === "link") throw notAFolder(parent, above);
    if (above) break;
    tree.set(parent, "implied");
  }
  if (tree.size > MAX_ENTRIES) throw tooManyEntries();
}

/** Where the link at `path` leads, given its content. */
export function linkTarget(path: string, content: Uint8Array): string {
  const target = content.length <= MAX_PATH && decodeUtf8(content);
  if (target && !target.includes("\0")) return target;
  throw badTarget(path);
}

export function badTarget(path: string): PqsealError {
  return new PqsealError(
    "malformed",
    `the target of the link ${quote(path)} is not a path of 1 to ${MAX_PATH} bytes of UTF-8`,
  );
}

function notAFolder(path: string, type: EntryType): PqsealError {
  return new PqsealError(
    "malformed",
    `${quote(path)} is a ${type}, and another entry would be written through it`,
  );
}
