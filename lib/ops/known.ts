// Applies the expiries and revocations in `known` to the keys that `encrypt` is given.

import type { AnyPublicKey } from "../keys/key.ts";
import { mergedWith, primaryOf } from "../keys/primary_key.ts";
import type { PublicKey } from "../keys/public_key.ts";
import type { KeyDirectory, TrustOptions } from "../keys/trust.ts";
import { subkeysOf } from "./subkeys.ts";

/** For each of `keys`, the copy or primary key whose expiry and revocation count for it. */
export async function asKnown(
  keys: readonly AnyPublicKey[],
  known: TrustOptions["known"],
): Promise<AnyPublicKey[]> {
  const directory = isDirectory(known) ? known : undefined;
  const listed = Symbol.iterator in Object(known) ? [...known as readonly AnyPublicKey[]] : [];
  let owners: Map<string, PublicKey> | undefined;

  async function current(key: AnyPublicKey): Promise<AnyPublicKey> {
    if (directory?.refresh) {
      const fresh = await directory.refresh(key);
      // A directory may refresh only subkeys, so a primary key is looked up as well.
      if (primaryOf(key) !== key || key.revocation) return key.revocation ? key : fresh;
      key = fresh;
    }
    const primary = primaryOf(key) ??
      (owners ??= await ownersAmong(directory ? await primariesIn(directory) : listed))
        .get(key.fingerprint);
    if (!primary || key.revocation) return key;
    const copies = await directory?.lookUp(primary.format, primary.fingerprint) ?? listed;
    return mergedWith(primary, copies);
  }

  const result: AnyPublicKey[] = [];
  for (const key of keys) result.push(await current(key));
  return result;
}

function isDirectory(known: unknown): known is KeyDirectory {
  return "lookUp" in Object(known);
}

async function primariesIn(directory: KeyDirectory): Promise<AnyPublicKey[]> {
  return [...await directory.lookUp("pqseal"), ...await directory.lookUp("sare")];
}

/** The primary key of each subkey, by the subkey's fingerprint. Of several, it is the first. */
async function ownersAmong(keys: readonly AnyPublicKey[]): Promise<Map<string, PublicKey>> {
  const owners = new Map<string, PublicKey>();
  for (const primary of keys.flatMap((key) => primaryOf(key) ?? [])) {
    for (const { fingerprint } of await subkeysOf(primary)) {
      if (!owners.has(fingerprint)) owners.set(fingerprint, primary);
    }
  }
  return owners;
}
