// Reads the end of a ZIP archive and its central directory, and refuses all that can be told to be
// wrong from those alone.

import { showSize, utf8, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { tooLarge } from "../base/reader.ts";
import { quote } from "../base/text.ts";
import {
  damaged,
  DOS_FOLDER,
  type EntryType,
  EXTRA,
  FLAG,
  HOST,
  IN_ZIP64,
  LENGTH,
  MAX_DIRECTORY,
  MAX_ENTRIES,
  MAX_EXPANSION,
  MAX_PATH,
  METHOD,
  SIGNATURE,
  tooManyEntries,
  UNIX_TYPE,
  type ZipEntry,
} from "./entry.ts";
import { extraField, u16, u32, u64, widened } from "./fields.ts";
import { decodeName, safePath } from "./names.ts";
import { fromDosTime, fromNtfsTime } from "./time.ts";
import { addToTree, badTarget, type Tree } from "./tree.ts";

export interface Listed extends ZipEntry {
  /** Where its record is in the directory. */
  readonly record: number;
  /** Where the next entry or the directory begins. */
  end: number;
}

export interface Directory {
  readonly bytes: Uint8Array;
  /** In the order of their data. */
  readonly entries: readonly Listed[];
}

/** Gives the archive's bytes from `start` up to `end`, in an array that may be kept. */
type Read = (start: number, end: number) => Promise<Uint8Array>;

const ALL_ENDS = LENGTH.end64 + LENGTH.locator + LENGTH.end;

export async function readDirectory(read: Read, size: number): Promise<Directory> {
  const { count, start, end } = await readEnd(read, size);
  const bytes = await read(start, end), entries: Listed[] = [], tree: Tree = new Map();
  for (let at = 0; at < bytes.length;) {
    if (entries.length === count) throw damaged("it has more entries than it states");
    const next = at + LENGTH.central + u16(bytes, at + 28) + u16(bytes, at + 30) +
      u16(bytes, at + 32);
    if (next > bytes.length || u32(bytes, at) !== SIGNATURE.central) {
      throw damaged("its central directory is broken");
    }
    const entry = decodeEntry(bytes, at);
    if (entry.path) addToTree(tree, entry.path, entry.type);
    entries.push(entry);
    at = next;
  }
  if (entries.length < count) throw damaged("it has fewer entries than it states");

  entries.sort((a, b) => a.offset - b.offset);
  for (const [i, entry] of entries.entries()) {
    entry.end = entries[i + 1]?.offset ?? start;
    const least = LENGTH.local + u16(bytes, entry.record + 28) + entry.storedSize;
    if (entry.offset + least > entry.end) throw overlaps(entry);
  }
  return { bytes, entries };
}

/** An entry's name as it is stored. */
export function storedName(directory: Uint8Array, record: number): Uint8Array {
  const start = record + LENGTH.central;
  return directory.subarray(start, start + u16(directory, record + 28));
}

export function overlaps({ path }: ZipEntry): PqsealError {
  return damaged(`${quote(path)} overlaps another entry or the directory`);
}

export function wrongSize({ path }: Pick<ZipEntry, "path">): PqsealError {
  return damaged(`${quote(path)} does not have the size that it states`);
}

async function readEnd(
  read: Read,
  size: number,
): Promise<Record<"count" | "start" | "end", number>> {
  // Few archives have a comment, so a short read comes first.
  for (const length of [ALL_ENDS, ALL_ENDS + 0xffff]) {
    const base = Math.max(size - length, 0), tail = await read(base, size), at = findEnd(tail);
    if (at === undefined || (base > 0 && at < ALL_ENDS - LENGTH.end)) continue;
    let count = u16(tail, at + 10), bytes = u32(tail, at + 12), start = u32(tail, at + 16);
    let end = base + at, disks = u32(tail, at + 4);
    const locator = at - LENGTH.locator;
    if (locator >= 0 && u32(tail, locator) === SIGNATURE.locator && start + bytes !== end) {
      end = u64(tail, locator + 8);
      const record = end + LENGTH.end64 <= base + locator && await read(end, end + LENGTH.end64);
      if (!record || u32(record, 0) !== SIGNATURE.end64) throw damaged("its Zip64 end is missing");
      const agreed = (short: number, full: number, at: number): number => {
        if (short === full || short === u64(record, at)) return u64(record, at);
        throw damaged("its two end records disagree");
      };
      [count, bytes, start] = [
        agreed(count, 0xffff, 32),
        agreed(bytes, IN_ZIP64, 40),
        agreed(start, IN_ZIP64, 48),
      ];
      disks = u64(record, 16);
    }
    if (disks !== 0) throw new PqsealError("unsupported", "it is one part of a split ZIP archive");
    if (count > MAX_ENTRIES) throw tooManyEntries();
    if (bytes > MAX_DIRECTORY) throw tooLarge("the archive's directory", MAX_DIRECTORY);
    if (start + bytes !== end) throw damaged("its central directory is not where it states");
    return { count, start, end };
  }
  throw new PqsealError("malformed", "what it holds is not a folder or a whole ZIP archive", {
    reason: "wrong-kind",
  });
}

/** Only a comment may follow the end record, and the zeros with which bsdtar fills a block. */
function findEnd(tail: Uint8Array): number | undefined {
  const used = tail.findLastIndex((byte) => byte !== 0) + 1;
  for (let at = tail.length - LENGTH.end; at >= 0; at--) {
    if (u32(tail, at) !== SIGNATURE.end) continue;
    const end = at + LENGTH.end + u16(tail, at + 20);
    if (end >= used && end <= tail.length) return at;
  }
}

/** 4.3.12. */
function decodeEntry(bytes: Uint8Array, record: number): Listed {
  const raw = storedName(bytes, record), extraAt = record + LENGTH.central + raw.length;
  const extra = bytes.subarray(extraAt, extraAt + u16(bytes, record + 30));
  const host = bytes[record + 5], flags = u16(bytes, record + 8), method = u16(bytes, record + 10);
  const isUnix = host === HOST.unix || host === HOST.macOs;
  const text = decodeName(raw, Boolean(flags & FLAG.utf8), extraField(extra, EXTRA.unicodePath));
  const name = isUnix ? text : text.replaceAll("\\", "/");
  // The Unicode Path field can give a far longer name than the stored one.
  const path = safePath(name, Math.max(raw.length, utf8(name).length));
  const [size, storedSize, offset] = widened(
    [u32(bytes, record + 24), u32(bytes, record + 20), u32(bytes, record + 42)],
    extraField(extra, EXTRA.zip64),
  );
  const unix = isUnix ? u16(bytes, record + 40) : 0, kind = unix & 0o170000;
  const isFolder = name.endsWith("/") || kind === UNIX_TYPE.folder ||
    (kind === 0 && size === 0 && Boolean(bytes[record + 38] & DOS_FOLDER));
  // Devices and FIFOs become plain files: `zip -` calls what it read from a pipe a FIFO.
  const type: EntryType = isFolder ? "folder" : kind === UNIX_TYPE.link ? "link" : "file";
  const deflated = method === METHOD.deflate;

  if (!path && !isFolder) throw damaged("an entry has no name");
  if (flags & FLAG.encrypted) throw needsOtherTool(path, "has a ZIP password of its own");
  if (!deflated && method !== METHOD.stored) {
    throw needsOtherTool(path, `is compressed with method ${method}, not with deflate`);
  }
  if (deflated && size > storedSize * MAX_EXPANSION) {
    throw new PqsealError(
      "limit",
      `${quote(path)} states that ${showSize(storedSize)} expand to ${showSize(size)}, ` +
        `more than the limit of ${MAX_EXPANSION} times`,
    );
  }
  if (!deflated && size !== storedSize) throw wrongSize({ path });
  if (isFolder && size > 0) throw damaged(`the folder ${quote(path)} has content of its own`);
  if (type === "link" && Math.max(size, storedSize / 2) > MAX_PATH) throw badTarget(path);

  const mode = unix ? unix & 0o777 : undefined, crc = u32(bytes, record + 16);
  const modified = exactTime(extra) ?? fromDosTime(u32(bytes, record + 12));
  return { path, type, mode, modified, deflated, crc, size, storedSize, offset, record, end: 0 };
}

function exactTime(extra: Uint8Array): number | undefined {
  const ntfs = extraField(extra, EXTRA.ntfs);
  if (ntfs && ntfs.length >= 32 && u16(ntfs, 4) === 1 && u64(ntfs, 8) > 0) {
    return fromNtfsTime(viewOf(ntfs).getBigUint64(8, true));
  }
  const unix = extraField(extra, EXTRA.unixTime);
  return unix && unix.length >= 5 && unix[0] & 1 ? u32(unix, 1) * 1000 : undefined;
}

function needsOtherTool(path: string, why: string): PqsealError {
  return new PqsealError(
    "unsupported",
    `${quote(path)} ${why}; decrypt the archive, and open it with another tool`,
  );
}
