// Reads entries out of a ZIP archive by offset, and holds each to what the directory states.

import { EMPTY } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader, cutShort, type Source } from "../../formats/base/reader.ts";
import { printable, quote } from "../../formats/base/text.ts";
import {
  type Directory,
  type Listed,
  readDirectory,
  wrongSize,
} from "../../formats/zip/directory.ts";
import { damaged } from "../../formats/zip/entry.ts";
import { checkDescriptor, readLocalHeader } from "../../formats/zip/local.ts";
import { parentOf, withoutEmptyParts } from "../../formats/zip/names.ts";
import { SMALL } from "./pack.ts";
import { crc32, inflate, inflating } from "./zlib.ts";

/** An archive's bytes, which are authentic by the time they are given. */
export interface Ranges {
  readonly size: number;
  pieces(start: number, end: number): Source;
  /** Authenticates the chunks that no range reaches, which hold only padding. */
  checkPadding?(): Promise<void>;
}

export interface Zip extends Directory {
  readonly ranges: Ranges;
}

/** A small entry comes whole and checked. A long one is right only if it ends without an error. */
export type Content = Uint8Array | Source;

export async function openZip(ranges: Ranges): Promise<Zip> {
  async function read(start: number, end: number): Promise<Uint8Array> {
    const input = new ByteReader(ranges.pieces(start, end));
    try {
      return await input.take(end - start, "the ZIP archive");
    } finally {
      await input.close();
    }
  }
  return { ...await readDirectory(read, ranges.size), ranges };
}

/** The entries that are one of `paths` or inside one. Each path must find some. */
export function entriesUnder({ entries }: Zip, paths: readonly string[]): Listed[] {
  const chosen = new Set<Listed>();
  let missing = paths;
  // Exact names come first. But macOS stores an accent apart from its letter, where keyboards type
  // them as one, and `list` shows control characters escaped.
  for (const fold of [(path: string) => path, (path: string) => printable(path.normalize())]) {
    const found = new Map(missing.map((path) => [fold(withoutEmptyParts(path)), false]));
    for (const entry of entries) {
      for (let path = fold(entry.path); path; path = parentOf(path)) {
        if (!found.has(path)) continue;
        found.set(path, true);
        chosen.add(entry);
      }
    }
    missing = missing.filter((path) => !found.get(fold(withoutEmptyParts(path))));
    if (missing.length === 0) return entries.filter((entry) => chosen.has(entry));
  }
  throw noEntry(missing[0]);
}

export function noEntry(path: string): PqsealError {
  return new PqsealError("malformed", `the archive has no ${quote(path)}`);
}

/**
 * The content of the `chosen` entries, for which nothing else is read. Without a choice, every byte
 * of the archive is read. Each content must be read to its end before the next is asked for.
 */
export async function* contents(
  zip: Zip,
  chosen?: readonly Listed[],
): AsyncGenerator<[Listed, Content]> {
  const runs = chosen ? runsOf(chosen) : [{ start: 0, end: zip.ranges.size, entries: zip.entries }];
  for (const { start, end, entries } of runs) {
    const input = new ByteReader(zip.ranges.pieces(start, end));
    try {
      for (const entry of entries) {
        const gap = entry.offset - start - input.position;
        if (gap > 0) { for await (const _ of part(input, gap)); }
        const descriptor = await readLocalHeader(input, zip, entry);
        const isSmall = Math.max(entry.size, entry.storedSize) <= SMALL;
        yield [entry, isSmall ? await whole(input, entry) : streamed(input, entry)];
        if (descriptor === undefined) continue;
        checkDescriptor(await input.take(descriptor, "a data descriptor"), entry);
      }
      if (!chosen) { for await (const _ of input); }
    } finally {
      await input.close();
    }
  }
  if (!chosen) await zip.ranges.checkPadding?.();
}

function runsOf(chosen: readonly Listed[]): { start: number; end: number; entries: Listed[] }[] {
  const runs: ReturnType<typeof runsOf> = [];
  for (const entry of chosen) {
    if (runs.at(-1)?.end !== entry.offset) runs.push({ start: entry.offset, end: 0, entries: [] });
    runs.at(-1)!.entries.push(entry);
    runs.at(-1)!.end = entry.end;
  }
  return runs;
}

async function whole(input: ByteReader, entry: Listed): Promise<Uint8Array> {
  const { storedSize, size } = entry;
  const atHand = storedSize > 0 ? await input.front() : EMPTY;
  const stored = atHand.length > storedSize
    ? await input.next(storedSize)
    : await input.take(storedSize, "a ZIP entry");
  const data = entry.deflated && storedSize > 0 ? await inflate(stored, size) : stored;
  if (!data) throw notDeflate(entry);
  checkTotals(entry, data.length, crc32(data));
  return data;
}

async function* streamed(input: ByteReader, entry: Listed): AsyncGenerator<Uint8Array> {
  const stored = part(input, entry.storedSize);
  let size = 0, crc = 0;
  for await (const piece of entry.deflated ? inflating(stored, () => notDeflate(entry)) : stored) {
    if ((size += piece.length) > entry.size) throw wrongSize(entry);
    crc = crc32(piece, crc);
    yield piece;
  }
  checkTotals(entry, size, crc);
}

async function* part(input: ByteReader, length: number): AsyncGenerator<Uint8Array> {
  while (length > 0) {
    const piece = await input.next(length);
    if (piece.length === 0) throw cutShort("a ZIP entry");
    length -= piece.length;
    yield piece;
  }
}

function checkTotals(entry: Listed, size: number, crc: number): void {
  if (size !== entry.size) throw wrongSize(entry);
  if (crc !== entry.crc) throw damaged(`${quote(entry.path)} does not match its checksum`);
}

function notDeflate({ path }: Listed): PqsealError {
  return damaged(`${quote(path)} does not decompress to the size that it states`);
}
