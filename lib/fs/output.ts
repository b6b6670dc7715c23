// An output appears whole or not at all: it is written beside its target, synced, then renamed.

import { EMPTY, toHex } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader, type Source } from "../../formats/base/reader.ts";
import { randomBytes } from "../crypto/random.ts";
import { openUnlessAborted, unlessAborted } from "./abort.ts";
import { mayBeBusy, retryWhileBusy } from "./busy.ts";
import { hasErrno, isUnsupported } from "./errno.ts";
import {
  checkName,
  fileIdOf,
  folderOf,
  holdsData,
  isBesideDescriptor,
  isDescriptor,
  isMissing,
  isNul,
  join,
  namesFolder,
  statOf,
} from "./paths.ts";

export interface Output {
  /** The temporary file, if there is one. It can be written at offsets, and is discarded on failure. */
  readonly staged?: { readonly path: string; readonly file: Deno.FsFile };
  write(source: Source): Promise<void>;
}

export interface Target {
  readonly path: string;
  /** Whether an existing file may be replaced. */
  readonly force?: boolean;
  /** Whether only the owner may read it. */
  readonly secret?: boolean;
  /**
   * Whether the program chose the name. Someone else may have put a link or a FIFO there to catch
   * the output, so only a regular file is replaced.
   */
  readonly derived?: boolean;
  /** The flag that gives another name than the derived one. The default is `-o`. */
  readonly namedWith?: string;
  /** Ends an open or a write that is stalled. */
  readonly signal?: AbortSignal;
  /** Says why a file must not be replaced even with `force`, as in "the input itself". */
  readonly guard?: (fileId: string, info: Deno.FileInfo) => string | undefined;
  /** Closes the file that is about to be replaced, which Windows may refuse while it is open. */
  readonly release?: () => void;
}

interface Sink {
  write(bytes: Uint8Array): Promise<number>;
}

const NOWHERE: Sink = { write: (bytes) => Promise.resolve(bytes.length) };
const unfinished = new Set<string>();

/** Removes every temporary file and folder, for signal handlers, after which no `finally` runs. */
export function discardUnfinished(): void {
  for (const path of unfinished) discard(path);
}

/** Has `discardUnfinished` remove `path` and all that is in it, until `discard` is called. */
export function markUnfinished(path: string): void {
  unfinished.add(path);
}

export function streamOutput(sink: Sink, signal?: AbortSignal): Output {
  const abortable: Sink = { write: (bytes) => unlessAborted(sink.write(bytes), signal) };
  return { write: (source) => pour(source, abortable) };
}

/** Refuses a target that must not be written, and gives what is there now. */
export function checkTarget(target: Target): Deno.FileInfo | undefined {
  const { path, force, derived, guard, namedWith = "-o" } = target;
  if (isDiscarded(target)) return undefined;
  const entry = entryAt(target);
  if (derived && entry && !entry.isFile && !entry.isDirectory) {
    const what = entry.isSymlink ? "a link, which is not followed" : "not a regular file";
    throw new PqsealError(
      "unsupported",
      `the output ${path} is ${what}; move it away, or name the output with ${namedWith}`,
    );
  }
  const existing = entry?.isSymlink ? statOf(path) ?? entry : entry;
  if (existing?.isDirectory || namesFolder(path)) {
    throw new Deno.errors.IsADirectory(`${path} is a folder, not a file`);
  }
  if (!existing) return undefined;
  const guarded = holdsData(existing) && guard?.(fileIdOf(path, existing), existing);
  if (guarded) throw new PqsealError("unsupported", `the output ${path} is ${guarded}`);
  if (!force && !isStream(path, existing)) throw exists(path);
  return existing;
}

/** Only the user may choose Windows's `NUL`: `nul.pqs` must not be decrypted into nothing. */
function isDiscarded({ path, derived }: Target): boolean {
  return !derived && isNul(path);
}

/** What has the target's name, without following a link. Refuses a name that no file can have. */
function entryAt({ path, namedWith = "-o" }: Target): Deno.FileInfo | undefined {
  const impossible = (why: string): PqsealError =>
    new PqsealError("unsupported", `the name ${path} ${why}; choose another with ${namedWith}`);
  checkName(path, `; choose another with ${namedWith}`);
  if (isBesideDescriptor(path)) throw impossible("is not one that a file can have");
  try {
    return Deno.lstatSync(path);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw hasErrno(error, "ENAMETOOLONG") ? impossible("is too long") : error;
  }
}

/** Whether it is written directly: a FIFO, a device, or a file that the caller has opened for us. */
function isStream(path: string, existing: Deno.FileInfo): boolean {
  return isDescriptor(path) || (!existing.isFile && !existing.isSymlink);
}

/** Lets `produce` write the target. If anything fails, the target stays as it was. */
export async function writeTarget<T>(
  target: Target,
  produce: (output: Output) => Promise<T>,
): Promise<T> {
  if (isDiscarded(target)) return await produce(streamOutput(NOWHERE, target.signal));
  const existing = checkTarget(target);
  if (existing && isStream(target.path, existing)) {
    // Linux opens a descriptor's file afresh, at its start, which would undo a `3>>log`.
    const access = { write: true, append: existing.isFile };
    using device = await openUnlessAborted(target.path, access, target.signal);
    const result = await produce(streamOutput(device, target.signal));
    if (existing.isBlockDevice) await sync(device);
    return result;
  }
  // A link keeps pointing at the file, and a replaced file becomes no more readable than it was.
  const final = existing?.isFile && !target.derived ? Deno.realPathSync(target.path) : target.path;
  const mode = target.secret ? 0o600 : (existing?.mode ?? 0o666) & 0o666 | 0o600;
  const path = join(folderOf(final), `.pqseal-${toHex(randomBytes(8))}.tmp`);
  const file = create(path, mode, final);
  markUnfinished(path);
  let writing: Promise<number> | undefined;
  const sink: Sink = { write: (bytes) => writing = file.write(bytes) };
  try {
    let result: T;
    try {
      result = await produce({ ...streamOutput(sink, target.signal), staged: { path, file } });
      await sync(file);
    } finally {
      // An aborted write keeps the file open, and Windows may then keep its name too.
      if (Deno.build.os === "windows") await writing?.catch(() => {});
      file.close();
    }
    target.signal?.throwIfAborted();
    if (target.force) replace(path, final, target);
    else retryWhileBusy(() => publishNew(path, final));
    await syncFolder(folderOf(final));
    return result;
  } finally {
    discard(path);
  }
}

export function writeWhole(target: Target, bytes: Uint8Array): Promise<void> {
  return writeTarget(target, (output) => output.write(new ByteReader(bytes)));
}

export function writeAt(file: Deno.FsFile, offset: number, bytes: Uint8Array): void {
  file.seekSync(offset, Deno.SeekMode.Start);
  for (let written = 0; written < bytes.length;) written += file.writeSync(bytes.subarray(written));
}

/** Writes each piece on another thread while the next one is made. */
async function pour(source: Source, sink: Sink): Promise<void> {
  let buffer = EMPTY, writing = Promise.resolve();
  try {
    for await (const part of source) {
      await writing;
      if (buffer.length < part.length) buffer = new Uint8Array(part.length);
      buffer.set(part);
      writing = writeAll(sink, buffer.subarray(0, part.length));
      writing.catch(() => {});
    }
  } finally {
    await writing;
  }
}

export async function writeAll(sink: Sink, bytes: Uint8Array): Promise<void> {
  while (bytes.length > 0) bytes = bytes.subarray(await sink.write(bytes));
}

function create(path: string, mode: number, final: string): Deno.FsFile {
  try {
    return Deno.openSync(path, { write: true, createNew: true, mode });
  } catch (error) {
    // The temporary file's name would mean nothing to the user.
    if (isMissing(error)) throw new Deno.errors.NotFound(`the folder of ${final} does not exist`);
    if (error instanceof Error) error.message = error.message.replace(path, () => final);
    throw error;
  }
}

function replace(path: string, final: string, target: Target): void {
  target.release?.();
  try {
    retryWhileBusy(() => {
      // A guarded file may have appeared, or been read as a key or passphrase, in the meantime.
      checkTarget(target);
      Deno.renameSync(path, final);
    });
  } catch (error) {
    if (!mayBeBusy(error)) throw error;
    throw new Deno.errors.PermissionDenied(
      `${final} cannot be replaced: another program has it open, or it is read-only`,
      { cause: error },
    );
  }
}

/** Gives the file its name, unless something has taken that name in the meantime. */
function publishNew(path: string, final: string): void {
  try {
    Deno.linkSync(path, final);
  } catch {
    // FAT and some network file systems have no hard links, and leave only this small race.
    if (statOf(final, false)) throw exists(final);
    Deno.renameSync(path, final);
  }
}

/** Some file systems, such as SMB from macOS, have no full sync. Any other failure is lost data. */
export async function sync(file: Deno.FsFile): Promise<void> {
  try {
    await file.sync();
  } catch (error) {
    if (!isUnsupported(error)) throw error;
  }
}

/** Makes a new name survive a power cut, where the system lets a folder be synced. */
export async function syncFolder(path: string): Promise<void> {
  try {
    using folder = Deno.openSync(path);
    await folder.sync();
  } catch {
    // The file itself is synced and in place.
  }
}

export function discard(path: string): void {
  if (!unfinished.delete(path)) return;
  try {
    retryWhileBusy(() => removeAll(path));
  } catch {
    // It was renamed. If it cannot be removed, the error that led here says more.
  }
}

function removeAll(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch (error) {
    if (!(error instanceof Deno.errors.PermissionDenied) || !Deno.lstatSync(path).isDirectory) {
      throw error;
    }
    // An extracted folder may have a mode that keeps even its owner from emptying it.
    Deno.chmodSync(path, 0o700);
    for (const { name } of [...Deno.readDirSync(path)]) removeAll(join(path, name));
    Deno.removeSync(path);
  }
}

function exists(path: string): Error {
  return new Deno.errors.AlreadyExists(`${path} already exists`);
}
