// Keeps data in a temporary file until all of it is authenticated or counted. The file is encrypted
// under a key that never leaves this process, so no plaintext reaches the disk and any change to it
// is detected.

import { MIB } from "../../formats/base/bytes.ts";
import { ByteReader, cutShort, type Source } from "../../formats/base/reader.ts";
import { randomBytes } from "../crypto/random.ts";
import { openChunks, sealChunks } from "../stream/chunks.ts";
import type { Held, Hold } from "../stream/hold.ts";
import { type ChunkPlan, plainSize } from "../stream/plan.ts";
import { streamOutput } from "./output.ts";
import { readBuffer } from "./read_buffer.ts";
import { readAt } from "./regular_file.ts";

const IN_MEMORY = 8 * MIB;

/** Runs `use` with a hold, and disposes of all that it held. */
export async function withSpool<T>(use: (hold: Hold) => Promise<T>): Promise<T> {
  const cleanups: (() => void)[] = [];

  async function hold(source: Source): Promise<Held> {
    const input = new ByteReader(source);
    const head = await input.peek(IN_MEMORY);
    if (head.length < IN_MEMORY) {
      const bytes = head.slice();
      return { size: bytes.length, read: () => new ByteReader(bytes) };
    }
    const path = Deno.makeTempFileSync({ prefix: "pqseal-" });
    const file = Deno.openSync(path, { read: true, write: true });
    cleanups.push(() => file.close());
    // A file without a name vanishes however the process ends.
    if (Deno.build.os === "windows") cleanups.push(() => Deno.removeSync(path));
    else Deno.removeSync(path);

    const plan: ChunkPlan = { cipher: "ChaCha20-Poly1305", key: randomBytes(32), pieceSize: MIB };
    await streamOutput(file).write(sealChunks(input, plan));
    const { size } = file.statSync();
    return { size: plainSize(plan, size)!, read: () => openChunks(contentOf(file, size), plan) };
  }

  try {
    return await use(hold);
  } finally {
    for (const cleanup of cleanups) cleanup();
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
