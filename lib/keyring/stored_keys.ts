// Reads and records public keys in a store.

import { PqsealError } from "../../formats/error.ts";
import { decodeText } from "../../formats/text.ts";
import { isNewer } from "../identity/certificate.ts";
import type { AnyPublicKey } from "../identity/key.ts";
import { mergeKeys } from "../identity/public_key.ts";
import { parsePublicKeys } from "../keys.ts";
import type { Entry } from "./entry.ts";
import { otherFormsOf } from "./other_forms.ts";
import { type Index, type Store, toJson } from "./store.ts";

export const KEY_SHELVES = ["public", "remembered"] as const;

/** The key in one file, if that is there. Its certificates are verified anew. */
export async function keyOnShelf(
  store: Store,
  shelf: typeof KEY_SHELVES[number],
  fingerprint: string,
): Promise<AnyPublicKey | undefined> {
  const file = store.read(shelf, fingerprint);
  if (!file) return undefined;
  const [key] = await parsePublicKeys(file).catch((error) => {
    if (error instanceof PqsealError) return [];
    throw error;
  });
  if (key?.fingerprint === fingerprint) return key;
  throw store.damaged(`${store.pathOf(shelf, fingerprint)} does not hold its key`);
}

/** The key with this fingerprint, listed or only remembered. */
export async function storedKey(
  store: Store,
  fingerprint: string,
): Promise<AnyPublicKey | undefined> {
  const listed = await keyOnShelf(store, "public", fingerprint);
  const remembered = await keyOnShelf(store, "remembered", fingerprint);
  return listed ? mergeKeys(listed, remembered) : remembered;
}

export async function listedKey(store: Store, { fingerprint }: Entry): Promise<AnyPublicKey> {
  const key = await storedKey(store, fingerprint);
  if (!key) throw store.damaged(`${store.pathOf("public", fingerprint)} is missing`);
  return await withWhole(store, key);
}

/** `key`, with whatever certificates the store has under its fingerprint. */
export async function withStored<Key extends AnyPublicKey>(store: Store, key: Key): Promise<Key> {
  return mergeKeys(key, await storedKey(store, key.fingerprint));
}

/**
 * `key`, with the certificates of the stored key that it is a part of. Anyone can build a second key
 * around a part, so of several the one that ends first counts.
 */
export async function withWhole<Key extends AnyPublicKey>(store: Store, key: Key): Promise<Key> {
  const forms: AnyPublicKey[] = [];
  for (const fingerprint of wholesOf(store, key.fingerprint)) {
    const whole = await storedKey(store, fingerprint);
    for (const form of whole ? await otherFormsOf(whole) : []) {
      if (form.fingerprint === key.fingerprint) forms.push(form.certified);
    }
  }
  const end = ({ revocation, validation }: AnyPublicKey): number =>
    revocation ? -Infinity : validation?.expires?.getTime() ?? Number.MAX_VALUE;
  const first = forms.sort((a, b) => end(a) - end(b)).at(0);
  if (!first || key.revocation) return key;
  // The part may have been taken from a copy with a later certificate than the stored one.
  const newer = key.validation && first.validation && isNewer(key.validation, first.validation);
  return newer && end(key) < end(first) ? key : first as Key;
}

/** The fingerprints of the expiring or revoked keys that have this part. */
export function wholesOf(store: Store, part: string): string[] {
  const file = store.read("part", part);
  const wholes = file ? decodeText(file).trim().split(/\s+/) : [];
  if (wholes.every((whole) => /^[0-9A-F]{64}$/.test(whole))) return wholes;
  throw store.damaged(`${store.pathOf("part", part)} cannot be read`);
}

/** `entries`, in which a part of a key shows the expiry and revocation that it has from the whole. */
export function withStatusOfWholes(store: Store, entries: readonly Entry[]): Promise<Entry[]> {
  const parts = new Set(store.list("part"));
  return Promise.all(entries.map(async (entry) => {
    if (!parts.has(entry.fingerprint)) return entry;
    const { validation, revocation } = await listedKey(store, entry);
    return { ...entry, expires: validation?.expires?.toISOString(), revoked: !!revocation };
  }));
}

/** Every key that is known to be revoked, listed or not. */
export async function revokedKeys(store: Store): Promise<AnyPublicKey[]> {
  const listed = store.readIndex().entries.filter((entry) => entry.revoked);
  const all = new Set([...listed.map((entry) => entry.fingerprint), ...store.list("remembered")]);
  const keys = await Promise.all([...all].map((fingerprint) => storedKey(store, fingerprint)));
  return keys.flatMap((key) => key?.revocation ? [key] : []);
}

/** Keeps the certificates of `key`, whether or not it is listed. */
export async function remember(store: Store, key: AnyPublicKey): Promise<void> {
  await markParts(store, key);
  await store.write("remembered", key.fingerprint, key.export());
}

export async function markParts(store: Store, key: AnyPublicKey): Promise<void> {
  if (!key.revocation && !key.validation?.expires) return;
  for (const { fingerprint } of await otherFormsOf(key)) {
    const wholes = new Set([...wholesOf(store, fingerprint), key.fingerprint]);
    await store.writeIfChanged("part", fingerprint, `${[...wholes].join("\n")}\n`);
  }
}

/** Writes the files of `key` just as it is, and gives the index with `entry` in it. */
export async function record(
  store: Store,
  index: Index,
  key: AnyPublicKey,
  entry: Entry,
): Promise<Index> {
  const { fingerprint } = key;
  // A revocation is kept twice, so that the loss of one file does not undo it.
  await (key.revocation ? remember(store, key) : markParts(store, key));
  await store.write("entry", fingerprint, toJson(entry));
  await store.write("public", fingerprint, key.export());
  if (!key.revocation) store.remove("remembered", fingerprint);
  const at = index.entries.findIndex((listed) => listed.fingerprint === fingerprint);
  const entries = at < 0 ? [...index.entries, entry] : index.entries.with(at, entry);
  const first = entry.own && !index.entries.some((listed) => listed.own);
  return { default: first ? fingerprint : index.default, entries };
}
