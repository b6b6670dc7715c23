// A session with the real gpg in a home of its own, and the command with the permission to run it.

import assert from "node:assert/strict";
import { text } from "../helpers.ts";
import { quote } from "../pty.ts";
import { INSTALLED, Session } from "./session.ts";

export function lacks(program: string) {
  const { success } = new Deno.Command("sh", { args: ["-c", 'command -v "$0"', program] })
    .outputSync();
  return !success && `${program} is not installed`;
}

export const NO_GPG = Deno.build.os === "windows" ? "it needs a POSIX shell" : lacks("gpg");

export class GnupgSession extends Session {
  override readonly command = INSTALLED;

  constructor() {
    super();
    Deno.mkdirSync(this.env.GNUPGHOME = `${this.home}/gnupg`, { mode: 0o700 });
    this.env.GPG_TTY = "";
  }

  override [Symbol.dispose]() {
    new Deno.Command("gpgconf", { args: ["--kill", "all"], env: this.env }).outputSync();
    super[Symbol.dispose]();
  }

  /** Runs lines of `sh` that must succeed. In them `g` is a gpg that asks nothing. */
  async script(lines: string) {
    const { code, stdout, stderr } = await this.spawnShell(`set -e
      pqseal() { ${quote(...INSTALLED)} "$@"; }
      g() { gpg --batch --yes --quiet --trust-model always --pinentry-mode loopback --passphrase "" "$@"; }
      ${lines}`).output();
    assert.equal(code, 0, `${lines}\n${text(stderr)}`);
    return text(stdout);
  }
}
