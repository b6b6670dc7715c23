// Moves one input to one output, by offset if both are files and the format allows, else in order.

import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader, cutShort } from "../../formats/base/reader.ts";
import { plaintextOf, startDecryption } from "../ops/decrypt.ts";
import { encryptedBytes, startEncryption } from "../ops/encrypt.ts";
import { openRanges, type RandomAccess } from "../ops/range.ts";
import type { Decrypted, DecryptOptions, EncryptOptions } from "../schemes/options.ts";
import type { BatchOptions } from "../slots/passphrase_batch.ts";
import { type Input, thenCheckUnchanged, unchanging } from "./input.ts";
import type { WorkOptions } from "./options.ts";
import { type Output, writeAt } from "./output.ts";
import { changed, checkUnchanged, readAt, type RegularFile } from "./regular_file.ts";
import { withSpool } from "./spool.ts";
import { BYTES_PER_THREAD, checkJobs, checkParallel, runParallel } from "./threads/parallel.ts";

/** The plaintext from `start` up to but not including `end`, or up to its own end. */
export interface ByteRange {
  /** Counted from 0. */
  readonly start: number;
  /** The default is the end of the plaintext. */
  readonly end?: number;
}

export function encryptTo(
  input: Input,
  output: Output,
  options: EncryptOptions & WorkOptions,
): Promise<void> {
  return withSpool(async (hold) => {
    const file = largeFile(input, options);
    // A file that grows meanwhile, such as a log, may be encrypted but not signed.
    const plaintext = options.signer
      ? unchanging(input)
      : new ByteReader(thenCheckNotShrunk(input), input.reader.size);
    const encryption = await startEncryption(plaintext, options, hold);
    if (encryption.file || !file || !output.staged) {
      return await output.write(encryptedBytes(plaintext, encryption));
    }
    writeAt(output.staged.file, 0, encryption.header);
    const to = { ...output.staged, start: encryption.header.length };
    await runParallel("seal", encryption.plan, { ...file, start: 0 }, to, options);
  });
}

export function decryptTo(
  input: Input,
  output: Output,
  options: DecryptOptions & WorkOptions & { readonly range?: ByteRange },
): Promise<Decrypted> {
  if (options.range) return decryptRange(input, output, options.range, options);
  return withSpool(async (hold) => {
    const file = largeFile(input, options);
    const opened = await startDecryption(input.reader, options, hold);
    if (opened.provisional || opened.armored || !file || !output.staged) {
      await output.write(plaintextOf(opened, output.staged ? undefined : hold));
    } else {
      const from = { ...file, start: opened.input.position };
      await runParallel("open", opened.plan, from, { ...output.staged, start: 0 }, options)
        .catch((error) => Promise.reject(opened.explained(error)));
    }
    return opened.result;
  });
}

/** Authenticates all of a file, and keeps none of its plaintext. */
export function checkWhole(
  input: Input,
  options: DecryptOptions & WorkOptions,
): Promise<Decrypted> {
  return withSpool(async (hold) => {
    const file = largeFile(input, options);
    const opened = await startDecryption(input.reader, options, hold);
    if (opened.provisional || opened.armored || !file) {
      for await (const _ of plaintextOf(opened)) options.signal?.throwIfAborted();
    } else {
      await checkParallel(opened.plan, { ...file, start: opened.input.position }, options)
        .catch((error) => Promise.reject(opened.explained(error)));
    }
    return opened.result;
  });
}

/** Decrypts and encrypts again. The plaintext exists only in memory, a little at a time. */
export function convertTo(
  input: Input,
  output: Output,
  opening: DecryptOptions & BatchOptions,
  optionsFor: (old: Decrypted, armored: boolean) => EncryptOptions,
): Promise<Decrypted> {
  return withSpool(async (hold) => {
    const opened = await startDecryption(input.reader, opening, hold);
    const source = plaintextOf(opened, output.staged ? undefined : hold);
    const plaintext = new ByteReader(thenCheckUnchanged(source, input.regular));
    const encryption = await startEncryption(
      plaintext,
      optionsFor(opened.result, opened.armored),
      hold,
    );
    await output.write(encryptedBytes(plaintext, encryption));
    // The output may be about to replace the input.
    if (input.regular) checkUnchanged(input.regular);
    return opened.result;
  });
}

/** Lets a `RangeReader` read an open file. */
export function randomAccess(file: Deno.FsFile): RandomAccess {
  return {
    size: file.statSync().size,
    // deno-lint-ignore require-await -- seeking and reading in one go lets reads overlap safely
    async read(offset, length) {
      const bytes = new Uint8Array(length);
      if (!readAt(file, offset, bytes)) throw cutShort("its stated size");
      return bytes;
    },
  };
}

async function decryptRange(
  { regular }: Input,
  output: Output,
  { start, end = Infinity }: ByteRange,
  options: DecryptOptions & WorkOptions,
): Promise<Decrypted> {
  if (!regular) throw new PqsealError("unsupported", "a range needs a regular file, not a pipe");
  const { size, result, pieces } = await openRanges(randomAccess(regular.file), options);
  if (start > size) {
    throw new PqsealError(
      "limit",
      `the range starts at ${start}, and the plaintext ends at ${size}`,
    );
  }
  await output.write(async function* () {
    for await (const piece of pieces(start, end)) {
      options.signal?.throwIfAborted();
      yield piece;
    }
  }());
  return result;
}

/** A file that shrinks would look like one that ended, and be sealed as if it were whole. */
async function* thenCheckNotShrunk({ reader, regular }: Input): AsyncGenerator<Uint8Array> {
  yield* reader;
  if (regular && regular.file.statSync().size < regular.info.size) throw changed();
}

function largeFile({ regular }: Input, { jobs }: WorkOptions): RegularFile | undefined {
  checkJobs(jobs);
  return regular && regular.info.size >= BYTES_PER_THREAD ? regular : undefined;
}
