// Decides whether a key is used through the agent. With no agent running, none of its code is loaded.

import type { Context } from "../context.ts";
import type { AgentKeys, OwnKey } from "./cache.ts";

/** Only the keyring's protected keys of pqseal's own format go through the agent. */
export async function agentFor(context: Context, key: OwnKey): Promise<AgentKeys | undefined> {
  const { agent } = context;
  if (!agent || !key.locked || key.path !== undefined || key.publicKey?.format !== "pqseal") {
    return undefined;
  }
  return await (context.keyring.agent ??= import("./agent_keys.ts")
    .then(({ agentKeys }) => agentKeys(context, agent)));
}
