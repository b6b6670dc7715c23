// Merges keys into a directory's files. Its owner publishes, and strangers upload.

import { PqsealError, reworded } from "../../../formats/base/error.ts";
import { decodeText, quote } from "../../../formats/base/text.ts";
import { mergeKeys, type PublicKey } from "../../keys/public_key.ts";
import type { Files } from "./files.ts";
import { addressPathOf, keyAt, keysIn, MAX_KEYS_OF_ADDRESS, withRevocationOf } from "./key_text.ts";
import { isPath, keyPath, type Path } from "./paths.ts";

/** The keys in each of some address files. */
type Listings = Map<Path, PublicKey[]>;

export interface Published {
  /** The key as the owner has published it. */
  readonly listed: PublicKey;
  /** The key in its own file, where an upload may have brought a newer certificate. */
  readonly stored: PublicKey;
}

/** Stores a key, and lists it under the address in the newest certificate that the owner gave. */
export function publishKey(files: Files, key: PublicKey): Promise<Published> {
  return files.locked(async () => {
    const before = await storedKey(files, key.fingerprint);
    const listings = await listingsOf(files, key, before);
    const given = [...listings.values()].flat().reduce(mergeKeys, key);
    const stored = mergeKeys(before ?? given, given),
      listed = await withRevocationOf(given, stored);
    const home = addressPathOf(listed);
    if (home && !listings.has(home)) {
      const others = await keysListedAt(files, home);
      if (others.length >= MAX_KEYS_OF_ADDRESS) {
        throw new PqsealError(
          "limit",
          `${
            quote(listed.validation!.email)
          } has ${MAX_KEYS_OF_ADDRESS} keys, which is the limit; ` +
            `delete ${files.pathOf(home)}, and publish again those that are wanted`,
        );
      }
      listings.set(home, [...others, listed]);
    }
    // A key leaves its former address, unless that would take a revocation away from there.
    await save(files, before, stored, listings, async (path, old) => {
      if (path === home) return [listed];
      return stored.revocation ? [await withRevocationOf(old, stored)] : [];
    });
    return { listed, stored };
  });
}

/**
 * Stores an uploaded key, and gives it as it now is, or nothing if it is new and the directory has
 * `maxKeys` already. Only a revocation reaches the address files.
 */
export function storeUpload(
  files: Files,
  key: PublicKey,
  maxKeys: number,
): Promise<PublicKey | undefined> {
  return files.locked(async () => {
    const before = await storedKey(files, key.fingerprint);
    const listings = await listingsOf(files, key, before);
    if (!before && listings.size === 0 && files.countKeys() >= maxKeys) return undefined;
    const stored = [...listings.values()].flat().reduce(mergeKeys, mergeKeys(before ?? key, key));
    await save(files, before, stored, listings, async (_, old) => [
      await withRevocationOf(old, stored),
    ]);
    return stored;
  });
}

export async function storedKey(files: Files, fingerprint: string): Promise<PublicKey | undefined> {
  const path = keyPath(fingerprint);
  return await parsed(files, path, (text) => keyAt(path, text));
}

/** The address files that have the key. */
async function listingsOf(files: Files, key: PublicKey, stored?: PublicKey): Promise<Listings> {
  const noted = decodeText(files.read(`listed/${key.fingerprint}`) ?? "").split("\n");
  const listings: Listings = new Map();
  for (const path of new Set([addressPathOf(stored), addressPathOf(key), ...noted])) {
    if (!path?.startsWith("address/") || !isPath(path)) continue;
    const keys = await keysListedAt(files, path);
    if (keys.some(({ fingerprint }) => fingerprint === key.fingerprint)) listings.set(path, keys);
  }
  return listings;
}

/** Writes the key's own file, and puts what `relist` gives in its place in each address file. */
async function save(
  files: Files,
  before: PublicKey | undefined,
  key: PublicKey,
  listings: Listings,
  relist: (path: Path, old: PublicKey) => Promise<PublicKey[]>,
): Promise<void> {
  const { fingerprint } = key, paths = [...listings.keys()];
  // A later revocation must find every listing, so those that the key's file does not lead to are
  // noted first. Then it does not matter where a crash comes.
  if (paths.some((path) => path !== addressPathOf(key) || path !== addressPathOf(before ?? key))) {
    await files.write(`listed/${fingerprint}`, `${paths.join("\n")}\n`);
  }
  await files.write(keyPath(fingerprint), key.export());
  for (const [path, keys] of listings) {
    const at = keys.findIndex((listed) => listed.fingerprint === fingerprint);
    const changed = keys.toSpliced(at, 1, ...await relist(path, keys[at]));
    await files.write(path, changed.map((listed) => listed.export()).join(""));
  }
}

async function keysListedAt(files: Files, path: Path): Promise<PublicKey[]> {
  return await parsed(files, path, (text) => keysIn(text, MAX_KEYS_OF_ADDRESS)) ?? [];
}

/** A damaged file is never replaced, since it may have held a revocation. */
async function parsed<T>(
  files: Files,
  path: Path,
  parse: (text: Uint8Array) => Promise<T>,
): Promise<T | undefined> {
  const text = files.read(path);
  try {
    return text && await parse(text);
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
    throw reworded(error, `${files.pathOf(path)} is damaged (${error.message}); mend or delete it`);
  }
}
