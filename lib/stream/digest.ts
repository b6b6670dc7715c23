// The digest under a detached signature (docs/formats.md, "Signatures and certificates").

import { MIB } from "../../formats/bytes.ts";
import type { Source } from "../../formats/reader.ts";
import { createHasher } from "../crypto/hash.ts";
import { runs } from "./chunks.ts";

export const DIGEST_PIECE = 4 * MIB;
const PIECES_IN_FLIGHT = 4;

export interface FileDigest {
  readonly size: number;
  readonly digest: Uint8Array;
}

/** Hashes several pieces at once: Web Crypto copies each and works on it off this thread. */
export async function digestPieces(input: Source): Promise<FileDigest> {
  const joined = createHasher("sha512", 0);
  const running: Promise<ArrayBuffer>[] = [];
  let size = 0;
  for await (const { bytes } of runs(input, DIGEST_PIECE)) {
    if (bytes.length === 0) break;
    size += bytes.length;
    running.push(crypto.subtle.digest("SHA-512", bytes as Uint8Array<ArrayBuffer>));
    if (running.length === PIECES_IN_FLIGHT) joined.update(new Uint8Array(await running.shift()!));
  }
  for (const digest of running) joined.update(new Uint8Array(await digest));
  return { size, digest: new Uint8Array(joined.digest()) };
}
