// Finds and runs the program of an age plugin.

import { concat, EMPTY, KIB } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { quote } from "../../../formats/base/text.ts";
import { folderOf } from "../../fs/paths.ts";
import { findProgram } from "../programs.ts";
import { MAX_TOTAL, type Stanza, StanzaReader } from "./stanzas.ts";

/** How long a plugin may take to let go of its hardware once its input has ended, in ms. */
const GRACE = 2000;
/** How much of the end of its standard error is kept, to say why it died. */
const LAST_WORDS = KIB;

/** The program's path. A relative folder of `path`, such as `.`, is never searched. */
export function findPlugin(program: string, path = ""): string {
  if (!/^age-plugin-[\w.+-]+$/.test(program)) {
    throw cannotUse(`${quote(program)} is no plugin's name`);
  }
  if (Deno.permissions.querySync({ name: "run" }).state !== "granted") {
    throw cannotUse(
      `a key needs the plugin ${program}, and this run may not start programs; ` +
        "install pqseal, or give Deno --allow-run",
    );
  }
  const found = findProgram(program, path, [".exe", ".cmd", ".bat"]);
  if (found) return found;
  throw cannotUse(
    `a key needs the plugin ${program}, which is not on the PATH (relative folders do not count)`,
  );
}

/** Never `malformed` or `truncated`, which would blame the encrypted file. */
export function cannotUse(message: string): PqsealError {
  return new PqsealError("unsupported", message);
}

/** A running plugin. It outlives neither its disposal nor this process. */
export class Program {
  readonly #name: string;
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #output: ReadableStreamDefaultReader<Uint8Array>;
  readonly #errors: ReadableStreamDefaultReader<Uint8Array>;
  readonly #stanzas: StanzaReader;
  readonly #drained: Promise<void>;
  #lastWords = EMPTY;
  #flooded = false;
  #afterExit?: ReturnType<typeof setTimeout>;

  constructor(name: string, path: string, stateMachine: string, signal?: AbortSignal) {
    this.#name = name;
    try {
      this.#child = new Deno.Command(path, {
        args: [`--age-plugin=${stateMachine}`],
        // The current folder may be a stranger's, and a script could load files from it.
        cwd: folderOf(path),
        // Only our own plugin has any use for the keyring's passphrase.
        env: name === "age-plugin-pqseal"
          ? {}
          : { PQSEAL_PASSPHRASE: "", PQSEAL_NEW_PASSPHRASE: "" },
        stdin: "piped",
        stdout: "piped",
        stderr: "piped",
        signal,
      }).spawn();
    } catch (error) {
      throw cannotUse(`cannot start ${path}: ${error instanceof Error ? error.message : error}`);
    }
    // A signal handler exits the process at once, and only this event still runs then.
    addEventListener("unload", this.#kill);
    this.#input = this.#child.stdin.getWriter();
    this.#output = this.#child.stdout.getReader();
    this.#errors = this.#child.stderr.getReader();
    this.#stanzas = new StanzaReader(piecesOf(this.#output), name);
    this.#drained = this.#drainErrors();
    // The output of a dead plugin never ends while a process that it left behind holds the pipe.
    this.#child.status.then(() => {
      this.#afterExit = setTimeout(() => this.#output.cancel().catch(() => {}), GRACE);
    });
  }

  /** Does not wait, since a plugin may write before it reads. If it has died, `read` says so. */
  send(stanza: Uint8Array): void {
    this.#input.write(stanza).catch(() => {});
  }

  async read(): Promise<Stanza> {
    try {
      return await this.#stanzas.read();
    } catch (error) {
      if (!(error instanceof PqsealError) || error.code === "limit") throw error;
      throw cannotUse(error.code === "truncated" ? await this.#whyEnded() : error.message);
    }
  }

  /** Ends the plugin's input, and kills it if it does not exit by itself. */
  async finish(): Promise<Deno.CommandStatus> {
    this.#input.close().catch(() => {});
    let timer;
    const late = new Promise((resolve) => timer = setTimeout(resolve, GRACE));
    await Promise.race([this.#child.status, late]);
    clearTimeout(timer);
    this.#kill();
    return await this.#child.status;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#kill();
    await this.#child.status;
    clearTimeout(this.#afterExit);
    removeEventListener("unload", this.#kill);
    // A process that the plugin left behind, such as an agent, may still hold the pipes open.
    this.#input.abort().catch(() => {});
    await Promise.allSettled([this.#output.cancel(), this.#errors.cancel()]);
  }

  readonly #kill = (): void => {
    try {
      this.#child.kill("SIGKILL");
    } catch {
      // It has ended already.
    }
  };

  async #drainErrors(): Promise<void> {
    let total = 0;
    for await (const piece of piecesOf(this.#errors)) {
      this.#lastWords = concat([this.#lastWords, piece]).subarray(-LAST_WORDS);
      if ((total += piece.length) <= MAX_TOTAL) continue;
      this.#flooded = true;
      this.#kill();
      return await this.#output.cancel();
    }
  }

  async #whyEnded(): Promise<string> {
    const { code, signal } = await this.finish();
    const timer = setTimeout(() => this.#errors.cancel(), GRACE);
    await this.#drained;
    clearTimeout(timer);
    if (this.#flooded) return `${this.#name} wrote to standard error without end`;
    const words = new TextDecoder().decode(this.#lastWords).trim().replace(/\s*\n\s*/g, "; ");
    return `${this.#name} ended before it had finished (${signal ?? `status ${code}`})` +
      (words && `: ${words}`);
  }
}

async function* piecesOf(
  reader: ReadableStreamDefaultReader<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  for (let next; !(next = await reader.read()).done;) yield next.value;
}
