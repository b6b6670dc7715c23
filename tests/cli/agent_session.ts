// A session that may start an agent, and that leaves none running however the test ends.

import { text } from "../helpers.ts";
import { quote } from "../pty.ts";
import { INSTALLED, Session } from "./session.ts";

export class AgentSession extends Session {
  get agentFolder() {
    return `${this.env.PQSEAL_HOME}/agent`;
  }

  /** The process that holds the lock of this session's own keyring, if one does. */
  agentProcess(): number | undefined {
    try {
      using lock = Deno.openSync(`${this.agentFolder}/lock`);
      if (lock.tryLockSync(false)) return undefined;
      return Number(text(Deno.readFileSync(`${this.agentFolder}/lock`))) || undefined;
    } catch {
      return undefined;
    }
  }

  /** Runs a line of `sh` in which `pqseal` has every permission, as it has when it is installed. */
  installed(line: string) {
    return this.shell(`pqseal() { ${quote(...INSTALLED)} "$@"; }; ${line}`);
  }

  async killAgent() {
    const id = this.agentProcess();
    if (id) Deno.kill(id, "SIGKILL");
    while (id && this.agentProcess() === id) await new Promise((done) => setTimeout(done, 10));
  }

  async [Symbol.asyncDispose]() {
    await this.killAgent();
    this[Symbol.dispose]();
  }
}
