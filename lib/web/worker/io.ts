// How a job reads the user's files and hands its output to the page.

import { MIB } from "../../../formats/base/bytes.ts";
import { ByteReader, type Source } from "../../../formats/base/reader.ts";

export interface Io {
  /** Hears how much of the job is done, from 0 to 1. */
  progress(part: number): void;
  warn(message: string): void;
  /** Takes over the buffer, and waits until the page has room for it. */
  send(bytes: Uint8Array<ArrayBuffer>): Promise<void>;
}

/** Stops a job until the user has given something more. */
export class Needs extends Error {
  constructor(what: "passphrase" | "data") {
    super(`it needs its ${what}`);
    this.name = `needs-${what}`;
  }
}

const PIECE = 2 * MIB;

/** Gives a way to read files, which reports progress towards `total` bytes of them. */
export function reader(io: Io, total: number): (file: Blob) => ByteReader {
  let done = 0;
  async function* piecesOf(file: Blob): AsyncGenerator<Uint8Array> {
    const read = (at: number): Promise<ArrayBuffer> => file.slice(at, at + PIECE).arrayBuffer();
    // The next piece is read while this one is worked on.
    for (let at = 0, next = read(0); at < file.size; at += PIECE) {
      const piece = new Uint8Array(await next);
      if (at + PIECE < file.size) (next = read(at + PIECE)).catch(() => {});
      yield piece;
      io.progress((done += piece.length) / total);
    }
  }
  return (file) => new ByteReader(piecesOf(file), file.size);
}

/** Sends all of `source` in large pieces, since each message costs a round trip. */
export async function write(io: Io, source: Source): Promise<void> {
  const input = new ByteReader(source);
  for (let length = PIECE; length === PIECE;) {
    const piece = new Uint8Array(PIECE);
    length = 0;
    for (let part; length < PIECE && (part = await input.next(PIECE - length)).length > 0;) {
      piece.set(part, length);
      length += part.length;
    }
    await io.send(piece.subarray(0, length));
  }
}
