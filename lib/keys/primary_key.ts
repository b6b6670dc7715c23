// Which primary key a subkey was taken from. A subkey that was read from a file has none.

import type { AnyPublicKey } from "./key.ts";
import { mergeKeys, PublicKey } from "./public_key.ts";

const primaries = new WeakMap<AnyPublicKey, PublicKey>();

/** Notes that `subkey` was taken from `source`, and gives it back. */
export function takenFrom<Key extends AnyPublicKey>(source: AnyPublicKey, subkey: Key): Key {
  const primary = primaryOf(source);
  if (primary) primaries.set(subkey, primary);
  return subkey;
}

/** The key itself if it is a primary key, else the one that it was taken from. */
export function primaryOf(key: AnyPublicKey): PublicKey | undefined {
  return key instanceof PublicKey ? key : primaries.get(key);
}

/** `primary`, with the certificates of every key in `keys` that is a copy or a subkey of it. */
export function mergedWith(primary: PublicKey, keys: readonly AnyPublicKey[]): PublicKey {
  return keys.reduce<PublicKey>((merged, key) => mergeKeys(merged, primaryOf(key)), primary);
}
