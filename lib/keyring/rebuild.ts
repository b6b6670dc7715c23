import { hasCode, PqsealError } from "../../formats/error.ts";
import { statOf } from "../fs/paths.ts";
import type { AnyPublicKey } from "../identity/key.ts";
import { parseSecretKeys } from "../keys.ts";
import { type Entry, entryFor, isEntry } from "./entry.ts";
import { parseJson, type Store } from "./store.ts";
import { storedKey } from "./stored_keys.ts";

/** Writes a new index from the keys' own files. It deletes nothing, and says what it set aside. */
export function rebuildIndex(store: Store): Promise<string[]> {
  return store.locked(async () => {
    const notes: string[] = [];
    const setAside = (path: string): void => {
      if (!statOf(path)) return;
      const kept = `${path}.damaged-${Date.now()}`;
      Deno.renameSync(path, kept);
      notes.push(`${path} could not be read, and is kept as ${kept}`);
    };

    let chosen: string | undefined;
    try {
      chosen = store.readIndex().default;
    } catch (error) {
      if (!hasCode(error, "malformed")) throw error;
      setAside(store.indexPath);
    }

    const secrets = new Set(store.list("secret"));
    const fingerprints = new Set([...store.list("public"), ...secrets]);
    // The saved entries say who held a name first.
    let entries = [...fingerprints].flatMap((fingerprint): Entry[] => {
      const saved = parseJson(store.read("entry", fingerprint));
      return isEntry(saved) && saved.fingerprint === fingerprint ? [saved] : [];
    });
    for (const fingerprint of fingerprints) {
      let key = await storedKey(store, fingerprint).catch((error) => {
        if (!hasCode(error, "malformed")) throw error;
        setAside(store.pathOf("public", fingerprint));
      });
      if (!key && secrets.has(fingerprint)) {
        key = await publicHalf(store, fingerprint);
        if (key) await store.write("public", fingerprint, key.export());
        else notes.push(`import ${store.pathOf("secret", fingerprint)} again to list it`);
      }
      const rebuilt = key ? [entryFor(key, entries, { own: secrets.has(fingerprint) })] : [];
      entries = [...entries.filter((entry) => entry.fingerprint !== fingerprint), ...rebuilt];
    }
    entries.sort((a, b) => a.added.localeCompare(b.added));
    const own = entries.filter((entry) => entry.own);
    if (own.length === 1) chosen = own[0].fingerprint;
    if (own.length > 1 && !chosen) notes.push("choose the default key again");
    await store.writeIndex({ default: chosen, entries });
    return notes;
  });
}

/** Gives `undefined` if the secret key is protected or damaged. */
async function publicHalf(store: Store, fingerprint: string): Promise<AnyPublicKey | undefined> {
  try {
    const keys = await parseSecretKeys(store.read("secret", fingerprint)!);
    return keys.map((key) => key.publicKey).find((key) => key.fingerprint === fingerprint);
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
  }
}
