// Whether an armored file can be replaced without losing text around its block.

import { KIB } from "../../formats/base/bytes.ts";
import { changed, readAt, type RegularFile, reopen } from "./regular_file.ts";

/** How much is read at each end of an armored file to find its BEGIN and END lines. */
const EDGE = KIB;
const SCAN = 64 * KIB;
/** All that is not base64 or white space in one BEGIN line and one END line. */
const DASHES = "-".repeat(20);

export function isOnlyArmor(regular: RegularFile): boolean {
  // The input's own handle may be reading ahead.
  using file = reopen(regular, { read: true });
  const { size } = regular.info;
  function textAt(offset: number, most: number): string {
    const bytes = new Uint8Array(Math.min(most, size - offset));
    if (!readAt(file, offset, bytes)) throw changed();
    return new TextDecoder().decode(bytes);
  }
  // Text after the END line may itself end with such a line, so the edges alone prove nothing.
  let marks = "";
  for (let at = 0; at < size && marks.length <= DASHES.length; at += SCAN) {
    marks += textAt(at, SCAN).replace(/[A-Za-z0-9+/=\s]+/g, "");
  }
  return marks === DASHES &&
    textAt(0, EDGE).trim().startsWith("-----BEGIN ") &&
    textAt(Math.max(size - EDGE, 0), EDGE).trim().endsWith("-----");
}
