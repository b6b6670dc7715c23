/** Runs a command on a real pseudo-terminal, through util-linux's `script`, and answers prompts. */

export const CTRL_C = "\x03";
export const CTRL_D = "\x04";

/** Whether {@linkcode runInPty} works here. Other systems' `script` takes other flags. */
export const hasPty: boolean = (() => {
  try {
    const args = ["-qec", "test -t 0", "/dev/null"];
    return new Deno.Command("script", { args, env: { SHELL: "/bin/sh" } }).outputSync().success;
  } catch {
    return false;
  }
})();

export interface PtyOptions {
  /**
   * Text to wait for, then what to type, in order. Enter follows each answer, unless the answer
   * ends in {@linkcode CTRL_C} or {@linkcode CTRL_D}.
   */
  readonly answers?: readonly (readonly [prompt: string, answer: string])[];
  readonly cwd?: string;
  /** Added to this process's environment. */
  readonly env?: Readonly<Record<string, string>>;
  /** How long to wait between a prompt and its answer. */
  readonly pauseMs?: number;
  /** For the whole run; one minute by default. */
  readonly timeoutMs?: number;
}

export interface PtyResult {
  /** The exit status, or 128 plus the number of the signal that ended the command. */
  readonly code: number;
  /** All that the terminal showed, echoed typing included, with CR LF turned into LF. */
  readonly transcript: string;
}

/** Quotes arguments for use in a shell line. */
export function quote(...args: readonly string[]): string {
  return args.map((arg) => `'${arg.replaceAll("'", `'\\''`)}'`).join(" ");
}

/**
 * Runs a program with its arguments or, given a string, a line of `sh`: in `cat a | tool`, the
 * tool's standard input is a pipe while `/dev/tty` is the terminal. The shell outlives Ctrl-C, so
 * `tool; stty -a` shows how an interrupted tool left the terminal.
 *
 * Throws, with the transcript, if time runs out or the command ends before one of the prompts.
 */
export async function runInPty(
  command: string | readonly string[],
  { answers = [], cwd, env, pauseMs, timeoutMs = 60_000 }: PtyOptions = {},
): Promise<PtyResult> {
  const line = typeof command === "string" ? command : `exec ${quote(...command)}`;
  const child = new Deno.Command("script", {
    // With no terminal of its own to copy, `script` would leave the size at 0 by 0.
    args: ["-qec", `stty rows 24 cols 80; trap : INT; ${line}`, "/dev/null"],
    cwd,
    env: { TERM: "xterm", ...env, SHELL: "/bin/sh" },
    stdin: "piped",
    stdout: "piped",
  }).spawn();

  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    child.kill("SIGKILL"); // the terminal hangs up, which ends the command too
  }, timeoutMs);

  // The keyboard stays open to the end, because `script` passes its closing on as Ctrl-D.
  const keyboard = child.stdin.getWriter();
  let shown = "", searchFrom = 0, answered = 0;
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    shown += text;
    for (const [prompt, answer] of answers.slice(answered)) {
      const at = shown.indexOf(prompt, searchFrom);
      if (at < 0) break;
      searchFrom = at + prompt.length;
      answered++;
      const keys = answer.endsWith(CTRL_C) || answer.endsWith(CTRL_D) ? answer : `${answer}\r`;
      if (pauseMs) await new Promise((resolve) => setTimeout(resolve, pauseMs));
      // A write fails only when the command has ended, and the result then says how.
      await keyboard.write(new TextEncoder().encode(keys)).catch(() => {});
    }
  }
  const { code } = await child.status;
  clearTimeout(timer);
  await keyboard.close().catch(() => {});

  const transcript = shown.replace(/\r+\n/g, "\n");
  const unseen = answers.at(answered)?.[0];
  if (timedOut || unseen !== undefined) {
    const outcome = timedOut ? `timed out after ${timeoutMs} ms` : `exited with ${code}`;
    const expected = unseen === undefined ? "" : ` before the prompt ${JSON.stringify(unseen)}`;
    throw new Error(`${line} ${outcome}${expected}; the terminal showed:\n${transcript}`);
  }
  return { code, transcript };
}
