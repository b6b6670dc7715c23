// Text files that hold keys: their comments, and the lines that are left once the keys are read.

import { KIB } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { blank, FILLER, FILLERS, lineAt, withoutCommentLines } from "../base/text.ts";
import { repairDashes } from "./dashes.ts";

export interface Line {
  /** Counted from 1. */
  readonly number: number;
  readonly text: string;
}

const MAX_OTHER_LINES = 100_000;
const BLOCK = new RegExp(
  `-----BEGIN[${FILLER}]([A-Z0-9${FILLER}]{1,200})-----[^-]*-----END[A-Z0-9${FILLER}]{1,201}-----`,
  "g",
);
const MARKER = /(BEGIN|END) [A-Z0-9 ]{0,80}(KEY|CERTIFICATE)/;
const OTHER_KEY = /\b(ssh-[\w@.-]{1,40}|ecdsa-sha2-[\w@.-]{1,40}) AAAA|^github:\w/;
/** A run of base64 or bech32 that is longer than a SHA-256. Hex may be a fingerprint. */
const ENCODED = /^(?!(0x)?[0-9a-f]+$)(?=.*\d)[a-z0-9+/=]{48,}$/i;
const OUR_MARKER = /(BEGIN|END) (PQSEAL|SARE|QCRYPTO) /;
const MAIL_HEADERS = /^(?:From |[\w-]{1,80}: )(?:.|\r?\n(?=.))*/;

/** Whether the text is a mail that was saved with its headers. */
export function isSavedMail(text: string): boolean {
  return /^From:? /im.test(MAIL_HEADERS.exec(text.slice(0, 64 * KIB))?.[0] ?? "");
}

/** The text in which to look for armored keys. A key that was commented out is gone from it. */
export function uncommented(text: string): string {
  const rest = withoutCommentLines(repairDashes(text));
  for (const { 0: remark, index } of rest.matchAll(/#(?!\d)[^\r\n]*/g)) {
    if (!/-----BEGIN [A-Z ]{1,80}KEY-----/.test(remark)) continue;
    throw new PqsealError(
      "malformed",
      `line ${lineAt(rest, index)} has a key after a #, which may or may not be meant as a ` +
        "comment; give it a line of its own",
    );
  }
  return rest;
}

/** Blanks the armored blocks that `wasRead` picks, and leaves one line for each other block. */
export function withoutBlocks(text: string, wasRead: (label: string) => boolean): string {
  return text.replace(BLOCK, (block, written) => {
    const label = written.replace(FILLERS, " ").trim();
    return (wasRead(label) ? "" : `BEGIN ${label}`) + blank(block);
  });
}

/**
 * The lines of `text` that are not blank. One that looks like a key is refused, because skipping it
 * would silently drop a recipient. `wasRead` picks the lines of unarmored keys already parsed.
 */
export function otherLines(text: string, wasRead: (encoded: string) => boolean): Line[] {
  // A saved mail has base64 of its own in headers and attachments, and may bring an OpenPGP key.
  const isMail = isSavedMail(text), lines: Line[] = [];
  let number = 1;
  for (const [, line, end] of text.matchAll(/([^\r\n]*)(\r\n?|\n|$)/g)) {
    const bare = line.replace(FILLERS, " ").trim();
    if (bare && !wasRead(bare)) {
      const isKey = isMail
        ? MARKER.test(bare) && OUR_MARKER.test(bare)
        : MARKER.test(bare) || OTHER_KEY.test(bare) || ENCODED.test(bare);
      if (isKey) {
        throw new PqsealError(
          "malformed",
          `line ${number} looks like a key, but is damaged or of a kind that cannot be used ` +
            "here; mend it, or put a # before it",
        );
      }
      if (lines.push({ number, text: line.trim() }) > MAX_OTHER_LINES) {
        throw new PqsealError("limit", `it has more than ${MAX_OTHER_LINES} lines beside its keys`);
      }
    }
    if (end) number++;
  }
  return lines;
}
