// Reads and records public keys in a store.

import { hasCode, PqsealError } from "../../formats/error.ts";
import type { AnyPublicKey } from "../identity/key.ts";
import { mergeKeys } from "../identity/public_key.ts";
import { parsePublicKeys } from "../keys.ts";
import { type Entry, entryFor, type EntryOptions } from "./entry.ts";
import { type Index, type Store, toJson } from "./store.ts";

/** The key with this fingerprint, listed or only remembered. Its certificates are verified anew. */
export async function storedKey(
  store: Store,
  fingerprint: string,
): Promise<AnyPublicKey | undefined> {
  let merged: AnyPublicKey | undefined;
  for (const shelf of ["public", "remembered"] as const) {
    const file = store.read(shelf, fingerprint);
    if (!file) continue;
    const [key] = await parsePublicKeys(file).catch((error) => {
      if (error instanceof PqsealError && !hasCode(error, "unsupported")) return [];
      throw error;
    });
    if (key?.fingerprint !== fingerprint) {
      throw store.damaged(`${store.pathOf(shelf, fingerprint)} does not hold its key`);
    }
    merged = merged ? mergeKeys(merged, key) : key;
  }
  return merged;
}

export async function listedKey(store: Store, { fingerprint }: Entry): Promise<AnyPublicKey> {
  const key = await storedKey(store, fingerprint);
  if (!key) throw store.damaged(`${store.pathOf("public", fingerprint)} is missing`);
  return key;
}

/** `key`, with whatever certificates the store has for it. */
export async function withStored<Key extends AnyPublicKey>(store: Store, key: Key): Promise<Key> {
  const stored = await storedKey(store, key.fingerprint);
  return stored ? mergeKeys(key, stored) : key;
}

/** Writes the files of `key` just as it is, and gives the index with its entry. */
export async function record(
  store: Store,
  index: Index,
  key: AnyPublicKey,
  options: EntryOptions & { readonly own?: boolean } = {},
): Promise<Index> {
  const { fingerprint } = key;
  const entry = entryFor(key, index.entries, options);
  await store.write("public", fingerprint, key.export());
  await store.write("entry", fingerprint, toJson(entry));
  store.remove("remembered", fingerprint);
  const at = index.entries.findIndex((listed) => listed.fingerprint === fingerprint);
  const entries = at < 0 ? [...index.entries, entry] : index.entries.with(at, entry);
  const first = options.own && !index.entries.some((listed) => listed.own);
  return { default: first ? fingerprint : index.default, entries };
}
