// Opens an encrypted archive: in place if the file can be read by ranges, and else through the spool.

import { openZip, type Zip } from "../archive/unpack.ts";
import { plaintextOf, startDecryption } from "../ops/decrypt.ts";
import { SAMPLE, sniff } from "../ops/detect.ts";
import { openRanges } from "../ops/range.ts";
import type { Decrypted, DecryptOptions } from "../schemes/options.ts";
import type { Input } from "./input.ts";
import { withSpool } from "./spool.ts";
import { randomAccess } from "./transfer.ts";

const WITH_RANGES: readonly unknown[] = ["pqseal", "age"];

export async function withArchive<T>(
  { reader, regular }: Input,
  options: DecryptOptions,
  use: (zip: Zip, result: Decrypted) => Promise<T>,
): Promise<T> {
  if (regular && WITH_RANGES.includes(sniff(await reader.peek(SAMPLE))?.row.name)) {
    const ranges = await openRanges(randomAccess(regular.file), options);
    return await use(await openZip(ranges), ranges.result);
  }
  return await withSpool(async (hold) => {
    const opened = await startDecryption(reader, options, hold);
    const held = await hold(plaintextOf(opened));
    return await use(await openZip(held), opened.result);
  });
}
