// Joins the small pieces of a long, fast stream. Each piece of output costs its sink an awaited
// write, which takes longer than encrypting 64 KiB does.

import { KIB, MIB } from "../../formats/base/bytes.ts";
import type { Source } from "../../formats/base/reader.ts";

const BATCH = 512 * KIB;
/** Until this much has passed, each piece goes on as it comes, and no timer is set. */
const WORTH_GATHERING = 4 * MIB;
/** How long a piece may wait for others, in milliseconds. */
const MAX_WAIT = 10;

/** It reads ahead by at most a batch and one piece. What came before an error is given out first. */
export async function* gathered(source: Source): AsyncGenerator<Uint8Array> {
  const pieces = source[Symbol.asyncIterator]();
  let batch: Uint8Array | undefined, passed = 0;
  let ahead: Promise<IteratorResult<Uint8Array>> | undefined;
  for (let next; !(next = await (ahead ?? pieces.next())).done;) {
    ahead = undefined;
    let piece = next.value;
    if (!fits(piece, BATCH / 2) || (passed += piece.length) < WORTH_GATHERING) {
      yield piece;
      continue;
    }
    batch ??= new Uint8Array(BATCH);
    const first = piece.length;
    let timer, length = 0;
    const late = new Promise<void>((resolve) => timer = setTimeout(resolve, MAX_WAIT));
    do {
      batch.set(piece, length);
      length += piece.length;
      ahead = pieces.next();
      piece = (await Promise.race([ahead.catch(() => {}), late]))?.value;
    } while (fits(piece, BATCH - length));
    clearTimeout(timer);
    // No second piece came in time, so waiting only delays this writer: stop gathering for a while.
    if (length === first) passed = 0;
    yield batch.subarray(0, length);
  }
}

/** A piece that is not a Uint8Array never fits, so it goes on unchanged and is refused later. */
function fits(piece: unknown, room: number): boolean {
  return piece instanceof Uint8Array && piece.length <= room;
}
