// Questions go to the terminal itself, so that standard input stays free for data.

import { utf8 } from "../../../formats/base/bytes.ts";
import { decodeUtf8, printable } from "../../../formats/base/text.ts";
import type { Prompts } from "../host.ts";
import { consoleDescriptor, consoleKeyboard, type Keyboard } from "./console.ts";
import { Failure } from "./failure.ts";
import type { Messages } from "./messages.ts";

const CTRL_C = 0x03, CTRL_D = 0x04, CTRL_U = 0x15, ERASE = [0x08, 0x7f], ENTER = [0x0a, 0x0d];

const WINDOWS = Deno.build.os === "windows";

/** Call it before permissions are given up: opening the terminal may take all of them. */
export function openTerminal(
  { writeError, holdMessages }: Messages,
  onCtrlC: () => void,
): Prompts & { restoreEcho(): void } {
  const screen = openScreen();
  const seen = screen !== undefined || Deno.stderr.isTerminal() || Deno.stdout.isTerminal();
  const descriptor = WINDOWS && seen ? consoleDescriptor() : undefined;
  let terminal: Keyboard | null | undefined, hidden = false;

  function canAsk(): boolean {
    if (terminal !== undefined) return terminal !== null;
    try {
      if (WINDOWS) terminal = descriptor === undefined ? null : consoleKeyboard(descriptor);
      else terminal = seen ? Deno.openSync("/dev/tty") : null;
    } catch {
      terminal = null;
    }
    return terminal !== null;
  }

  function restoreEcho(): void {
    if (!hidden) return;
    hidden = false;
    try {
      terminal?.setRaw(false);
    } catch {
      // The terminal has hung up.
    }
    show("\n");
  }

  /** Writes to the terminal: a question in a redirected standard error would look like a hang. */
  function show(text: string): void {
    if (Deno.stderr.isTerminal()) return writeError(text);
    try {
      const sink = screen ?? Deno.stdout;
      for (let rest = utf8(text); rest.length > 0;) rest = rest.subarray(sink.writeSync(rest));
    } catch {
      // The terminal has hung up.
    }
  }

  async function ask(question: string): Promise<string> {
    show(printable(question));
    return (await readLine()).trim();
  }

  async function askSecret(question: string): Promise<string> {
    using _ = holdMessages();
    writeError("");
    terminal!.setRaw(true);
    hidden = true;
    try {
      show(printable(question));
      return await readLine();
    } finally {
      restoreEcho();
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
      if (byte[0] === CTRL_C) onCtrlC();
      else if (byte[0] === CTRL_U) line.length = 0;
      else if (ERASE.includes(byte[0])) {
        line.length = Math.max(line.findLastIndex(startsCharacter), 0);
      } else if (byte[0] !== CTRL_D) line.push(byte[0]);
    }
    const text = decodeUtf8(Uint8Array.from(line));
    if (text === undefined) throw new Failure("the terminal is not set to UTF-8");
    return text;
  }

  return { canAsk, ask, askSecret, restoreEcho };
}

/** The terminal to show questions on, if both standard output and standard error are redirected. */
function openScreen(): Deno.FsFile | undefined {
  if (Deno.stderr.isTerminal() || Deno.stdout.isTerminal()) return undefined;
  try {
    return Deno.openSync(WINDOWS ? "CONOUT$" : "/dev/tty", { write: true });
  } catch {
    return undefined;
  }
}

function startsCharacter(byte: number): boolean {
  return (byte & 0xc0) !== 0x80;
}
