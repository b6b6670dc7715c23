// Where fetched keys came from. Each source has a file of its own, because release 0.1.0 drops the
// fields that it does not know whenever it rewrites an entry.

import { decodeText } from "../../formats/base/text.ts";
import type { Store } from "./store.ts";

/** The origin of the directory that each key was last fetched from, by fingerprint. */
export function sourcesIn(store: Store): Map<string, string> {
  return new Map(
    store.list("source").map((key) => [key, decodeText(store.read("source", key) ?? "").trim()]),
  );
}

export function recordSource(store: Store, fingerprint: string, origin: string): Promise<void> {
  return store.writeIfChanged("source", fingerprint, `${origin}\n`);
}
