// Digests many files, with as many cores as their sizes can keep busy.

import { EMPTY, KIB, MIB } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import type { Content } from "../../formats/pqseal/manifest.ts";
import { createHasher } from "../crypto/hash.ts";
import { DIGEST_PIECE, digestPieces } from "../stream/digest.ts";
import { openInput, unchanging } from "./input.ts";
import type { WorkOptions } from "./options.ts";
import { changed, readAt } from "./regular_file.ts";
import { takingTurns } from "./turns.ts";

/** Below this, handing a file to one of Web Crypto's threads costs more than hashing it. */
const WORTH_A_THREAD = 32 * KIB;
/** Below this, Web Crypto's threads are done before workers would have started. */
const WORTH_WORKERS = 64 * MIB;
const IN_FLIGHT = 8;

/**
 * Gives each file's content, or the error that it met, in order. Progress is of all together. A file
 * that does not have its expected size is not read, and gets an empty digest.
 */
export async function digestFiles(
  paths: readonly string[],
  { onProgress, ...options }: WorkOptions,
  expectedSizes?: readonly bigint[],
): Promise<PromiseSettledResult<Content>[]> {
  const turn = takingTurns(options.signal), buffer = new Uint8Array(DIGEST_PIECE + 1);
  const inFlight = options.jobs ?? IN_FLIGHT, digests: Promise<Content>[] = [];
  let done = 0;
  const sha512 = (bytes: Uint8Array): Uint8Array => {
    // A hasher that is told of all the files still to come can tell whether native code will pay.
    const hasher = createHasher("sha512", paths.length * 4 * KIB);
    hasher.update(bytes);
    return new Uint8Array(hasher.digest());
  };

  /** It is done with `buffer` before it first waits. */
  async function digestSmall(path: string, info: Deno.FileInfo): Promise<Content> {
    const bytes = readWhole(path, info, buffer);
    const piece = bytes.length < WORTH_A_THREAD
      ? bytes.length === 0 ? bytes : sha512(bytes)
      : new Uint8Array(await crypto.subtle.digest("SHA-512", bytes));
    return { size: BigInt(bytes.length), digest: sha512(piece) };
  }

  async function digestLarge(path: string, { size }: Deno.FileInfo): Promise<Content> {
    const before = done,
      watch = { ...options, onProgress: (n: number) => onProgress?.(before + n) };
    const input = await openInput(path, watch);
    try {
      const reader = unchanging(input), onWorkers = size >= WORTH_WORKERS || options.jobs === 1;
      return await digestPieces(onWorkers ? reader : new ByteReader(reader));
    } finally {
      input.close();
    }
  }

  for (const [i, path] of paths.entries()) {
    await turn();
    let size = 0;
    const digest = (async () => {
      const info = Deno.statSync(path);
      // Opening a FIFO would wait for ever, and a device may never end.
      if (!info.isFile) throw new PqsealError("malformed", "it is not a regular file");
      size = info.size;
      if (expectedSizes && expectedSizes[i] !== BigInt(size)) {
        return { size: BigInt(size), digest: EMPTY };
      }
      return await (size > DIGEST_PIECE ? digestLarge : digestSmall)(path, info);
    })();
    digest.catch(() => {});
    digests.push(digest);
    await digests.at(size > DIGEST_PIECE ? -1 : -inFlight)?.catch(() => {});
    onProgress?.(done += size);
  }
  const results = await Promise.allSettled(digests);
  options.signal?.throwIfAborted();
  return results;
}

function readWhole(
  path: string,
  info: Deno.FileInfo,
  buffer: Uint8Array<ArrayBuffer>,
): Uint8Array<ArrayBuffer> {
  using file = Deno.openSync(path);
  const bytes = buffer.subarray(0, info.size);
  const isWhole = readAt(file, 0, bytes) && !file.readSync(buffer.subarray(-1));
  if (isWhole && file.statSync().mtime?.getTime() === info.mtime?.getTime()) return bytes;
  throw changed();
}
