// Writes the records of a ZIP archive. Zip64 is used only where a value needs it, since some
// readers lack it.

import { viewOf } from "../base/bytes.ts";
import {
  DOS_FOLDER,
  EXTRA,
  FLAG,
  HOST,
  IN_ZIP64,
  LENGTH,
  METHOD,
  SIGNATURE,
  UNIX_TYPE,
  type ZipEntry,
} from "./entry.ts";
import { toDosTime, toNtfsTime } from "./time.ts";

export interface Written extends Omit<ZipEntry, "path"> {
  /** In UTF-8, and with a final slash for a folder. */
  readonly name: Uint8Array;
  readonly mode: number;
  /** Whether the checksum and sizes follow the data, in a descriptor. */
  readonly streamed: boolean;
  /** Whether the sizes take 64 bits. */
  readonly wide: boolean;
}

/** No record is longer than this and its name. */
export const MAX_RECORD = 128;

/** Records that are put one after the other. The caller sees to it that they fit. */
export class Records {
  readonly bytes: Uint8Array;
  length = 0;
  readonly #view: DataView;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
    this.#view = viewOf(this.bytes);
  }

  /** Lends what was put so far, and starts again. */
  drain(): Uint8Array {
    const used = this.bytes.subarray(0, this.length);
    this.length = 0;
    return used;
  }

  put(bytes: Uint8Array): this {
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** 4.3.7. */
  local(entry: Written): this {
    const { name, wide, size, storedSize } = entry;
    this.#u32(SIGNATURE.local).#shared(entry, wide);
    this.#u16((wide ? 20 : 0) + unixTimeLength(entry)).put(name);
    if (wide) this.#u16(EXTRA.zip64).#u16(16).#u64(size).#u64(storedSize);
    return this.#unixTime(entry);
  }

  /** 4.3.9. */
  descriptor({ crc, size, storedSize, wide }: Written): this {
    this.#u32(SIGNATURE.descriptor).#u32(crc);
    return wide ? this.#u64(storedSize).#u64(size) : this.#u32(storedSize).#u32(size);
  }

  /** 4.3.12. */
  central(entry: Written): this {
    const { name, type, mode, size, storedSize, offset } = entry;
    // Info-ZIP's unzip can misread a Zip64 field that has only some of the three values.
    const wide = entry.wide || offset >= IN_ZIP64;
    this.#u32(SIGNATURE.central).#u16(HOST.unix << 8 | 45).#shared(entry, wide);
    this.#u16((wide ? 28 : 0) + 36 + unixTimeLength(entry)).#u16(0).#u16(0).#u16(0);
    this.#u32((UNIX_TYPE[type] | mode) << 16 | (type === "folder" ? DOS_FOLDER : 0));
    this.#u32(wide ? IN_ZIP64 : offset).put(name);
    if (wide) this.#u16(EXTRA.zip64).#u16(24).#u64(size).#u64(storedSize).#u64(offset);
    const time = toNtfsTime(entry.modified);
    this.#u16(EXTRA.ntfs).#u16(32).#u32(0).#u16(1).#u16(24).#big(time).#u64(0).#u64(0);
    return this.#unixTime(entry);
  }

  /** 4.3.14 to 4.3.16, for a central directory of `size` bytes at `offset`. */
  end(count: number, offset: number, size: number): this {
    if (count >= 0xffff || offset + size >= IN_ZIP64) {
      this.#u32(SIGNATURE.end64).#u64(LENGTH.end64 - 12).#u16(HOST.unix << 8 | 45).#u16(45);
      this.#u32(0).#u32(0).#u64(count).#u64(count).#u64(size).#u64(offset);
      this.#u32(SIGNATURE.locator).#u32(0).#u64(offset + size).#u32(1);
    }
    const few = Math.min(count, 0xffff);
    this.#u32(SIGNATURE.end).#u32(0).#u16(few).#u16(few);
    return this.#u32(size).#u32(Math.min(offset, IN_ZIP64)).#u16(0);
  }

  /** The fields that both headers have, from the version needed to the name's length. */
  #shared(entry: Written, wide: boolean): this {
    this.#u16(wide ? 45 : 20).#u16(FLAG.utf8 | (entry.streamed ? FLAG.descriptor : 0));
    this.#u16(entry.deflated ? METHOD.deflate : METHOD.stored).#u32(toDosTime(entry.modified));
    this.#u32(entry.crc).#u32(wide ? IN_ZIP64 : entry.storedSize);
    return this.#u32(wide ? IN_ZIP64 : entry.size).#u16(entry.name.length);
  }

  #unixTime(entry: Written): this {
    if (unixTimeLength(entry) === 0) return this;
    this.#u16(EXTRA.unixTime).#u16(5);
    this.bytes[this.length++] = 1;
    return this.#u32(Math.floor(entry.modified / 1000));
  }

  #u16(value: number): this {
    this.#view.setUint16(this.length, value, true);
    this.length += 2;
    return this;
  }

  #u32(value: number): this {
    this.#view.setUint32(this.length, value, true);
    this.length += 4;
    return this;
  }

  #u64(value: number): this {
    return this.#u32(value % 2 ** 32).#u32(Math.floor(value / 2 ** 32));
  }

  #big(value: bigint): this {
    this.#view.setBigUint64(this.length, value, true);
    this.length += 8;
    return this;
  }
}

/** Readers disagree on the sign of this field, so it is left out where that would matter. */
function unixTimeLength({ modified }: Written): number {
  return modified >= 0 && modified < 2 ** 31 * 1000 ? 9 : 0;
}
