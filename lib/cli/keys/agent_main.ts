// The agent's own process. It reports one line on standard output, for agent_launch.ts.

import { utf8 } from "../../../formats/base/bytes.ts";
import { Keyring } from "../../keyring/keyring.ts";
import { type Post, serve, takePost } from "../../services/agent/server.ts";
import { Vault } from "../../services/agent/vault.ts";
import { dropAgentPermissions } from "../permissions.ts";
import { listenForSignals } from "../signals.ts";
import { explain } from "../ui/failure.ts";
import { parseTimeout } from "./agent_timeout.ts";

export async function agentMain(seconds: string): Promise<number> {
  const stopping = new AbortController();
  listenForSignals(() => stopping.abort());
  let post: Post | undefined, vault: Vault;
  try {
    const keyring = new Keyring();
    vault = new Vault(keyring, parseTimeout(`${seconds}s`));
    post = takePost(keyring.path);
    dropAgentPermissions(keyring.path);
  } catch (error) {
    return report(explain(error)), 1;
  }
  report(post ? "listening" : "taken");
  if (post) await serve(post, vault, stopping.signal);
  return 0;
}

function report(line: string): void {
  Deno.stdout.writeSync(utf8(`${line}\n`));
}
