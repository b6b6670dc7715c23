// Everything that is said on standard error. All of it is escaped, since it may hold others' text.

import { utf8 } from "../../../formats/base/bytes.ts";
import { printable } from "../../../formats/base/text.ts";
import { explain } from "./failure.ts";

/** A key that was typed where a name belongs, and so would be repeated as one. */
const SECRET = /AGE-SECRET-KEY-[\w-]{16,}|-----BEGIN [A-Z ]*KEY-----\s[\w\s+/=-]*/gi;

let quiet = false;
let statusShown = false;

export function beQuiet(): void {
  quiet = true;
}

export function say(message: string): void {
  if (!quiet) writeError(`${safe(message)}\n`);
}

export function warn(message: string): void {
  writeError(`${paint("warning:", 33)} ${safe(message)}\n`);
}

/** Names a better way to do what was asked. */
export function hint(message: string): void {
  if (!quiet) writeError(`${paint("hint:", 36)} ${safe(message)}\n`);
}

export function complain(error: unknown): void {
  writeError(
    `${paint("pqseal:", 31)} ${safe(explain(error))}\n`,
  );
}

/** Shows a line that the next status or message replaces. */
export function showStatus(line: string): void {
  if (quiet) return;
  writeError(line);
  statusShown = true;
}

/** Writes text that is already safe, over any status line. */
export function writeError(text: string): void {
  let bytes = utf8(statusShown ? `\r\x1b[K${text}` : text);
  statusShown = false;
  try {
    while (bytes.length > 0) bytes = bytes.subarray(Deno.stderr.writeSync(bytes));
  } catch {
    // With standard error gone, only the exit status can speak.
  }
}

function safe(message: string): string {
  return printable(message.replace(SECRET, "(a secret key)"));
}

function paint(text: string, colour: number): string {
  return Deno.noColor || !Deno.stderr.isTerminal() ? text : `\x1b[1;${colour}m${text}\x1b[0m`;
}
