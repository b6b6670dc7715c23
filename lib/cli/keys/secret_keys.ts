// Turns the KEY of a command line into secret keys.

import type { Entry } from "../../keyring/entry.ts";
import { isPluginKey, type LockedKey } from "../../keys/key.ts";
import type { DecryptOptions } from "../../schemes/options.ts";
import type { Context } from "../context.ts";
import { Failure } from "../ui/failure.ts";
import { agentFor } from "./agent_for.ts";
import { type OwnKey, remember } from "./cache.ts";
import { entryUnlessFile } from "./key_name.ts";
import { defaultEntry, keyringEntries } from "./keyring.ts";
import { ownKeyInFile, ownKeyInKeyring } from "./own_key.ts";

/** The secret key that KEY stands for, or else the default one. It is unlocked at most once. */
export async function findOwnKey(context: Context, name?: string): Promise<OwnKey> {
  const entry = name === undefined
    ? await defaultKey(context)
    : await entryUnlessFile(context, name, true, async (path) =>
      (await inFile(context, path)).publicKeys);
  return await (entry ? inKeyring(context, entry) : inFile(context, name!));
}

/** The keys to decrypt with: those named, or else all of the keyring's. */
export async function decryptionKeys(
  context: Context,
  names: readonly string[],
): Promise<NonNullable<DecryptOptions["keys"]>> {
  const keys: OwnKey[] = [];
  for (const name of names) keys.push(await findOwnKey(context, name));
  if (names.length === 0) {
    const chosen = (await defaultEntry(context))?.fingerprint;
    for (const entry of (await keyringEntries(context)).filter(({ own }) => own)) {
      const key = await inKeyring(context, entry);
      keys.splice(entry.fingerprint === chosen ? 0 : keys.length, 0, key);
    }
  }
  // The keys that need no passphrase come first.
  const ready: LockedKey[] = [], locked: LockedKey[] = [];
  for (const key of keys) {
    const agent = await agentFor(context, key);
    (!key.locked || agent?.holds(key) ? ready : locked).push(
      agent ? { ...key, unlock: async () => [await agent.secretOf(key)] } : key,
    );
  }
  if (!keys.some(({ publicKeys }) => publicKeys.some(isPluginKey))) return [...ready, ...locked];
  return [...await (await import("./plugins.ts")).identitiesWithPlugins(context, ready), ...locked];
}

async function defaultKey(context: Context): Promise<Entry> {
  const entry = await defaultEntry(context);
  if (entry) return entry;
  throw new Failure(
    (await keyringEntries(context)).some(({ own }) => own)
      ? "there is no default key; choose one with `pqseal key default`"
      : "there is no key of your own in the keyring; make one with `pqseal key generate`",
  );
}

function inKeyring(context: Context, entry: Entry): Promise<OwnKey> {
  // No path has a NUL in it, so this cannot collide with a key file.
  const id = `\0${entry.fingerprint}`;
  return remember(context.keyring.ownKeys, id, () => ownKeyInKeyring(context, entry));
}

function inFile(context: Context, path: string): Promise<OwnKey> {
  return remember(context.keyring.ownKeys, path, async () => {
    const key = await ownKeyInFile(context, path);
    context.keyring.fromKeyFiles.push(...key.publicKeys);
    return key;
  });
}
