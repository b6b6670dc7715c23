// Runs the command as it is installed, with the real age and its plugins on the PATH.

import assert from "node:assert/strict";
import { installedAge, installedAgePlugins } from "../interop/peers/age.ts";
import { quote, runInPty } from "../pty.ts";
import { INSTALLED, Session } from "./session.ts";

const age = installedAge(), plugins = installedAgePlugins();

export const NO_SH = Deno.build.os === "windows" && "it needs sh";
export const NO_AGE = NO_SH ||
  (!(age && plugins) && "age is missing; `deno run -A tests/interop/peers/age.ts` installs it");
export const PEER_PATH = `${plugins}:${age?.env.PATH ?? Deno.env.get("PATH")}`;

export class InstalledSession extends Session {
  constructor() {
    super();
    this.program("pqseal", `exec ${quote(...INSTALLED)} "$@"`);
    this.env.PATH = `${this.home}:${PEER_PATH}`;
    this.write("a", "hello\n");
  }

  /** Puts a shell script on the PATH. */
  program(name: string, script: string) {
    Deno.writeTextFileSync(`${this.home}/${name}`, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }

  /** Runs a line of `sh` that must succeed, and say `message` on standard error. */
  async works(line: string, message?: RegExp) {
    const result = await this.shell(`unset -f pqseal; set -e; ${line}`);
    assert.equal(result.code, 0, `${line}\n${result.stderr}`);
    if (message) assert.match(result.stderr, message);
    return result;
  }

  /** Runs a line of `sh` that must print the file `a`. */
  async opens(line: string, message?: RegExp) {
    const result = await this.works(line, message);
    assert.equal(result.stdout, "hello\n", `${line}\n${result.stderr}`);
    return result;
  }

  /** Runs a line of `sh` that must fail with `message`, and write nothing. */
  async refuses(line: string, message: RegExp) {
    const before = this.list(), result = await this.shell(`unset -f pqseal; ${line}`);
    assert.match(result.stderr, message);
    assert.doesNotMatch(result.stderr, /^\s+at .*:\d+:\d+|Uncaught/m);
    assert.deepEqual([result.code, result.stdout, this.list()], [1, "", before]);
    return result;
  }

  typing(line: string, answers: [string, string][]) {
    return runInPty(line, { answers, cwd: this.folder, env: this.env });
  }
}
