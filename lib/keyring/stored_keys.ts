// Reads and records public keys in a store.

import { toHex, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { decodeText } from "../../formats/base/text.ts";
import { hash } from "../crypto/hash.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { keyBlocks, mergeKeys, PublicKey, publicKeysIn } from "../keys/public_key.ts";
import { parsePublicKeys } from "../ops/key_files.ts";
import { recordClaims } from "./claims.ts";
import type { Entry } from "./entry.ts";
import { type Index, type Store, toJson } from "./store.ts";

export const KEY_SHELVES = ["public", "remembered"] as const;

const CHECKSUM = /^# verified: ([0-9A-F]{64})\n/;

/**
 * The text of a key's file. Its first line is a checksum of the rest, which was verified before it
 * was stored. While the checksum holds, the certificates need not be verified again.
 */
export function storedText(key: AnyPublicKey): string {
  const text = key.export();
  return key instanceof PublicKey ? `# verified: ${checksumOf(text)}\n${text}` : text;
}

function checksumOf(text: string): string {
  return toHex(hash("sha256", utf8(text)));
}

function readStored(text: string): Promise<AnyPublicKey[]> {
  const [line, checksum] = CHECKSUM.exec(text) ?? [];
  const isIntact = line !== undefined && checksum === checksumOf(text.slice(line.length));
  return isIntact ? publicKeysIn(keyBlocks(text), true) : parsePublicKeys(text);
}

/** The key in one file, if that is there. */
export async function keyOnShelf(
  store: Store,
  shelf: typeof KEY_SHELVES[number],
  fingerprint: string,
): Promise<AnyPublicKey | undefined> {
  const file = store.read(shelf, fingerprint);
  if (!file) return undefined;
  const [key] = await readStored(decodeText(file)).catch((error) => {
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

/** `key`, with whatever certificates the store has under its fingerprint. */
export async function withStored<Key extends AnyPublicKey>(store: Store, key: Key): Promise<Key> {
  return mergeKeys(key, await storedKey(store, key.fingerprint));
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
  await recordClaims(store, key);
  await store.write("remembered", key.fingerprint, storedText(key));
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
  await (key.revocation ? remember(store, key) : recordClaims(store, key));
  await store.write("entry", fingerprint, toJson(entry));
  await store.write("public", fingerprint, storedText(key));
  if (!key.revocation) store.remove("remembered", fingerprint);
  const at = index.entries.findIndex((listed) => listed.fingerprint === fingerprint);
  const entries = at < 0 ? [...index.entries, entry] : index.entries.with(at, entry);
  const first = entry.own && !index.entries.some((listed) => listed.own);
  return { default: first ? fingerprint : index.default, entries };
}
