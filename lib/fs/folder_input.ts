// Reads a folder as the entries of an archive. Whatever cannot be read as it is fails the whole, since
// a backup that lacks a file, or has half of two versions, would look like a good one.

import { MIB, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { MAX_ENTRIES, tooManyEntries } from "../../formats/zip/entry.ts";
import { checkWindowsPath } from "../../formats/zip/names.ts";
import { type Packable, SMALL } from "../archive/pack.ts";
import { isMissing, join, statOf, withNativeSlashes } from "./paths.ts";
import { readBuffer } from "./read_buffer.ts";
import { takingTurns } from "./turns.ts";

const WINDOWS = Deno.build.os === "windows";

/** What a folder held when it was listed. */
export interface Listing {
  readonly root: string;
  /** Sorted, with each folder before what it holds. */
  readonly paths: readonly string[];
  readonly folders: ReadonlySet<string>;
}

export interface FolderWatch {
  /** Is told of each run of content, and with `files` 1 of each file or link that is done. */
  advance(bytes: number, files: number): void;
  readonly signal?: AbortSignal;
}

export interface Packing extends FolderWatch {
  /** Whether a file is to be left out, as the output is. */
  leavesOut(path: string, info: Deno.FileInfo): boolean;
  /** Is told of each socket, FIFO and device. */
  onSkip(path: string, kind: string): void;
}

export async function listFolder(
  root: string,
  excludes: (path: string, isFolder: boolean) => boolean,
  signal?: AbortSignal,
): Promise<Listing> {
  const paths: string[] = [], folders = new Set<string>(), turn = takingTurns(signal);
  async function walk(prefix: string): Promise<void> {
    const entries = [...Deno.readDirSync(prefix ? join(root, prefix.slice(0, -1)) : root)]
      .sort((a, b) => a.name < b.name ? -1 : 1);
    for (const [i, { name, isDirectory }] of entries.entries()) {
      await turn();
      const path = prefix + name;
      if (excludes(path, isDirectory)) continue;
      // Deno lists bytes that are not UTF-8 as U+FFFD, a name that at most one file really has.
      if (
        name.includes("\ufffd") &&
        (name === entries[i - 1]?.name || !statOf(join(root, path), false))
      ) {
        throw notUtf8(`the name of ${join(root, path)}`);
      }
      if (WINDOWS) checkWindowsPath(path, "; change it, or use --exclude");
      if (paths.push(path) > MAX_ENTRIES) throw tooManyEntries();
      if (!isDirectory) continue;
      folders.add(path);
      await walk(`${path}/`);
    }
  }
  await walk("");
  return { root, paths, folders };
}

/** The bytes in all its files. It takes a look at each, so it is only for a progress bar. */
export async function sizeOfFolder(
  { root, paths }: Listing,
  signal?: AbortSignal,
): Promise<number> {
  const turn = takingTurns(signal);
  let size = 0;
  for (const path of paths) {
    await turn();
    const info = statOf(join(root, path), false);
    if (info?.isFile) size += info.size;
  }
  return size;
}

/** Each entry's data is lent until the next is asked for. */
export async function* entriesOf(listing: Listing, packing: Packing): AsyncGenerator<Packable> {
  const buffers = [readBuffer(MIB), readBuffer(MIB)], turn = takingTurns(packing.signal);
  const prefix = join(listing.root, "");
  for (const path of listing.paths) {
    await turn();
    const full = prefix + withNativeSlashes(path), info = reading(full, () => Deno.lstatSync(full));
    if (info.isDirectory !== listing.folders.has(path)) throw changed(full);
    // Windows has no such bits, and Deno makes some up.
    const mode = WINDOWS ? undefined : info.mode ?? undefined, modified = info.mtime ?? undefined;
    if (info.isDirectory) {
      yield { path, mode, modified, type: "folder" };
      continue;
    }
    if (info.isSymlink) yield { path, mode, modified, type: "link", data: targetOf(full, info) };
    else if (!info.isFile) {
      packing.onSkip(full, info.isSocket ? "a socket" : info.isFifo ? "a FIFO" : "a device");
      continue;
    } else if (packing.leavesOut(full, info)) continue;
    else {
      using file = reading(full, () => Deno.openSync(full));
      const source = { path: full, file, info };
      const data = info.size <= SMALL
        ? readSmall(source, buffers[0])
        : readLarge(source, buffers, packing);
      yield { path, mode, modified, data, most: info.size };
      if (data instanceof Uint8Array) packing.advance(data.length, 0);
    }
    packing.advance(0, 1);
  }
}

interface OpenFile {
  readonly path: string;
  readonly file: Deno.FsFile;
  /** From before it was opened. */
  readonly info: Deno.FileInfo;
}

function readSmall(source: OpenFile, buffer: Uint8Array): Uint8Array {
  const { path, file, info } = source;
  let length = 0;
  do {
    // Asking for one byte too many shows a file whose stated size is wrong.
    const count = reading(path, () => file.readSync(buffer.subarray(length, info.size + 1)));
    if (!count) break;
    length += count;
  } while (length < info.size);
  checkSame(source, length);
  return buffer.subarray(0, length);
}

/** Fills one buffer on another thread while the consumer works on the other. */
async function* readLarge(
  source: OpenFile,
  [full, filling]: Uint8Array[],
  { advance, signal }: FolderWatch,
): AsyncGenerator<Uint8Array> {
  const { path, file, info } = source;
  let length = 0, ahead = file.read(filling);
  try {
    for (let count; (count = await ahead.catch((error) => failed(path, error)));) {
      signal?.throwIfAborted();
      if ((length += count) > info.size) break;
      [full, filling] = [filling, full];
      ahead = file.read(filling);
      ahead.catch(() => {});
      yield full.subarray(0, count);
      advance(count, 0);
    }
  } finally {
    await ahead.catch(() => {});
  }
  checkSame(source, length);
}

/** Also shows a file that was replaced between the look at it and its opening. */
function checkSame({ path, file, info }: OpenFile, length: number): void {
  const now = file.statSync();
  if (
    length !== info.size || now.size !== info.size || now.ino !== info.ino ||
    now.mtime?.getTime() !== info.mtime?.getTime()
  ) throw changed(path);
}

function targetOf(path: string, info: Deno.FileInfo): string {
  let target: string;
  try {
    target = reading(path, () => Deno.readLinkSync(path));
  } catch (error) {
    throw error instanceof Deno.errors.InvalidData ? notUtf8(`the target of ${path}`) : error;
  }
  if (WINDOWS) return target.replaceAll("\\", "/");
  if (target.includes("\ufffd") && utf8(target).length !== info.size) {
    throw notUtf8(`the target of ${path}`);
  }
  return target;
}

function reading<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    failed(path, error);
  }
}

function failed(path: string, error: unknown): never {
  if (isMissing(error)) throw changed(path, "vanished");
  // A failed read does not name its file, as a failed open does.
  if (error instanceof Error && /\(os error \d+\)$/.test(error.message)) {
    error.message += `: read '${path}'`;
  }
  throw error;
}

function changed(path: string, how = "changed"): PqsealError {
  return new PqsealError(
    "tampered",
    `${path} ${how} while the folder was being read; try again when it is idle, or use --exclude`,
  );
}

function notUtf8(what: string): PqsealError {
  return new PqsealError("unsupported", `${what} is not UTF-8; change it, or use --exclude`);
}
