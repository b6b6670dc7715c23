// Questions go to the terminal itself, so that standard input stays free for data.

import { utf8 } from "../../../formats/base/bytes.ts";
import { decodeUtf8, printable } from "../../../formats/base/text.ts";
import { discardUnfinished } from "../../fs/output.ts";
import { Failure } from "./failure.ts";
import { writeError } from "./messages.ts";

const CTRL_C = 0x03, CTRL_D = 0x04, CTRL_U = 0x15, ERASE = [0x08, 0x7f], ENTER = [0x0a, 0x0d];

const WINDOWS = Deno.build.os === "windows";

let terminal: Deno.FsFile | null | undefined;
let screen: Deno.FsFile | undefined;
let hidden = false;

/** Opens the terminal for writing, which takes every permission and so must come first. */
export function openScreen(): void {
  if (Deno.stderr.isTerminal() || Deno.stdout.isTerminal()) return;
  try {
    screen = Deno.openSync(WINDOWS ? "CONOUT$" : "/dev/tty", { write: true });
  } catch {
    // There is no terminal, or no way to show a question on it.
  }
}

/** Whether there is a person to ask, who would also see the question. */
export function canAsk(): boolean {
  if (terminal !== undefined) return terminal !== null;
  try {
    const seen = screen || Deno.stderr.isTerminal() || Deno.stdout.isTerminal();
    // Windows changes a console's mode only through a handle that can also write.
    terminal = seen
      ? Deno.openSync(WINDOWS ? "CONIN$" : "/dev/tty", { read: true, write: WINDOWS })
      : null;
  } catch {
    terminal = null;
  }
  return terminal !== null;
}

/** Turns the echo back on. */
function restoreTerminal(): void {
  if (!hidden) return;
  hidden = false;
  try {
    terminal?.setRaw(false);
  } catch {
    // The terminal has hung up.
  }
  show("\n");
}

/** A question in a redirected standard error would look like a hang. */
function show(text: string): void {
  if (Deno.stderr.isTerminal()) return writeError(text);
  try {
    const sink = screen ?? Deno.stdout;
    for (let rest = utf8(text); rest.length > 0;) rest = rest.subarray(sink.writeSync(rest));
  } catch {
    // The terminal has hung up.
  }
}

export async function ask(question: string): Promise<string> {
  show(printable(question));
  return (await readLine()).trim();
}

/** Asks without showing the answer. */
export async function askSecret(question: string): Promise<string> {
  writeError("");
  terminal!.setRaw(true);
  hidden = true;
  try {
    show(printable(question));
    return await readLine();
  } finally {
    restoreTerminal();
  }
}

/** Reads byte by byte, so that nothing typed ahead for the next question is swallowed. */
async function readLine(): Promise<string> {
  const line: number[] = [], byte = new Uint8Array(1);
  while (true) {
    if (await terminal!.read(byte) === null || (byte[0] === CTRL_D && line.length === 0)) {
      throw new Failure("the question was not answered");
    }
    // Windows ends a line that it echoes with CR LF.
    if (!hidden && byte[0] === 0x0d) continue;
    if (ENTER.includes(byte[0])) break;
    if (byte[0] === CTRL_C) interrupt();
    else if (byte[0] === CTRL_U) line.length = 0;
    else if (ERASE.includes(byte[0])) {
      line.length = Math.max(line.findLastIndex(startsCharacter), 0);
    } else if (byte[0] !== CTRL_D) line.push(byte[0]);
  }
  const text = decodeUtf8(Uint8Array.from(line));
  if (text === undefined) throw new Failure("the terminal is not set to UTF-8");
  return text;
}

function startsCharacter(byte: number): boolean {
  return (byte & 0xc0) !== 0x80;
}

/** Ends the process as a signal or Ctrl-C should: no temporary file stays, and the echo is on. */
export function interrupt(): never {
  discardUnfinished();
  restoreTerminal();
  writeError("");
  Deno.exit(130);
}
