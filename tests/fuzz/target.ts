import { toHex } from "../../formats/base/bytes.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import { hash } from "../../lib/crypto/hash.ts";
import type { Random } from "./random.ts";

export interface Target {
  readonly name: string;
  /** Valid inputs. It is a finding if one is refused. */
  readonly seeds: readonly Uint8Array[];
  /** Whatever `run` gives for a changed input must be what it gives for one of the seeds. */
  readonly authenticated?: boolean;
  /** An error that it may throw besides ours. The command escapes its message when showing it. */
  readonly alsoThrows?: new () => Error;
  run(input: Uint8Array, random: Random): unknown;
}

export const digest = (bytes?: Uint8Array) => bytes && toHex(hash("sha256", bytes));

/** Lends `bytes` in pieces of uneven sizes, and spoils each piece once the next is asked for. */
export async function* inPieces(bytes: Uint8Array, random: Random) {
  const most = Math.max(random.size(bytes.length), bytes.length >> 5);
  for (let at = 0; at < bytes.length;) {
    const piece = bytes.slice(at, at += 1 + random.below(most));
    yield piece;
    piece.fill(0xa5);
  }
}

/** The input whole, or as a stream of unknown size. */
export function readerOf(bytes: Uint8Array, random: Random) {
  return new ByteReader(random.oneIn(2) ? bytes : inPieces(bytes, random));
}
