// The keyring's record of which primary keys claim each subkey, in the order in which they arrived.

import { hasCode, PqsealError } from "../../formats/base/error.ts";
import { decodeText } from "../../formats/base/text.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { keyBlocks, publicKeysIn } from "../keys/public_key.ts";
import { roleOf } from "../keys/suites.ts";
import { subkeysOf } from "../ops/subkeys.ts";
import type { Entry } from "./entry.ts";
import type { Store } from "./store.ts";

/** Release 0.1.0 recorded only expiring and revoked keys. This file says that all are recorded. */
const COMPLETE = "complete";

/** The fingerprints of the primary keys that have this subkey, the first to arrive first. */
export function claimantsOf(store: Store, subkey: string): string[] {
  const claimants = recordedIn(store, subkey);
  if (claimants.length < 2 || isComplete(store)) return claimants;
  return byArrival(claimants, store.readIndex().entries);
}

/** Puts `key` last among the claimants of its subkeys, unless it has a place already. */
export async function recordClaims(store: Store, key: AnyPublicKey): Promise<void> {
  for (const { fingerprint, signs } of await subkeysOf(key)) {
    // A signing subkey takes the earliest expiry or revocation, so keys with neither do not matter.
    if (signs && !key.revocation && !key.validation?.expires) continue;
    const before = store.has("part", fingerprint) ? recordedIn(store, fingerprint) : [];
    if (!before.includes(key.fingerprint)) {
      await write(store, fingerprint, [...before, key.fingerprint]);
    }
  }
}

/** Records the keys that an older release left out, so that no newcomer gets ahead of them. */
export async function completeClaims(store: Store, entries: readonly Entry[]): Promise<void> {
  if (isComplete(store)) return;
  const stored = new Set([...store.list("remembered"), ...store.list("public")]);
  const claims = new Map<string, string[]>();
  for (const primary of byArrival([...stored], entries)) {
    const key = await uncertifiedKey(store, primary);
    for (const { fingerprint, signs } of key ? await subkeysOf(key) : []) {
      if (!signs) claims.set(fingerprint, [...claims.get(fingerprint) ?? [], primary]);
    }
  }
  for (const [subkey, found] of claims) {
    const recorded = recordedIn(store, subkey);
    await write(store, subkey, byArrival([...new Set([...recorded, ...found])], entries));
  }
  await store.write(
    "part",
    COMPLETE,
    "Every key's encryption subkey is recorded in this folder.\n",
  );
}

/** Sets aside the records that cannot be read, and says so. */
export function setAsideDamagedClaims(store: Store): string[] {
  return store.list("part").flatMap((subkey) => {
    try {
      recordedIn(store, subkey);
      return [];
    } catch (error) {
      if (!hasCode(error, "malformed")) throw error;
      return store.setAside(store.pathOf("part", subkey));
    }
  });
}

/**
 * The best guess at an order that was not recorded. A key that is not listed has no date, and goes
 * first so that its revocation is not lost.
 */
export function byArrival(fingerprints: readonly string[], entries: readonly Entry[]): string[] {
  if (fingerprints.length < 2) return [...fingerprints];
  const added = new Map(entries.map((entry) => [entry.fingerprint, Date.parse(entry.added)]));
  return fingerprints.toSorted((a, b) => (added.get(a) ?? 0) - (added.get(b) ?? 0));
}

function recordedIn(store: Store, subkey: string): string[] {
  const file = store.read("part", subkey);
  const claimants = file ? decodeText(file).trim().split(/\s+/) : [];
  if (claimants.every((claimant) => /^[0-9A-F]{64}$/.test(claimant))) return claimants;
  throw store.damaged(`${store.pathOf("part", subkey)} cannot be read`);
}

function isComplete(store: Store): boolean {
  return store.has("part", COMPLETE);
}

function write(store: Store, subkey: string, claimants: readonly string[]): Promise<void> {
  return store.write("part", subkey, `${claimants.join("\n")}\n`);
}

/** Reads a key without its certificates: verifying them is slow, and its subkeys show without them. */
async function uncertifiedKey(
  store: Store,
  fingerprint: string,
): Promise<AnyPublicKey | undefined> {
  const file = store.read("public", fingerprint) ?? store.read("remembered", fingerprint) ?? "";
  try {
    const blocks = keyBlocks(file).filter(({ label }) => roleOf(label)?.role === "public");
    return (await publicKeysIn(blocks)).find((key) => key.fingerprint === fingerprint);
  } catch (error) {
    // A damaged key is reported when it is used, and keeps no other from being added.
    if (!(error instanceof PqsealError)) throw error;
  }
}
