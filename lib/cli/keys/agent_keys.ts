// Uses keys through the agent, and unlocks them here whenever the agent is of no use.

import type { AnySecretKey } from "../../keys/key.ts";
import type { MasterKey } from "../../keys/master_key.ts";
import type { PublicKey } from "../../keys/public_key.ts";
import type { Signer } from "../../keys/signer.ts";
import { AgentClient, NotHeld } from "../../services/agent/client.ts";
import { AgentError } from "../../services/agent/socket.ts";
import type { Unwrapper } from "../../slots/wrapper.ts";
import type { Context } from "../context.ts";
import { explain } from "../ui/failure.ts";
import { showSpan } from "./agent_timeout.ts";
import { type AgentKeys, type OwnKey, remember } from "./cache.ts";

type Usable = Signer & Unwrapper;

/** Asks the agent what it holds. If it cannot say, there is one warning and no agent. */
export async function agentKeys(
  context: Context,
  reached: Deno.Conn | Error,
): Promise<AgentKeys | undefined> {
  let failed = false;
  function giveUp(error: unknown): undefined {
    if (!failed) context.warn(`going on without the agent: ${explain(error)}`);
    failed = true;
  }
  // Whoever runs pqseal without the network has chosen to do without the agent.
  if (reached instanceof Deno.errors.NotCapable) return undefined;
  if (reached instanceof Error) return giveUp(reached);
  const client = new AgentClient(reached);
  const state = await client.manage({ type: "list" }).catch(giveUp);
  if (!state) return undefined;

  const holds = (key: OwnKey): boolean =>
    state.keys.some((held) => held.key === key.publicKey?.fingerprint);
  const unlockedHere = new Map<string, Promise<MasterKey>>();
  const unlockHere = (key: OwnKey): Promise<MasterKey> =>
    remember(unlockedHere, key.publicKey!.fingerprint, async () => {
      const { secret } = await key.open();
      // A script's passphrase is for that run alone. Only one that a person typed is passed on.
      if (!failed && await context.passphrases.supplied() === undefined) await handOver(key);
      return secret as MasterKey;
    });

  async function handOver({ publicKey, passphrase, label }: OwnKey): Promise<void> {
    const { maxWorkFactor } = context.passphrases;
    const after = await client
      .manage({ type: "add", key: publicKey!.fingerprint, passphrase, maxWorkFactor })
      .catch(giveUp);
    if (after) context.say(`the agent holds ${label} for ${showSpan(after.timeout)}`);
  }

  function throughAgent(key: OwnKey): AnySecretKey & Usable {
    const remote = client.key(key.publicKey as PublicKey), { publicKey } = remote;
    async function use<T>(work: (key: Usable) => Promise<T>): Promise<T> {
      try {
        if (!unlockedHere.has(publicKey.fingerprint)) return await work(remote);
      } catch (error) {
        if (!(error instanceof AgentError)) throw error;
        if (!(error instanceof NotHeld)) giveUp(error);
      }
      return await work(await unlockHere(key));
    }
    return {
      publicKey,
      unwrap: (...call) => use((key) => key.unwrap(...call)),
      sign: (...call) => use((key) => key.sign(...call)),
      export: async (options) => await (await key.open()).secret.export(options),
    };
  }

  return { holds, secretOf: async (key) => holds(key) ? throughAgent(key) : await unlockHere(key) };
}
