// A folder appears whole or not at all: it is filled beside its target, synced, then renamed.

import { toHex } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { randomBytes } from "../crypto/random.ts";
import { retryWhileBusy } from "./busy.ts";
import { discard, markUnfinished, syncFolder } from "./output.ts";
import { checkName, folderOf, isMissing, join, statOf } from "./paths.ts";

/** Refuses a target that a new folder cannot take the place of, and gives its plain path. */
export function checkFolderTarget(named: string): string {
  checkName(named, "; name another folder with -o");
  const path = join(named) || named, existing = statOf(path, false);
  if (!existing) {
    if (statOf(folderOf(path))?.isDirectory) return path;
    throw new Deno.errors.NotFound(`the folder of ${path} does not exist`);
  }
  if (!existing.isDirectory) throw inTheWay(path, existing.isSymlink ? "is a link" : "is a file");
  if ([...Deno.readDirSync(path)].length > 0) throw inTheWay(path, "has content");
  const real = Deno.realPathSync(path);
  // The user's shell would be left in the folder that was replaced, and see nothing.
  if (real === Deno.realPathSync(".")) throw inTheWay(path, "is the working folder");
  if (Deno.statSync(folderOf(real)).dev !== existing.dev) throw inTheWay(path, "is a mount point");
  return real;
}

/** Lets `fill` fill a folder that only its owner can enter. If anything fails, nothing stays. */
export async function writeFolder<T>(
  named: string,
  fill: (staged: string) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const final = checkFolderTarget(named);
  const staged = join(folderOf(final), `.pqseal-${toHex(randomBytes(8))}.tmp`);
  try {
    Deno.mkdirSync(staged, { mode: 0o700 });
    markUnfinished(staged);
    const result = await fill(staged);
    await syncFolder(staged);
    signal?.throwIfAborted();
    checkFolderTarget(named);
    if (Deno.build.os === "windows") removeIfEmpty(final);
    // This fails if the target has got content in the meantime.
    retryWhileBusy(() => Deno.renameSync(staged, final));
    await syncFolder(folderOf(final));
    return result;
  } catch (error) {
    // The temporary name would mean nothing to the user.
    if (error instanceof Error && error.message.includes(staged)) {
      error.message = error.message.replaceAll(staged, () => join(named));
    }
    throw error;
  } finally {
    discard(staged);
  }
}

function removeIfEmpty(path: string): void {
  try {
    Deno.removeSync(path);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}

function inTheWay(path: string, why: string): PqsealError {
  return new PqsealError(
    "unsupported",
    `${path} already exists and ${why}, so it is never replaced; name a new folder with -o`,
  );
}
