// A flipped bit often makes a character that armor cannot hold, at which its reader stops.

import { utf8 } from "../../formats/base/bytes.ts";
import type { ByteReader } from "../../formats/base/reader.ts";
import { runs } from "../stream/chunks.ts";

const COLUMNS = 64;
const ALPHABET = utf8("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
const IS_BASE64 = Uint8Array.from({ length: 256 }, (_, byte) => Number(ALPHABET.includes(byte)));
const EQUALS = 0x3d;

/**
 * In armor that is still laid out as it was written, replaces a line's one stray character, so that
 * all that follows keeps its place. The guess is then judged like any byte, by its chunk's tag.
 * `onMend` is called for each. Any other input passes unchanged.
 */
export async function* mendedArmor(
  input: ByteReader,
  onMend: () => void,
): AsyncGenerator<Uint8Array> {
  const head = String.fromCharCode(...await input.peek(8 * COLUMNS));
  const [begin, lineEnd] = /^-----BEGIN [A-Z ]{1,80}-----(\r?\n)/.exec(head) ?? [];
  if (!begin) return yield* input;
  const width = COLUMNS + lineEnd.length, ending = utf8(lineEnd);
  const endsInPlace = [0, 1, 2]
    .filter((line) => head.startsWith(lineEnd, begin.length + line * width + COLUMNS));
  if (endsInPlace.length < 2) return yield* input;

  yield await input.take(begin.length, "the armor");
  for await (const { bytes, ends } of runs(input, width)) {
    const text = bytes.slice();
    for (let line = 0; !ends && line < text.length; line += width) {
      let strays = 0, column = 0;
      for (let i = 0; i < width; i++) {
        const byte = text[line + i];
        if (i < COLUMNS ? !IS_BASE64[byte] : byte !== ending[i - COLUMNS]) strays++, column = i;
      }
      // The last line may be a full one that ends in base64's own padding.
      if (strays !== 1 || (column === COLUMNS - 1 && text[line + column] === EQUALS)) continue;
      text[line + column] = column < COLUMNS ? ALPHABET[0] : ending[column - COLUMNS];
      onMend();
    }
    yield text;
  }
}
