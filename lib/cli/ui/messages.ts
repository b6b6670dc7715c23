// Everything that is said on standard error. All of it is escaped, since it may hold others' text.

import { utf8 } from "../../../formats/base/bytes.ts";
import { printable } from "../../../formats/base/text.ts";
import { explain } from "./failure.ts";

/** Matches a secret key that was typed in place of a name, so that no message repeats it. */
const SECRET = new RegExp(
  [
    /AGE-SECRET-KEY-[\w-]{16,}/,
    /-----BEGIN [A-Z ]*KEY-----\s[\w\s+/=-]*/,
    // The 24 words of a paper backup. Our own sentences have punctuation or shorter words.
    /\b[a-z]{3,8}(?:\s+[a-z]{3,8}){23,}/,
  ].map(({ source }) => source).join("|"),
  "gi",
);

export interface Messages {
  /** From now on, only warnings and errors are printed. */
  beQuiet(): void;
  say(message: string): void;
  /** Says that the result may not be what the user meant. */
  warn(message: string): void;
  /** Names a better way to do what was asked. */
  hint(message: string): void;
  complain(error: unknown): void;
  /** Shows a line that the next status or message replaces. */
  showStatus(line: string): void;
  /** Writes text as it is, over any status line. The caller must have escaped it. */
  writeError(text: string): void;
  /** Keeps other files' messages off the line of a question, until the result is disposed of. */
  holdMessages(): Disposable;
}

export function messagesTo(
  stderr: { writeSync(bytes: Uint8Array): number },
  coloured: boolean,
): Messages {
  let quiet = false, statusShown = false, held: string[] | undefined;
  const writeLine = (line: string): void => held ? void held.push(line) : writeError(line);

  function writeError(text: string): void {
    let bytes = utf8(statusShown ? `\r\x1b[K${text}` : text);
    statusShown = false;
    try {
      while (bytes.length > 0) bytes = bytes.subarray(stderr.writeSync(bytes));
    } catch {
      // Standard error is closed, so there is nowhere to report this.
    }
  }

  function labelled(label: string, colour: number, message: string): void {
    writeLine(`${coloured ? `\x1b[1;${colour}m${label}\x1b[0m` : label} ${safe(message)}\n`);
  }

  return {
    writeError,
    beQuiet: () => void (quiet = true),
    say: (message) => quiet ? undefined : writeLine(`${safe(message)}\n`),
    warn: (message) => labelled("warning:", 33, message),
    hint: (message) => quiet ? undefined : labelled("hint:", 36, message),
    complain: (error) => labelled("pqseal:", 31, explain(error)),
    holdMessages() {
      const lines = held = [];
      return { [Symbol.dispose]: () => (held = undefined, lines.forEach(writeError)) };
    },
    showStatus(line) {
      if (quiet || held) return;
      writeError(line);
      statusShown = true;
    },
  };
}

function safe(message: string): string {
  return printable(message.replace(SECRET, "(a secret key)"));
}
