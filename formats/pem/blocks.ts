// Finds any tool's armored blocks in a text, to see what they are. Unlike formats/armor, it passes
// over header lines and checksums, and takes the start of a block that is cut short or damaged.

import { repairDashes } from "../armor/dashes.ts";
import { fromBase64 } from "../base/base64.ts";
import { FILLER, FILLERS } from "../base/text.ts";

export interface LooseBlock {
  readonly label: string;
  /** The content, as far as it is base64. */
  readonly bytes: Uint8Array;
}

/** SSH's own armor (RFC 4716) has four hyphens and a space. */
const BEGIN = /----[- ]BEGIN ([A-Z0-9 ]{1,80}?)[- ]----/g;
/** Hyphens alone do not end a block, since a comment in its header may have some. */
const BOUNDARY = /----[- ](BEGIN|END)/;
/** A line end inside a string of JSON or dotenv. */
const ESCAPED_LINE_END = /\\[rn]/g;
const HEADER_LINE = /^[ \t>]{0,200}[\w-]{1,80}: .*/gm;
/** Tells a block from prose or source code that only mentions its first line. */
const BODY_START = new RegExp(`^[${FILLER}]*[A-Za-z0-9+/]{20}`);

export function* looseBlocks(file: string): Generator<LooseBlock> {
  const text = repairDashes(file);
  for (const { 0: line, 1: label, index } of text.matchAll(BEGIN)) {
    const rest = text.slice(index + line.length), end = rest.search(BOUNDARY);
    const body = (end < 0 ? rest : rest.slice(0, end))
      .replace(ESCAPED_LINE_END, "\n").replace(HEADER_LINE, "");
    if (BODY_START.test(body)) yield { label, bytes: leadingBase64(body.replace(FILLERS, "")) };
  }
}

/** Decodes up to the first character that is not of base64's alphabet. */
export function leadingBase64(text: string): Uint8Array {
  const end = text.search(/[^A-Za-z0-9+/]/), digits = end < 0 ? text : text.slice(0, end);
  // Zero bits fill the last group, and the bytes that they make are dropped.
  const filled = digits.padEnd(Math.ceil(digits.length / 4) * 4, "A");
  return fromBase64(filled)!.subarray(0, Math.floor(digits.length * 3 / 4));
}
