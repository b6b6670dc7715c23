// An encrypted folder as an input of list and decrypt -x.

import type { Listed } from "../../../formats/zip/directory.ts";
import type { Zip } from "../../archive/unpack.ts";
import { withArchive } from "../../fs/archive_input.ts";
import type { Decrypted, DecryptOptions } from "../../schemes/options.ts";
import { type Amount, progressFor } from "../ui/progress.ts";
import { type Io, onInput } from "./io.ts";

/** Any error begins with "cannot VERB NAME". The bar shows only while the input is spooled. */
export function onArchive<T>(
  io: Io,
  verb: string,
  path: string | undefined,
  options: DecryptOptions,
  use: (zip: Zip, result: Decrypted) => Promise<T>,
): Promise<T> {
  return onInput(
    io,
    verb,
    path,
    (input) => withArchive(input, options, use),
    progressFor(io, path),
  );
}

export function amountOf(entries: readonly Listed[]): Amount {
  let bytes = 0, files = 0;
  for (const { type, size } of entries) {
    if (type === "file") bytes += size;
    if (type !== "folder") files++;
  }
  return { bytes, files };
}
