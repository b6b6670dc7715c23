import { hasCode, PqsealError } from "../../formats/base/error.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { mergeKeys } from "../keys/public_key.ts";
import { parseSecretKeys } from "../ops/key_files.ts";
import { byArrival, completeClaims, recordClaims, setAsideDamagedClaims } from "./claims.ts";
import { type Entry, entryFor, isEntry } from "./entry.ts";
import { type Index, parseJson, type Store, toJson } from "./store.ts";
import { KEY_SHELVES, keyOnShelf, storedText } from "./stored_keys.ts";

/** Writes a new index from the keys' own files. It deletes nothing, and says what it set aside. */
export function rebuildIndex(store: Store): Promise<string[]> {
  return store.locked(async () => {
    const notes: string[] = [];
    const old = readableIndex(store, notes);
    const secrets = new Set(store.list("secret"));
    const listed = new Set([...store.list("public"), ...secrets]);
    const saved = new Map(old.entries.map((entry) => [entry.fingerprint, entry]));
    for (const fingerprint of listed) {
      const copy = saved.get(fingerprint) ?? parseJson(store.read("entry", fingerprint));
      if (isEntry(copy) && copy.fingerprint === fingerprint) saved.set(fingerprint, copy);
    }

    notes.push(...setAsideDamagedClaims(store));
    await completeClaims(store, [...saved.values()]);

    const keys: AnyPublicKey[] = [], sound = new Map<string, AnyPublicKey>();
    for (const fingerprint of new Set([...saved.keys(), ...listed, ...store.list("remembered")])) {
      const own = secrets.has(fingerprint), before = saved.get(fingerprint);
      const key = await soundKey(store, fingerprint, notes) ??
        (own ? await publicKeyOnly(store, fingerprint) : undefined);
      if (key) sound.set(fingerprint, key);
      if (!before && !listed.has(fingerprint)) continue;
      if (key) keys.push(key);
      else if (own) notes.push(`import ${store.pathOf("secret", fingerprint)} again to list it`);
      else notes.push(`the key ${fingerprint} is no longer listed; add it again`);
      if (before?.own && !own) notes.push(`the secret key ${fingerprint} is missing; restore it`);
      if (key && !key.validation && (before?.name || before?.email || before?.expires)) {
        notes.push(`the key ${fingerprint} lost its name and expiry; add its public key again`);
      }
      if (before?.revoked && !key?.revocation) {
        notes.push(`the key ${fingerprint} was revoked; import its revocation again`);
      }
    }
    for (const fingerprint of byArrival([...sound.keys()], [...saved.values()])) {
      await recordClaims(store, sound.get(fingerprint)!);
    }

    // Saved entries show which key had a name first. Without one, a contested name goes to no key.
    const unsaved = keys.filter((key) => !saved.has(key.fingerprint))
      .map((key) => entryFor(key, [], { own: secrets.has(key.fingerprint) }));
    const claims = [...saved.values(), ...unsaved];
    const entries: Entry[] = [];
    for (const key of keys) {
      const { fingerprint } = key;
      const known = saved.has(fingerprint);
      const among = known ? claims : claims.filter((entry) => entry.fingerprint !== fingerprint);
      const entry = entryFor(key, among, { own: secrets.has(fingerprint), keepRefusals: true });
      await store.writeIfChanged("entry", fingerprint, toJson(entry));
      await store.writeIfChanged("public", fingerprint, storedText(key));
      if (key.revocation) await store.writeIfChanged("remembered", fingerprint, storedText(key));
      entries.push(entry);
    }
    entries.sort((a, b) => a.added.localeCompare(b.added));
    const own = entries.filter((entry) => entry.own).map((entry) => entry.fingerprint);
    const chosen = own.length === 1 ? own[0] : own.find((key) => key === old.default);
    if (own.length > 1 && !chosen) notes.push("choose the default key again");
    await store.writeIndex({ default: chosen, entries });
    return notes;
  });
}

function readableIndex(store: Store, notes: string[]): Index {
  try {
    return store.readIndex();
  } catch (error) {
    if (!hasCode(error, "malformed")) throw error;
    notes.push(...store.setAside(store.indexPath));
    return { entries: [] };
  }
}

/** The key, with the certificates from all of its files that are undamaged. */
async function soundKey(
  store: Store,
  fingerprint: string,
  notes: string[],
): Promise<AnyPublicKey | undefined> {
  let merged: AnyPublicKey | undefined;
  for (const shelf of KEY_SHELVES) {
    try {
      const key = await keyOnShelf(store, shelf, fingerprint);
      merged = merged ? mergeKeys(merged, key) : key;
    } catch (error) {
      if (!hasCode(error, "malformed")) throw error;
      notes.push(...store.setAside(store.pathOf(shelf, fingerprint)));
      if (shelf === "remembered" && !merged?.revocation) {
        notes.push(`if the key ${fingerprint} was revoked, import its revocation again`);
      }
    }
  }
  return merged;
}

/** Gives `undefined` if the secret key is protected or damaged. */
async function publicKeyOnly(store: Store, fingerprint: string): Promise<AnyPublicKey | undefined> {
  try {
    const keys = await parseSecretKeys(store.read("secret", fingerprint)!);
    return keys.map((key) => key.publicKey).find((key) => key.fingerprint === fingerprint);
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
  }
}
