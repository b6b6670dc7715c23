import { KIB, MIB } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader, type Source } from "../../formats/base/reader.ts";
import { HashableReader } from "../stream/digest.ts";
import { openUnlessAborted, unlessAborted } from "./abort.ts";
import { withoutSpinning } from "./idle.ts";
import type { Watch, WorkOptions } from "./options.ts";
import { checkName, fileIdOf, isDescriptor } from "./paths.ts";
import { readBuffer } from "./read_buffer.ts";
import { checkUnchanged, type RegularFile } from "./regular_file.ts";
import { type Read, standardReader } from "./threads/pump.ts";

export interface Input {
  readonly reader: ByteReader;
  /** Present if the input can be read at offsets. */
  readonly regular?: RegularFile;
  /** It may be called twice. */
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
      ? { path, file, info, fileId: fileIdOf(path, info) }
      : undefined;
    const reader = regular && info.size >= RELIABLE_SIZE
      ? new HashableReader(source, info.size, async () => {
        return await (await import("./threads/parallel.ts")).hashParallel(regular, watch);
      })
      : new ByteReader(source);
    return { reader, regular, close: () => file[Symbol.dispose]() };
  } catch (error) {
    file.close();
    throw error;
  }
}

export function standardInput(
  watch: Watch = {},
  from: { read: Read } = { read: withoutSpinning(standardReader()) },
): Input {
  const source = readAhead(from, READ_SIZE, watch);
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
    // Do not read ahead of the first block: after the header, threads may read the rest by offset.
    ahead = total > 0 ? file.read(filling) : undefined;
    ahead?.catch(() => {});
    yield full.subarray(0, count);
    total += count;
    onProgress?.(total);
  }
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
