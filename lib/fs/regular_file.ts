// A file that can be read at offsets, and whether it stayed the same meanwhile.

import { PqsealError } from "../../formats/base/error.ts";
import { fileIdOf } from "./paths.ts";

export interface RegularFile {
  readonly path: string;
  readonly file: Deno.FsFile;
  readonly info: Deno.FileInfo;
  readonly fileId: string;
}

/** Another handle on a file that is already open, with a position of its own. */
export function reopen(
  { path, fileId }: { path: string; fileId: string },
  options: Deno.OpenOptions,
): Deno.FsFile {
  const file = Deno.openSync(path, options);
  if (fileIdOf(path, file.statSync()) === fileId) return file;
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
export function checkUnchanged(
  { file, info }: RegularFile,
  now: Deno.FileInfo = file.statSync(),
): void {
  if (now.size !== info.size || now.mtime?.getTime() !== info.mtime?.getTime()) throw changed();
}

export function changed(): PqsealError {
  return new PqsealError(
    "tampered",
    "it changed while it was being read; try again when it is idle",
  );
}
