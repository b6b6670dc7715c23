// Takes in what a key directory gave. Such a key gets fewer names than one that is added by hand.

import { PqsealError } from "../../formats/base/error.ts";
import { quote } from "../../formats/base/text.ts";
import { mergeKeys, type PublicKey } from "../keys/public_key.ts";
import { completeClaims } from "./claims.ts";
import { type Entry, entryFor } from "./entry.ts";
import { isMisleading } from "./naming.ts";
import { recordSource } from "./sources.ts";
import type { Store } from "./store.ts";
import { record, remember, storedKey, withStored } from "./stored_keys.ts";

export interface Fetched {
  /** The directory's origin. */
  readonly source: string;
  /** Whether the key was asked for by its address, which must then select it. */
  readonly byAddress: boolean;
  readonly alias?: string;
}

/** Lists a fetched key, and remembers where it came from. */
export async function addFetched(
  store: Store,
  found: PublicKey,
  { source, byAddress, alias }: Fetched,
): Promise<Entry> {
  let entry!: Entry;
  await store.update(async (index) => {
    await completeClaims(store, index.entries);
    const key = await withStored(store, found);
    const before = index.entries.find(({ fingerprint }) => fingerprint === key.fingerprint);
    entry = entryFor(key, index.entries, { alias });
    const { name, email = "" } = entry;
    if (byAddress && !alias && !entry.answersTo.includes(email)) {
      throw addressRefused(key, email, index.entries);
    }
    // The directory vouched for one address, and the key must not get a second by way of its name.
    if (byAddress && name !== email && name?.normalize("NFKC").includes("@")) {
      entry = onlyNames(entry, (held) => held !== name || !!before?.answersTo.includes(held));
    }
    await recordSource(store, key.fingerprint, source);
    return await record(store, index, key, entry);
  });
  return entry;
}

/**
 * Takes in a revocation or a newer certificate for a key that the keyring knows, and says whether
 * there was one. The key gains no name by it, since nobody may be watching.
 */
export async function updateKnown(store: Store, found: PublicKey): Promise<boolean> {
  const known = await storedKey(store, found.fingerprint);
  if (!known || mergeKeys(known, found).export() === known.export()) return false;
  await store.update(async (index) => {
    await completeClaims(store, index.entries);
    const key = await withStored(store, found);
    const before = index.entries.find(({ fingerprint }) => fingerprint === key.fingerprint);
    if (!before) return await remember(store, key), index;
    const entry = onlyNames(
      entryFor(key, index.entries, { keepRefusals: true }),
      (name) => before.answersTo.includes(name),
    );
    return await record(store, index, key, entry);
  });
  return true;
}

function onlyNames(entry: Entry, isKept: (name: string) => boolean): Entry {
  return { ...entry, answersTo: entry.answersTo.filter((n) => n === entry.alias || isKept(n)) };
}

function addressRefused(key: PublicKey, address: string, entries: readonly Entry[]): PqsealError {
  const holder = isMisleading(address, [])
    ? undefined
    : entries.find((entry) =>
      entry.fingerprint !== key.fingerprint && isMisleading(address, [entry])
    )?.fingerprint.slice(0, 16);
  const why = holder ? `belongs to the key ${holder} in the keyring` : "reads as a fingerprint";
  return new PqsealError(
    "unsupported",
    `the directory gives the key ${key.fingerprint}, but ${quote(address)} ${why}; ` +
      `${holder ? "remove that key first, or " : ""}give the new one another name with --as`,
  );
}
