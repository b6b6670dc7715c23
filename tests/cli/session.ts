// Runs the real command in a folder and keyring of its own, so that a test reads like a transcript.

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { bytes, text } from "../helpers.ts";
import { quote, runInPty } from "../pty.ts";

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The command, with the permissions that it is meant to need and no more. */
export const PQSEAL = [
  Deno.execPath(),
  "run",
  "--no-prompt",
  // Deno would draw a progress bar of its own on a terminal.
  "--quiet",
  "--allow-read",
  "--allow-write",
  "--allow-env",
  `--config=${inProject("deno.json")}`,
  inProject("cli.ts"),
];

/** The command as it is installed: it starts with every permission. */
export const INSTALLED = [...PQSEAL.slice(0, 4), "--allow-all", ...PQSEAL.slice(7)];

/** Where Deno keeps its packages, which it would look for under the changed HOME. */
const DENO_DIR = Deno.env.get("DENO_DIR") ?? JSON.parse(
  text(new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout),
).denoDir;

interface Options {
  input?: string | Uint8Array;
  env?: Record<string, string>;
}

/** A command line: an array of words, or a string that is split at spaces. */
type Line = string | string[];
const wordsOf = (line: Line) => typeof line === "string" ? line.split(" ").filter(Boolean) : line;

export class Session {
  /** The working folder. HOME is beside it, with the keyring inside. */
  readonly folder: string;
  readonly home: string;
  readonly env: Record<string, string>;
  /** What `spawn` starts. A session that needs every permission has `INSTALLED` here. */
  readonly command: readonly string[] = PQSEAL;
  readonly #root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "pqseal-test-" }));

  constructor() {
    Deno.mkdirSync(this.folder = `${this.#root}/work`);
    Deno.mkdirSync(this.home = `${this.#root}/home`);
    this.env = {
      DENO_DIR,
      DENO_NO_UPDATE_CHECK: "1",
      HOME: this.home,
      USERPROFILE: this.home,
      NO_COLOR: "1",
      PQSEAL_HOME: `${this.home}/keyring`,
      PQSEAL_PASSPHRASE: "",
      PQSEAL_NEW_PASSPHRASE: "",
    };
  }

  [Symbol.dispose]() {
    Deno.removeSync(this.#root, { recursive: true });
  }

  path(name: string) {
    return `${this.folder}/${name}`;
  }

  write(name: string, data: string | Uint8Array) {
    Deno.mkdirSync(this.path(name).replace(/[^/]*$/, ""), { recursive: true });
    Deno.writeFileSync(this.path(name), typeof data === "string" ? bytes(data) : data);
  }

  read(name: string) {
    return Deno.readFileSync(this.path(name));
  }

  text(name: string) {
    return text(this.read(name));
  }

  /** The names in a folder, hidden ones too. */
  list(folder = ".") {
    return [...Deno.readDirSync(this.path(folder))].map(({ name }) => name).sort();
  }

  spawn(line: Line, env: Options["env"] = {}) {
    return new Deno.Command(this.command[0], {
      args: [...this.command.slice(1), ...wordsOf(line)],
      cwd: this.folder,
      env: { ...this.env, ...env },
      // Without a session of its own, it would ask on the terminal that the tests are run from.
      detached: true,
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  }

  /** Runs a command to its end, whatever its status. No run may show a stack trace. */
  async run(line: Line, { input = "", env }: Options = {}) {
    const child = this.spawn(line, env);
    // The command may end without reading its input.
    const fed = new Blob([input as BlobPart]).stream().pipeTo(child.stdin).catch(() => {});
    const [{ code, stdout, stderr }] = await Promise.all([child.output(), fed]);
    const result = { code, data: stdout, stdout: text(stdout), stderr: text(stderr) };
    assert.doesNotMatch(result.stderr, /^\s+at .*:\d+:\d+|Uncaught|panicked/m);
    return result;
  }

  /** Runs a command that must succeed, and say `message` on standard error. */
  async ok(line: Line, message?: RegExp, options?: Options) {
    const result = await this.run(line, options);
    assert.equal(result.code, 0, `pqseal ${wordsOf(line).join(" ")}\n${result.stderr}`);
    if (message) assert.match(result.stderr, message);
    return result;
  }

  /** Runs a command that must fail with `message`, and leave the folder's names as they were. */
  async fails(line: Line, message: RegExp, options: Options & { code?: number } = {}) {
    const before = this.list();
    const result = await this.run(line, options);
    assert.match(result.stderr, message);
    assert.equal(result.code, options.code ?? 1, result.stderr);
    assert.deepEqual(this.list(), before);
    return result;
  }

  /** Starts a line of `sh`, in which `pqseal` is the command. `$PQSEAL` and `$INSTALLED` are for `eval`. */
  spawnShell(line: string) {
    return new Deno.Command("sh", {
      args: ["-c", `pqseal() { ${quote(...PQSEAL)} "$@"; }; ${line}`],
      cwd: this.folder,
      env: { ...this.env, PQSEAL: quote(...PQSEAL), INSTALLED: quote(...INSTALLED) },
      detached: true,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  }

  /** Runs a line of `sh` to its end, for pipes and redirections. */
  async shell(line: string) {
    const { code, stdout, stderr } = await this.spawnShell(line).output();
    return { code, data: stdout, stdout: text(stdout), stderr: text(stderr) };
  }

  /** Runs a command on a pseudo-terminal, typing each answer at its prompt. */
  onTerminal(line: Line, answers: [string, string][] = []) {
    return runInPty([...PQSEAL, ...wordsOf(line)], { answers, cwd: this.folder, env: this.env });
  }
}
