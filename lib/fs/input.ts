import { KIB, MIB } from "../../formats/bytes.ts";
import { PqsealError } from "../../formats/error.ts";
import { ByteReader, type Source } from "../../formats/reader.ts";
import { HashableReader } from "../stream/digest.ts";
import { openUnlessAborted, unlessAborted } from "./abort.ts";
import { withoutSpinning } from "./idle.ts";
import type { WorkOptions } from "./parallel.ts";
import { checkName, identityOf, isDescriptor } from "./paths.ts";
import { type Read, standardReader } from "./pump.ts";
import { readBuffer } from "./read_buffer.ts";

/** How to follow and stop long work. */
export interface Watch {
  /** Is told how many bytes of the input have been dealt with so far. */
  readonly onProgress?: (bytes: number) => void;
  /** Stops the work, which then leaves nothing behind. */
  readonly signal?: AbortSignal;
}

export interface RegularFile {
  readonly path: string;
  readonly file: Deno.FsFile;
  readonly info: Deno.FileInfo;
  readonly identity: string;
}

export interface Input {
  readonly reader: ByteReader;
  /** Present if the input can be read at offsets. */
  readonly regular?: RegularFile;
  close(): void;
}

const READ_SIZE = MIB;
/** The files of /proc and /sys state small sizes that are wrong, so no small size is relied on. */
const RELIABLE_SIZE = MIB;

export async function openInput(path: string, watch: WorkOptions = {}): Promise<Input> {
  checkName(path);
  const file = await openUnlessAborted(path, { read: true }, watch.signal);
  try {
    const info = file.statSync();
    if (info.isDirectory) throw new PqsealError("malformed", "it is a folder, not a file");
    const readSize = info.isFile ? Math.min(info.size + 4 * KIB, READ_SIZE) : READ_SIZE;
    const source = readAhead(file, readSize, watch);
    // Outside Linux, all handles on /dev/fd/N share one position, so threads cannot seek in it.
    const regular = info.isFile && (Deno.build.os === "linux" || !isDescriptor(path))
      ? { path, file, info, identity: identityOf(path, info) }
      : undefined;
    const reader = regular && info.size >= RELIABLE_SIZE
      ? new HashableReader(source, info.size, async () => {
        return await (await import("./parallel.ts")).hashParallel(regular, watch);
      })
      : new ByteReader(source);
    return { reader, regular, close: () => file.close() };
  } catch (error) {
    file.close();
    throw error;
  }
}

export function standardInput(watch: Watch = {}): Input {
  const source = readAhead({ read: withoutSpinning(standardReader()) }, READ_SIZE, watch);
  return { reader: new ByteReader(source), close() {} };
}

/** Fills one buffer on another thread while the consumer works on the other. */
async function* readAhead(
  file: { read: Read },
  size: number,
  { onProgress, signal }: Watch,
): AsyncGenerator<Uint8Array> {
  let [full, filling] = [readBuffer(size), readBuffer(size)];
  let ahead: Promise<number | null> | undefined;
  for (let total = 0;;) {
    const count = await unlessAborted(ahead ?? file.read(filling), signal);
    if (count === null) return;
    [full, filling] = [filling, full];
    // Not after the first read: it holds the header, and the rest may be read at offsets.
    ahead = total > 0 ? file.read(filling) : undefined;
    ahead?.catch(() => {});
    yield full.subarray(0, count);
    total += count;
    onProgress?.(total);
  }
}

/** Another handle on a file that is already open, with a position of its own. */
export function reopen(
  { path, identity }: { path: string; identity: string },
  options: Deno.OpenOptions,
): Deno.FsFile {
  const file = Deno.openSync(path, options);
  if (identityOf(path, file.statSync()) === identity) return file;
  file.close();
  throw changed();
}

/** Fills `buffer` from `offset`, and answers `false` if the file ends first. */
export function readAt(file: Deno.FsFile, offset: number, buffer: Uint8Array): boolean {
  file.seekSync(offset, Deno.SeekMode.Start);
  for (let filled = 0; filled < buffer.length;) {
    const count = file.readSync(buffer.subarray(filled));
    if (count === null) return false;
    filled += count;
  }
  return true;
}

/** Refuses a file that was written to since it was opened. */
export function checkUnchanged({ file, info }: RegularFile): void {
  const now = file.statSync();
  if (now.size !== info.size || now.mtime?.getTime() !== info.mtime?.getTime()) throw changed();
}

/**
 * The input's bytes, which end with an error if the file was written to meanwhile. Whatever is
 * signed is read through this: a mix of two versions is a text that the signer never had.
 */
export function unchanging({ reader, regular }: Input): ByteReader {
  if (!regular) return reader;
  const source = thenCheckUnchanged(reader, regular);
  return reader instanceof HashableReader
    ? new HashableReader(source, reader.size!, reader.hashPieces)
    : new ByteReader(source, reader.size);
}

/** The check comes before the end is reported, and so before a last chunk or a signature is made. */
export async function* thenCheckUnchanged(
  source: Source,
  file?: RegularFile,
): AsyncGenerator<Uint8Array> {
  yield* source;
  if (file) checkUnchanged(file);
}

export function changed(): PqsealError {
  return new PqsealError(
    "tampered",
    "it changed while it was being read; try again when it is idle",
  );
}
