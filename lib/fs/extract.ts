// Writes the entries of an archive into a new folder.
//
// Nothing can land outside it, even on a file system that takes two names for one: every folder and
// file is made by a call that fails if the name is taken, and links are made after all else.

import { PqsealError } from "../../formats/base/error.ts";
import { collect } from "../../formats/base/reader.ts";
import { quote } from "../../formats/base/text.ts";
import type { Listed } from "../../formats/zip/directory.ts";
import { checkWindowsPath, parentOf } from "../../formats/zip/names.ts";
import { linkTarget } from "../../formats/zip/tree.ts";
import { type Content, contents, type Zip } from "../archive/unpack.ts";
import { hasErrno, isUnsupported } from "./errno.ts";
import type { FolderWatch } from "./folder_input.ts";
import { chmodIfAllowed } from "./mode.ts";
import { streamOutput, sync } from "./output.ts";
import { join, statOf, withNativeSlashes } from "./paths.ts";
import { takingTurns } from "./turns.ts";

declare const process: {
  getBuiltinModule(name: "node:fs"): { lutimesSync(path: string, used: Date, changed: Date): void };
};

const WINDOWS = Deno.build.os === "windows";
/** Files that are synced at the same time share the disk's waits. Twice as many are open at most. */
const SYNCED_TOGETHER = 48;

/** Writes the `chosen` entries, or all of them, into the empty folder `root`, and syncs them. */
export async function extractInto(
  root: string,
  zip: Zip,
  chosen: readonly Listed[] | undefined,
  watch: FolderWatch,
): Promise<void> {
  for (const { path } of WINDOWS ? chosen ?? zip.entries : []) {
    checkWindowsPath(path, "; extract the rest with --only");
  }
  const turn = takingTurns(watch.signal), prefix = join(root, "");
  const at = (path: string): string => prefix + withNativeSlashes(path);
  const folders = new Set<string>(), links: [Listed, string][] = [];
  await using syncing = syncInRuns();

  function makeFolder(path: string): void {
    if (!path || folders.has(path)) return;
    makeFolder(parentOf(path));
    creating(path, at(path), Deno.mkdirSync);
    folders.add(path);
  }

  for await (const [entry, content] of contents(zip, chosen)) {
    await turn();
    const { path, type } = entry;
    makeFolder(type === "folder" ? path : parentOf(path));
    if (type === "file") await syncing.add(await writeFile(at(path), entry, content, watch));
    else {
      const bytes = content instanceof Uint8Array ? content : await collect(content);
      if (type === "link") links.push([entry, linkTarget(path, bytes)]);
    }
    if (type !== "folder") watch.advance(0, 1);
  }

  for (const [entry, target] of links) {
    await turn();
    makeLink(at(entry.path), entry, target, folders);
  }

  // From the inside out, since a folder's mode may shut us out of it.
  const described = new Map(
    zip.entries.filter(({ path }) => folders.has(path)).map((entry) => [entry.path, entry]),
  );
  for (const path of [...folders].reverse()) {
    await turn();
    const entry = described.get(path), full = at(path);
    if (!WINDOWS) await syncing.add(Deno.openSync(full));
    if (!entry) continue;
    ifAllowed(() => Deno.utimeSync(full, timeOf(entry), timeOf(entry)));
    if (entry.mode !== undefined) chmodIfAllowed(full, entry.mode);
  }
  await syncing.finish();
}

async function writeFile(
  full: string,
  entry: Listed,
  content: Content,
  { advance, signal }: FolderWatch,
): Promise<Deno.FsFile> {
  const file = creating(
    entry.path,
    full,
    () => Deno.openSync(full, { write: true, createNew: true }),
  );
  try {
    if (content instanceof Uint8Array) {
      for (let at = 0; at < content.length;) at += file.writeSync(content.subarray(at));
      advance(content.length, 0);
    } else {
      await streamOutput(file, signal).write(async function* () {
        for await (const piece of content) {
          yield piece;
          advance(piece.length, 0);
        }
      }());
    }
    ifAllowed(() => file.utimeSync(timeOf(entry), timeOf(entry)));
    if (entry.mode !== undefined) chmodIfAllowed(full, entry.mode);
    return file;
  } catch (error) {
    file.close();
    throw error;
  }
}

function makeLink(full: string, entry: Listed, target: string, folders: ReadonlySet<string>): void {
  if (WINDOWS) {
    // Windows must be told the kind. Looking at a stranger's target could contact a server.
    const parts = entry.path.split("/").slice(0, -1);
    for (const part of target.split("/")) {
      if (part === "..") parts.pop();
      else if (part && part !== ".") parts.push(part);
    }
    const type = parts.length === 0 || folders.has(parts.join("/")) ? "dir" : "file";
    creating(entry.path, full, () => makeWindowsLink(full, entry.path, target, type));
  } else creating(entry.path, full, () => Deno.symlinkSync(target, full));
  try {
    // Deno's own call would follow the link.
    process.getBuiltinModule("node:fs").lutimesSync(full, timeOf(entry), timeOf(entry));
  } catch {
    // Not every system keeps a time for a link, and nothing depends on it.
  }
}

function makeWindowsLink(full: string, path: string, target: string, type: "dir" | "file"): void {
  try {
    Deno.symlinkSync(withNativeSlashes(target), full, { type });
  } catch (error) {
    // 1314 is ERROR_PRIVILEGE_NOT_HELD, for which Deno has no class.
    if (statOf(full, false) || !(isUnsupported(error) || /os error 1314/.test(`${error}`))) {
      throw error;
    }
  }
  // Wine reports success, and makes nothing.
  if (statOf(full, false)) return;
  throw new PqsealError(
    "unsupported",
    `${quote(path)} is a link, which Windows makes only on NTFS, and in Developer Mode or for an ` +
      "administrator; extract the rest with --only",
  );
}

/** Takes open files, and syncs and closes each run of them while the next run is written. */
function syncInRuns(): AsyncDisposable & {
  add(file: Deno.FsFile): Promise<void> | undefined;
  finish(): Promise<void>;
} {
  let waiting: Deno.FsFile[] = [], running: Promise<PromiseSettledResult<void>[]> | undefined;
  async function nextRun(): Promise<void> {
    for (const result of await running ?? []) if (result.status === "rejected") throw result.reason;
    running = Promise.allSettled(waiting.map((file) => sync(file).finally(() => file.close())));
    waiting = [];
  }
  return {
    add: (file) => waiting.push(file) < SYNCED_TOGETHER ? undefined : nextRun(),
    finish: () => nextRun().then(nextRun),
    async [Symbol.asyncDispose]() {
      await running;
      for (const file of waiting) file.close();
    },
  };
}

function creating<T>(path: string, full: string, create: (full: string) => T): T {
  try {
    return create(full);
  } catch (error) {
    if (hasErrno(error, "ENAMETOOLONG")) {
      throw new PqsealError("limit", `the name ${quote(path)} is too long for this file system`);
    }
    // Windows denies access where a folder has the name.
    const taken = error instanceof Deno.errors.AlreadyExists || (WINDOWS && statOf(full, false));
    if (!taken) throw error;
    throw new PqsealError(
      "unsupported",
      `this file system takes ${quote(path)} and another name in the archive for the same; ` +
        "extract them apart with --only",
    );
  }
}

/** Deno cannot set a fraction of a second before 1970. */
function timeOf({ modified }: Listed): Date {
  return new Date(modified < 0 ? Math.floor(modified / 1000) * 1000 : modified);
}

/** Shares and containers' volumes often refuse to set times, as they do modes. */
function ifAllowed(set: () => void): void {
  try {
    set();
  } catch (error) {
    if (!(error instanceof Deno.errors.PermissionDenied) && !isUnsupported(error)) throw error;
  }
}
