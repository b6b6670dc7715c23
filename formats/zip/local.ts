// Reads the records around an entry's data. They must say what the directory says, or a tool that
// reads the archive from its start would find other files in it than we do.

import { equal } from "../base/bytes.ts";
import type { PqsealError } from "../base/error.ts";
import type { ByteReader } from "../base/reader.ts";
import { quote } from "../base/text.ts";
import { type Directory, type Listed, overlaps, storedName } from "./directory.ts";
import { damaged, EXTRA, FLAG, LENGTH, METHOD, SIGNATURE } from "./entry.ts";
import { extraField, u16, u32, u64, widened } from "./fields.ts";

const LONGEST_DESCRIPTOR = 24;

/** Consumes the local header (4.3.7), and gives how many bytes after the data may be a descriptor. */
export async function readLocalHeader(
  input: ByteReader,
  directory: Directory,
  entry: Listed,
): Promise<number | undefined> {
  const head = await input.take(LENGTH.local, "a ZIP header");
  if (u32(head, 0) !== SIGNATURE.local) throw damaged(`${quote(entry.path)} has no local header`);
  const nameLength = u16(head, 26), length = nameLength + u16(head, 28), flags = u16(head, 6);
  const room = entry.end - entry.offset - LENGTH.local - length - entry.storedSize;
  if (room < 0) throw overlaps(entry);
  const rest = await input.take(length, "a ZIP header");
  const zip64 = extraField(rest.subarray(nameLength), EXTRA.zip64);
  const [size, storedSize] = widened([u32(head, 22), u32(head, 18)], zip64);
  const streamed = Boolean(flags & FLAG.descriptor);
  const agrees = (local: number, central: number): boolean =>
    local === central || (streamed && local === 0);
  if (
    !equal(rest.subarray(0, nameLength), storedName(directory.bytes, entry.record)) ||
    flags & FLAG.encrypted || u16(head, 8) !== (entry.deflated ? METHOD.deflate : METHOD.stored) ||
    !agrees(u32(head, 14), entry.crc) || !agrees(size, entry.size) ||
    !agrees(storedSize, entry.storedSize)
  ) throw disagrees(entry, "local header");
  return streamed ? Math.min(room, LONGEST_DESCRIPTOR) : undefined;
}

/** 4.3.9. Its signature is optional, and writers differ on when its sizes take 64 bits. */
export function checkDescriptor(bytes: Uint8Array, entry: Listed): void {
  for (const at of u32(bytes, 0) === SIGNATURE.descriptor ? [4, 0] : [0]) {
    for (const [width, read] of [[4, u32], [8, u64]] as const) {
      if (
        at + 4 + 2 * width <= bytes.length && u32(bytes, at) === entry.crc &&
        read(bytes, at + 4) === entry.storedSize && read(bytes, at + 4 + width) === entry.size
      ) return;
    }
  }
  throw disagrees(entry, "data descriptor");
}

function disagrees({ path }: Listed, record: string): PqsealError {
  return damaged(`the ${record} of ${quote(path)} disagrees with the central directory`);
}
