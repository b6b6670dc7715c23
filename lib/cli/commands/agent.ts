import { hasCode } from "../../../formats/base/error.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { join } from "../../fs/paths.ts";
import { AgentClient } from "../../services/agent/client.ts";
import type { State } from "../../services/agent/protocol.ts";
import { AgentError, agentFolder, dial, LOCK, sweep } from "../../services/agent/socket.ts";
import { passphraseAttempts, wrongPassphrase } from "../../slots/passphrase.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { launchAgent } from "../keys/agent_launch.ts";
import { DEFAULT_TIMEOUT, parseTimeout, showSpan } from "../keys/agent_timeout.ts";
import type { OwnKey } from "../keys/cache.ts";
import { keyringEntries, keyringOf } from "../keys/keyring.ts";
import { checkReadable } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { describeEntry } from "../ui/names.ts";
import { print, printJson } from "../ui/print.ts";

/** In milliseconds: how long another agent may take to finish starting or stopping. */
const SETTLING_TIME = 5000;

export async function start(args: Args, context: Context): Promise<void> {
  const timeout = args.has("timeout") ? parseTimeout(args.required("timeout")) : undefined;
  await withAgent(context, "cannot start the agent", async () => {
    const { connection, started } = await ensureAgent(context, timeout);
    using client = new AgentClient(connection);
    const state = await client.manage(
      timeout ? { type: "timeout", seconds: timeout } : { type: "list" },
    );
    const what = started ? "started the agent" : "the agent is running already";
    context.say(`${what}; it forgets a key ${showSpan(state.timeout)} after it is added`);
  });
}

export async function add(args: Args, context: Context): Promise<void> {
  checkPlatform();
  const key = await findOwnKey(context, args.operands.at(0));
  await withAgent(context, `cannot add ${key.label} to the agent`, async () => {
    if (key.path !== undefined) {
      throw new Failure("it holds only the keyring's keys; `pqseal key import` puts one there");
    }
    const { format } = key.publicKey!;
    if (format !== "pqseal") throw new Failure(`it holds only pqseal's keys, and no ${format} key`);
    await checkReadable(key);
    const { connection, started } = await ensureAgent(context);
    using client = new AgentClient(connection);
    // Nobody should type a passphrase for an agent that hangs.
    await client.manage({ type: "list" });
    if (started) context.say("started the agent");
    const { timeout } = await unlockInAgent(context, client, key);
    context.say(`the agent holds ${key.label} for ${showSpan(timeout)}`);
    if (!key.locked) context.hint("the key has no passphrase; `pqseal key passphrase` sets one");
  });
}

export async function list(args: Args, context: Context): Promise<void> {
  const state = await askIfRunning(context, "list", "cannot list the agent's keys");
  const entries = await keyringEntries(context);
  const held = (state?.keys ?? []).flatMap(({ key, secondsLeft }) =>
    entries.filter(({ fingerprint }) => fingerprint === key).map((entry) => ({
      entry,
      secondsLeft,
    }))
  );
  if (args.has("json")) {
    const rows = held.map(({ entry: { fingerprint, alias, name, email }, secondsLeft }) => (
      { fingerprint, alias, name, email, secondsLeft }
    ));
    return await printJson(context, rows);
  }
  if (held.length === 0) context.say(state ? "the agent holds no key" : "no agent is running");
  await print(
    context,
    held.flatMap(({ entry, secondsLeft }) => [
      entry.fingerprint,
      `  ${describeEntry(entry)}: ${showSpan(secondsLeft)} left`,
    ]),
  );
}

export async function lock(_args: Args, context: Context): Promise<void> {
  const state = await askIfRunning(context, "lock", "cannot lock the agent");
  context.say(state ? "the agent has forgotten every key" : "no agent is running");
}

export async function stop(_args: Args, context: Context): Promise<void> {
  const state = await askIfRunning(context, "stop", "cannot stop the agent");
  const home = context.keyringFolder();
  // If the lock stays taken, it is by an agent that someone has started since.
  for (let tries = 20; home && !sweep(home) && state && tries > 0; tries--) await pause();
  context.say(state ? "stopped the agent" : "no agent is running");
}

function askIfRunning(
  context: Context,
  type: "list" | "lock" | "stop",
  what: string,
): Promise<State | undefined> {
  return withAgent(context, what, async () => {
    if (context.agent instanceof Error) throw context.agent;
    if (!context.agent) return undefined;
    using client = new AgentClient(context.agent);
    return await client.manage({ type });
  });
}

/** The agent is sent the passphrase and opens the key's file itself, so no seed is ever sent. */
async function unlockInAgent(context: Context, client: AgentClient, key: OwnKey): Promise<State> {
  const request = { type: "add", key: key.publicKey!.fingerprint } as const;
  if (!key.locked) return await client.manage(request);
  const { unlocked } = await context.passphrases.unlockKey(key.label, async (options) => {
    const { maxWorkFactor } = options;
    for await (const passphrase of passphraseAttempts(options, "key")) {
      try {
        return await client.manage({ ...request, passphrase, maxWorkFactor });
      } catch (error) {
        if (!hasCode(error, "wrong-passphrase")) throw error;
      }
    }
    throw wrongPassphrase("key");
  });
  return unlocked;
}

async function ensureAgent(
  context: Context,
  timeout = DEFAULT_TIMEOUT,
): Promise<{ connection: Deno.Conn; started: boolean }> {
  const { path } = keyringOf(context);
  const home = path.startsWith("/") ? path : join(Deno.cwd(), path);
  let started = false, deadline = Infinity;
  for (;;) {
    const connection = await dial(home);
    if (connection) return { connection, started };
    if (performance.now() > deadline) throw new AgentError("one is running, but does not listen");
    started = await launchAgent(home, timeout);
    deadline = Math.min(deadline, performance.now() + SETTLING_TIME);
    if (!started) await pause();
  }
}

/** Runs `action`, and names the way out if the agent is out of reach. */
function withAgent<T>(context: Context, what: string, action: () => Promise<T>): Promise<T> {
  checkPlatform();
  return prefixErrors(what, async () => {
    try {
      return await action();
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) {
        throw new Failure(
          "that takes more permissions; install pqseal, or run it with --allow-all",
        );
      }
      const id = error instanceof AgentError && processOfAgent(context);
      if (!id) throw error;
      throw new Failure(`${error.message} (the agent is process ${id}, which \`kill -9\` ends)`);
    }
  });
}

/** The number in the lock file counts only while a process holds the lock. */
function processOfAgent(context: Context): string | undefined {
  try {
    const path = join(agentFolder(keyringOf(context).path), LOCK);
    using file = Deno.openSync(path);
    if (file.tryLockSync(false)) return undefined;
    return /^\d+/.exec(decodeText(Deno.readFileSync(path)))?.[0];
  } catch {
    return undefined;
  }
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 100));
}

function checkPlatform(): void {
  if (Deno.build.os !== "windows") return;
  throw new Failure("the agent does not run on Windows, where Deno has no Unix sockets");
}
