// Checksums and deflate, from node:zlib where there is one. Browsers have only the streams, which
// cost too much for each small file.

import { KIB } from "../../formats/base/bytes.ts";
import { ByteReader, collect, type Source } from "../../formats/base/reader.ts";
import { portableCrc32 } from "../../formats/zip/crc32.ts";

interface Zlib {
  crc32(bytes: Uint8Array, crc: number): number;
  deflateRawSync(bytes: Uint8Array): Uint8Array;
  inflateRawSync(
    bytes: Uint8Array,
    options: { maxOutputLength: number; info: true },
  ): { buffer: Uint8Array; engine: { bytesWritten: number } };
}

/** Loading Deno's Node layer takes as long as checking this much in JavaScript. */
const WORTH_LOADING = 1024 * KIB;
/** A decompressor answers each write in full, so this bounds memory at about 1,000 times as much. */
const FEED = 16 * KIB;

let checked = 0;
let loaded: Zlib | undefined;

function zlib(): Zlib | undefined {
  const runtime = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  return loaded ??= runtime.process?.getBuiltinModule?.("node:zlib") as Zlib | undefined;
}

/** Continues the checksum `crc` over `bytes`. */
export function crc32(bytes: Uint8Array, crc = 0): number {
  if (bytes.length === 0) return crc;
  const native = loaded ?? ((checked += bytes.length) < WORTH_LOADING ? undefined : zlib());
  return native ? native.crc32(bytes, crc) : portableCrc32(bytes, crc);
}

export async function deflate(bytes: Uint8Array): Promise<Uint8Array> {
  return zlib()?.deflateRawSync(bytes) ?? await collect(deflating(new ByteReader(bytes)));
}

/** Gives nothing if the data is not deflate's, or would be longer than `most`. */
export async function inflate(bytes: Uint8Array, most: number): Promise<Uint8Array | undefined> {
  try {
    const made = zlib()?.inflateRawSync(bytes, { maxOutputLength: most + 1, info: true });
    if (made) {
      // zlib ignores bytes after the end, where another tool could find a hidden entry.
      if (made.engine.bytesWritten !== bytes.length) return undefined;
      // A plain view, because the slice() of Node's Buffer does not copy.
      return new Uint8Array(made.buffer.buffer, made.buffer.byteOffset, made.buffer.length);
    }
    return await collect(inflating(new ByteReader(bytes), (error) => error), most);
  } catch {
    return undefined;
  }
}

export function deflating(source: Source): Source {
  return through(new CompressionStream("deflate-raw"), source, 256 * KIB, (error) => error);
}

/** `invalid` makes the error for data that is not deflate's. The source's own errors pass. */
export function inflating(source: Source, invalid: (error: unknown) => unknown): Source {
  return through(new DecompressionStream("deflate-raw"), source, FEED, invalid);
}

async function* through(
  transform: CompressionStream,
  source: Source,
  step: number,
  invalid: (error: unknown) => unknown,
): AsyncGenerator<Uint8Array> {
  const writer = transform.writable.getWriter(), reader = transform.readable.getReader();
  let failure: { error: unknown } | undefined;
  async function feed(): Promise<void> {
    // If the transform fails, its reader hears of it.
    const taken = (writing: Promise<void>): Promise<boolean> =>
      writing.then(() => true, () => false);
    try {
      for await (const piece of source) {
        for (let at = 0; at < piece.length; at += step) {
          if (!await taken(writer.write(piece.slice(at, at + step)))) return;
        }
      }
      await taken(writer.close());
    } catch (error) {
      failure = { error };
      await taken(writer.abort(error));
    }
  }
  const feeding = feed();
  try {
    while (true) {
      const { done, value } = await reader.read().catch((error) => {
        throw failure ? failure.error : invalid(error);
      });
      if (done) break;
      yield value;
    }
  } finally {
    await reader.cancel().catch(() => {});
    await feeding;
  }
  if (failure) throw failure.error;
}
