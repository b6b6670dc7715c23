import { toBase64 } from "../base/base64.ts";
import { utf8, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import type { Source } from "../base/reader.ts";
import { quote } from "../base/text.ts";

const LINE_BYTES = 48;
const LINE_CHARACTERS = 64;
const BATCH_LINES = 4096;
const MAX_LABEL = 80;

/** Refuses a label that a reader would not give back unchanged. */
export function checkLabel(label: string): void {
  if (label.length > MAX_LABEL || !/^[A-Z0-9]+( [A-Z0-9]+)*$/.test(label)) {
    throw new PqsealError(
      "malformed",
      `the label ${quote(label)} must be up to ${MAX_LABEL} upper-case letters, digits and ` +
        "single spaces",
    );
  }
}

/** One whole block, as text. */
export function encodeBlock(label: string, bytes: Uint8Array, lineEnd = "\n"): string {
  checkLabel(label);
  const body = toBase64(bytes).replace(/.{1,64}/g, `$&${lineEnd}`);
  return `-----BEGIN ${label}-----${lineEnd}${body}-----END ${label}-----${lineEnd}`;
}

/** One block, as a stream. Nothing is given out before `source` has given its first bytes. */
export async function* encodeStream(label: string, source: Source): AsyncGenerator<Uint8Array> {
  checkLabel(label);
  const batch = new Uint8Array(BATCH_LINES * LINE_BYTES);
  const dense = new Uint8Array(BATCH_LINES * LINE_CHARACTERS);
  const lines = new Uint8Array(BATCH_LINES * (LINE_CHARACTERS + 1));
  let begin = `-----BEGIN ${label}-----\n`;
  let filled = 0;
  for await (let data of source) {
    if (begin) yield utf8(begin);
    begin = "";
    while (data.length > 0) {
      const part = data.subarray(0, batch.length - filled);
      batch.set(part, filled);
      filled += part.length;
      data = data.subarray(part.length);
      const whole = filled - filled % LINE_BYTES;
      if (whole === 0) continue;
      const { written } = new TextEncoder().encodeInto(toBase64(batch.subarray(0, whole)), dense);
      yield lines.subarray(0, breakLines(dense, written, lines));
      batch.copyWithin(0, whole, filled);
      filled -= whole;
    }
  }
  const last = filled > 0 ? `${toBase64(batch.subarray(0, filled))}\n` : "";
  yield utf8(`${begin}${last}-----END ${label}-----\n`);
}

// Copying words through DataViews is twice as fast as a set() or copyWithin() for each line.
function breakLines(dense: Uint8Array, length: number, lines: Uint8Array): number {
  const from = viewOf(dense), to = viewOf(lines);
  let out = 0;
  for (let at = 0; at < length; at += LINE_CHARACTERS) {
    for (let i = 0; i < LINE_CHARACTERS; i += 4) {
      to.setInt32(out + i, from.getInt32(at + i, true), true);
    }
    out += LINE_CHARACTERS;
    lines[out++] = 0x0a;
  }
  return out;
}
