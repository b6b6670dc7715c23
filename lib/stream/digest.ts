// The digest under a detached signature (docs/formats.md, "Signatures and certificates").

import { MIB } from "../../formats/base/bytes.ts";
import { ByteReader, type Source } from "../../formats/base/reader.ts";
import type { Content } from "../../formats/pqseal/manifest.ts";
import { createHasher } from "../crypto/hash.ts";
import { runs } from "./chunks.ts";

export const DIGEST_PIECE = 4 * MIB;
export const DIGEST_SIZE = 64;
const PIECES_IN_FLIGHT = 4;

/** A reader of a file whose pieces can also be hashed where they lie, by several threads. */
export class HashableReader extends ByteReader {
  /** Gives the digests of all the pieces, joined. */
  readonly hashPieces: () => Promise<Uint8Array>;

  constructor(source: Source, size: number, hashPieces: () => Promise<Uint8Array>) {
    super(source, size);
    this.hashPieces = hashPieces;
  }
}

export async function digestPieces(input: ByteReader): Promise<Content> {
  const joined = createHasher("sha512", 0);
  let size = 0;
  if (input instanceof HashableReader && input.position === 0) {
    joined.update(await input.hashPieces());
    size = input.size!;
  } else {
    // Web Crypto copies each piece and hashes it off this thread, so several go at once.
    const running: Promise<ArrayBuffer>[] = [];
    for await (const { bytes } of runs(input, DIGEST_PIECE)) {
      if (bytes.length === 0) break;
      size += bytes.length;
      running.push(crypto.subtle.digest("SHA-512", bytes as Uint8Array<ArrayBuffer>));
      if (running.length === PIECES_IN_FLIGHT) {
        joined.update(new Uint8Array(await running.shift()!));
      }
    }
    for (const digest of running) joined.update(new Uint8Array(await digest));
  }
  return { size: BigInt(size), digest: new Uint8Array(joined.digest()) };
}
