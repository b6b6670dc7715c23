// Reads key files of any format.

import { PqsealError } from "../formats/error.ts";
import { type FoundItem, itemsIn, wrongKind } from "./detect.ts";
import type { AnyPublicKey, AnySecretKey, UnlockOptions } from "./identity/key.ts";
import type { Item, Scheme, StoredSecret } from "./schemes/scheme.ts";
import { schemeOf } from "./schemes/table.ts";

/**
 * Reads every public key in a file of any format: pqseal's, SARE's, qcrypto's or age's.
 *
 * ```ts
 * import { MasterKey, parsePublicKeys } from "@pqseal/pqseal";
 *
 * const file = (await MasterKey.generate()).publicKey.export();
 * const [key] = await parsePublicKeys(file);
 * console.log(key.format, key.fingerprint);
 * ```
 */
export async function parsePublicKeys(file: string | Uint8Array): Promise<AnyPublicKey[]> {
  const items = itemsIn(file, "a public key");
  const keys = await gather(items, (scheme, own) => scheme.readPublicKeys?.(own));
  if (keys.length === 0) throw wrongKind(items[0], "a public key");
  return keys;
}

/**
 * Reads every secret key in a file of any format.
 *
 * ```ts
 * import { MasterKey, parseSecretKeys } from "@pqseal/pqseal";
 *
 * const file = await (await MasterKey.generate()).export();
 * const [key] = await parseSecretKeys(file);
 * console.log(key.publicKey.fingerprint);
 * ```
 */
export async function parseSecretKeys(
  file: string | Uint8Array,
  options: UnlockOptions = {},
): Promise<AnySecretKey[]> {
  const keys: AnySecretKey[] = [];
  for (const stored of await storedSecrets(file)) keys.push(...await stored.unlock(options));
  if (keys.length === 0) throw new PqsealError("malformed", "it holds no secret key");
  return keys;
}

/** The secret keys in a file, still locked. */
export async function storedSecrets(file: string | Uint8Array): Promise<StoredSecret[]> {
  const items = itemsIn(file, "a secret key");
  const stored = await gather(items, (scheme, own) => scheme.readSecretKeys?.(own));
  if (stored.length === 0) throw wrongKind(items[0], "a secret key");
  return stored;
}

/** Hands each format its own items, and joins what they find. */
async function gather<T>(
  items: readonly FoundItem[],
  read: (scheme: Scheme, own: readonly Item[]) => Promise<T[]> | undefined,
): Promise<T[]> {
  let found: T[] = [];
  for (const row of new Set(items.map((item) => item.row))) {
    const own = items.filter((item) => item.row === row);
    found = found.concat(await read(await schemeOf(row), own) ?? []);
  }
  return found;
}
