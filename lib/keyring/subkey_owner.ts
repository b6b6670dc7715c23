// Decides which primary key's expiry and revocation apply to a subkey (docs/keys.md, "Subkeys").

import type { AnyPublicKey } from "../keys/key.ts";
import { primaryOf } from "../keys/primary_key.ts";
import { statusOf } from "../keys/trust.ts";
import { type Subkey, subkeysOf } from "../ops/subkeys.ts";
import { claimantsOf } from "./claims.ts";
import type { Entry } from "./entry.ts";
import type { Store } from "./store.ts";
import { storedKey, withStored } from "./stored_keys.ts";

interface Claim extends Subkey {
  readonly primary: AnyPublicKey;
}

/** A subkey with the certificates of its primary key. Any other key comes back as it is. */
export async function withPrimary<Key extends AnyPublicKey>(store: Store, key: Key): Promise<Key> {
  const claims = await claimsOn(store, key.fingerprint), source = primaryOf(key);
  if (key.revocation || claims.length === 0) return key;
  const [named] = source ? await claimOf(await withStored(store, source), key.fingerprint) : [];
  if (claims[0].signs) return soonestToEnd(named ? [named, ...claims] : claims).certified as Key;
  // If the caller got the subkey from a primary key, that key is its owner.
  return (named ?? ownerAmong(store, claims)).certified as Key;
}

/** Another key that has the same encryption subkey as `key`, and whether `key` is its owner. */
export async function rivalOf(
  store: Store,
  key: AnyPublicKey,
): Promise<{ rival: AnyPublicKey; owns: boolean } | undefined> {
  const subkey = (await subkeysOf(key)).find(({ signs }) => !signs);
  if (!subkey || claimantsOf(store, subkey.fingerprint).length < 2) return undefined;
  const claims = await claimsOn(store, subkey.fingerprint);
  const other = claims.find(({ primary }) => primary.fingerprint !== key.fingerprint);
  if (!other) return undefined;
  const owner = ownerAmong(store, claims).primary, owns = owner.fingerprint === key.fingerprint;
  return { rival: owns ? other.primary : owner, owns };
}

/** A listed key with its certificates, or with those of its primary key. */
export async function listedKey(store: Store, { fingerprint }: Entry): Promise<AnyPublicKey> {
  const key = await storedKey(store, fingerprint);
  if (!key) throw store.damaged(`${store.pathOf("public", fingerprint)} is missing`);
  return await withPrimary(store, key);
}

/** `entries`, in which a subkey shows the expiry and revocation of its primary key. */
export function withStatusOfPrimaries(store: Store, entries: readonly Entry[]): Promise<Entry[]> {
  const subkeys = new Set(store.list("part"));
  return Promise.all(entries.map(async (entry) => {
    if (!subkeys.has(entry.fingerprint)) return entry;
    const { validation, revocation } = await listedKey(store, entry);
    return { ...entry, expires: validation?.expires?.toISOString(), revoked: !!revocation };
  }));
}

/**
 * An encryption subkey cannot sign, so nothing proves which primary key owns it. The user's own key
 * wins, else the first to arrive. A removed key still counts if it is expired or revoked, so that
 * removing it does not make the subkey valid again.
 */
function ownerAmong(store: Store, claims: readonly Claim[]): Claim {
  if (claims.length === 1) return claims[0];
  const listed = new Map(store.readIndex().entries.map((entry) => [entry.fingerprint, entry]));
  return claims.find(({ primary }) => listed.get(primary.fingerprint)?.own) ??
    claims.find(({ primary }) =>
      listed.has(primary.fingerprint) || statusOf(primary) !== "valid"
    ) ??
    claims[0];
}

function soonestToEnd(claims: readonly Claim[]): Claim {
  const end = ({ primary: { revocation, validation } }: Claim): number =>
    revocation ? -Infinity : validation?.expires?.getTime() ?? Infinity;
  return claims.reduce((first, claim) => end(claim) < end(first) ? claim : first);
}

async function claimsOn(store: Store, subkey: string): Promise<Claim[]> {
  const claims: Claim[] = [];
  for (const fingerprint of claimantsOf(store, subkey)) {
    const primary = await storedKey(store, fingerprint);
    if (primary) claims.push(...await claimOf(primary, subkey));
  }
  return claims;
}

async function claimOf(primary: AnyPublicKey, subkey: string): Promise<Claim[]> {
  return (await subkeysOf(primary)).filter(({ fingerprint }) => fingerprint === subkey)
    .map((found) => ({ ...found, primary }));
}
