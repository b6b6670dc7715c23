// Text on its way in (whatever encoding it was saved in) and out (safe for a terminal).

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/**
 * What editors, mail programs and web pages slip between the characters of a key or a message:
 * white space of any width, quoting marks, and U+FFFD for a no-break space that was not UTF-8.
 * This is the inside of a regular expression's character class.
 */
export const FILLER: string = String.raw`\s>|\u00ad\u200b-\u200f\u2060\ufffd`;
/** Every run of filler, for `replace`. */
export const FILLERS: RegExp = new RegExp(`[${FILLER}]+`, "g");

/** Leaves the line ends of `text` and nothing else, so that lines keep their numbers. */
export function blank(text: string): string {
  return ` ${text.replace(/[^\r\n]+/g, " ")}`;
}

/** A comment line. Matching the # first and then looking back is faster than testing every line. */
const COMMENT = new RegExp(String.raw`#(?<=(?:^|[\r\n])[${FILLER}]{0,200}#)[^\r\n]*`, "g");

/** Empties the lines that begin with #. */
export function withoutCommentLines(text: string): string {
  return text.replace(COMMENT, "");
}

/** The number of the line, counted from 1, that holds the character at `index`. */
export function lineAt(text: string, index: number): number {
  let line = 1;
  for (let at = 0; at < index; at++) {
    if (text[at] === "\n" || (text[at] === "\r" && text[at + 1] !== "\n")) line++;
  }
  return line;
}

/** Tells UTF-16 by its byte-order mark or, without one, by the zero halves of ASCII characters. */
export function encodingOf(head: Uint8Array): Encoding {
  const [a, b, c, d] = head;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return "utf-8";
}

/** Decodes a text file and drops its byte-order mark. Bad sequences become U+FFFD. */
export function decodeText(input: Uint8Array | string): string {
  return typeof input === "string" ? input : new TextDecoder(encodingOf(input)).decode(input);
}

const exact = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Decodes a UTF-8 field exactly as it is stored, or gives `undefined` if it is not UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return exact.decode(bytes);
  } catch {
    return undefined;
  }
}

/** Escapes whatever could move the cursor, break the line or reorder the text on a terminal. */
export function printable(text: string): string {
  // Compiling the pattern below takes a millisecond, and most text is plain ASCII.
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(
    /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\u200b\u2060\ufeff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A short, printable quotation of text from a file, for an error message. */
export function quote(text: string): string {
  return `"${printable(text.length > 60 ? `${text.slice(0, 60)}...` : text)}"`;
}

/** The day of a moment, in UTC. */
export function showDate(date: Date): string {
  return date.toISOString().split("T")[0];
}
