// Keeps data in a temporary file until all of it is authenticated or counted. The file is encrypted
// under a key that never leaves this process, so no plaintext reaches the disk and any change to it
// is detected.

import { MIB } from "../../formats/base/bytes.ts";
import { ByteReader, cutShort, type Source } from "../../formats/base/reader.ts";
import { randomBytes } from "../crypto/random.ts";
import { ChunkCipher } from "../stream/chunk_cipher.ts";
import { openChunks, sealChunks } from "../stream/chunks.ts";
import type { Held } from "../stream/hold.ts";
import { type ChunkPlan, chunksToOpen, plainSize } from "../stream/plan.ts";
import { retryWhileBusy } from "./busy.ts";
import { streamOutput } from "./output.ts";
import { readBuffer } from "./read_buffer.ts";
import { readAt } from "./regular_file.ts";

const IN_MEMORY = 8 * MIB;

/** Held data that can be read in parts too. */
export interface Spooled extends Held {
  /** From `start` up to but not including `end`. */
  pieces(start: number, end: number): Source;
}

/** Runs `use` with a hold, and disposes of all that it held. */
export async function withSpool<T>(
  use: (hold: (source: Source) => Promise<Spooled>) => Promise<T>,
): Promise<T> {
  const cleanups: (() => void)[] = [];

  async function hold(source: Source): Promise<Spooled> {
    const input = new ByteReader(source);
    const head = await input.peek(IN_MEMORY);
    if (head.length < IN_MEMORY) {
      const bytes = head.slice();
      return {
        size: bytes.length,
        read: () => new ByteReader(bytes),
        pieces: (start, end) => new ByteReader(bytes.subarray(start, end)),
      };
    }
    const path = Deno.makeTempFileSync({ prefix: "pqseal-" });
    const file = Deno.openSync(path, { read: true, write: true });
    cleanups.push(() => file.close());
    // A file without a name vanishes however the process ends.
    retryWhileBusy(() => Deno.removeSync(path));

    const plan: ChunkPlan = { cipher: "ChaCha20-Poly1305", key: randomBytes(32), pieceSize: MIB };
    await streamOutput(file).write(sealChunks(input, plan));
    const { size } = file.statSync();
    return {
      size: plainSize(plan, size)!,
      read: () => openChunks(contentOf(file, size), plan),
      pieces: (start, end) => partOf(file, size, plan, start, end),
    };
  }

  try {
    return await use(hold);
  } finally {
    for (const cleanup of cleanups) cleanup();
  }
}

async function* partOf(
  file: Deno.FsFile,
  size: number,
  plan: ChunkPlan,
  start: number,
  end: number,
): AsyncGenerator<Uint8Array> {
  const cipher = await ChunkCipher.create(plan), { chunkSize } = cipher;
  const buffer = readBuffer(chunkSize), out = new Uint8Array(chunkSize);
  for (let index = Math.floor(start / plan.pieceSize); index * plan.pieceSize < end; index++) {
    const chunk = buffer.subarray(0, size - index * chunkSize), base = index * plan.pieceSize;
    if (!readAt(file, index * chunkSize, chunk)) throw cutShort("the temporary copy");
    const length = await cipher.openRun(index, chunk, chunksToOpen(plan, size), out);
    yield out.subarray(Math.max(start - base, 0), Math.min(end - base, length));
  }
}

async function* contentOf(file: Deno.FsFile, size: number): AsyncGenerator<Uint8Array> {
  const buffer = readBuffer(MIB);
  for (let offset = 0; offset < size; offset += buffer.length) {
    const part = buffer.subarray(0, size - offset);
    if (!readAt(file, offset, part)) throw cutShort("the temporary copy");
    yield part;
  }
}
