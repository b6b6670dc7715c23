// What the records of a ZIP archive say about an entry. Section numbers are those of PKWARE's
// APPNOTE.TXT.

import { MIB } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";

/** What an entry of an archive is. */
export type EntryType = "file" | "folder" | "link";

export interface ZipEntry {
  /** Relative, with `/` between its parts and none at the end. It is empty for the top folder. */
  readonly path: string;
  readonly type: EntryType;
  /** The nine permission bits, if the archive has them. */
  readonly mode?: number;
  /** In milliseconds since 1970. */
  readonly modified: number;
  readonly deflated: boolean;
  readonly crc: number;
  readonly size: number;
  readonly storedSize: number;
  /** Where its local header begins. */
  readonly offset: number;
}

export const SIGNATURE = {
  local: 0x04034b50,
  descriptor: 0x08074b50,
  central: 0x02014b50,
  end64: 0x06064b50,
  locator: 0x07064b50,
  end: 0x06054b50,
} as const;

/** The length of each record without its names and extra fields. */
export const LENGTH = { local: 30, central: 46, end64: 56, locator: 20, end: 22 } as const;
export const FLAG = { encrypted: 1, descriptor: 8, utf8: 0x800 } as const;
export const METHOD = { stored: 0, deflate: 8 } as const;
export const EXTRA = { zip64: 1, ntfs: 0xa, unixTime: 0x5455, unicodePath: 0x7075 } as const;
export const HOST = { unix: 3, macOs: 19 } as const;
export const UNIX_TYPE = { file: 0o100000, folder: 0o040000, link: 0o120000 } as const;
export const DOS_FOLDER = 0x10;
/** In a field of 32 bits, this says that the value is in a Zip64 record. */
export const IN_ZIP64 = 0xffffffff;

export const MAX_ENTRIES = 2_000_000;
export const MAX_DIRECTORY = 512 * MIB;
/** In bytes, for a path and for a link's target. */
export const MAX_PATH = 4096;
export const MAX_DEPTH = 256;
/** The most that deflate can do, so a greater claim is a lie. */
export const MAX_EXPANSION = 1032;

export function damaged(why: string): PqsealError {
  return new PqsealError("malformed", `the ZIP archive is not valid: ${why}`);
}

export function tooManyEntries(): PqsealError {
  return new PqsealError("limit", `it has more than the limit of ${MAX_ENTRIES} files and folders`);
}
