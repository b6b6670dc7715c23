// The one loop that tries keys on a file, for every format.

import { PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import type { Slot } from "../../formats/base/slot.ts";
import type { SearchOptions } from "../slots/search.ts";
import type { Unwrapper } from "../slots/wrapper.ts";
import type { AnyPublicKey, AnySecretKey, LockedKey } from "./key.ts";

type Key = AnySecretKey | LockedKey | Unwrapper;

export interface Search {
  readonly format: Format;
  readonly slots: readonly Slot[];
  /**
   * Whether a slot names this key, or could be for it. A locked key is unlocked only then. Leave
   * this out if the file has no slot that a built-in kind of key could open.
   */
  fit?(key: AnyPublicKey): "named" | "possible" | undefined;
  /** Is tried after the keys. */
  readonly passphrase?: Unwrapper;
  onTry?(key: Partial<AnySecretKey>): void;
  /** Whether this file key is the right one. If not, the search goes on. */
  accepts?(fileKey: Uint8Array): boolean | Promise<boolean>;
  /** What a wrong file key means, in a format whose slots never give one by chance. */
  whenRejected?(): PqsealError;
}

/** One key's failure does not stop the search. It is thrown only if no other key opens the file. */
export async function findFileKey(
  search: Search,
  { keys = [], signal, onSlotProgress }: SearchOptions & { readonly keys?: readonly Key[] },
): Promise<Uint8Array | undefined> {
  const { format, slots, fit, passphrase, accepts } = search;
  const mayFit = (key: Key): boolean => {
    const { publicKey } = key as Partial<AnySecretKey>;
    // An unwrapper is always asked, since only it knows which types of slot it takes.
    return "unwrap" in key || (fit !== undefined && (!publicKey || fit(publicKey) !== undefined));
  };
  // Locked keys come last, since unlocking asks for a passphrase. The very last are those that only
  // an anonymous slot could be for.
  const rank = (key: Key): number =>
    !("unlock" in key) ? 0 : key.publicKey && fit?.(key.publicKey) === "possible" ? 2 : 1;
  const ordered = keys.filter(mayFit).sort((a, b) => rank(a) - rank(b));

  let failure: PqsealError | undefined;
  async function attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof PqsealError)) throw error;
      failure ??= error;
    }
  }
  for (const key of passphrase ? [...ordered, passphrase] : ordered) {
    const unlocked: readonly Key[] = "unlock" in key
      ? await attempt(() => key.unlock()) ?? []
      : [key];
    for (const one of unlocked) {
      if (!("unwrap" in one)) continue;
      search.onTry?.(one as Partial<AnySecretKey>);
      const fileKey = await attempt(() => one.unwrap(slots, format, { signal, onSlotProgress }));
      if (!fileKey) continue;
      if (!(fileKey instanceof Uint8Array)) throw new TypeError("`unwrap` must give a Uint8Array");
      // Our callers wipe the file key, and the unwrapper may still need its own array.
      const copy = Uint8Array.from(fileKey);
      if (!accepts || await accepts(copy)) return copy;
      failure ??= search.whenRejected?.();
    }
  }
  if (failure) throw failure;
}

export function whyNoKey({ keys }: { readonly keys?: readonly Key[] }): string {
  return keys?.length
    ? "it is encrypted to someone else; none of the secret keys given opens it"
    : "it is encrypted to a key, and no secret key was given";
}

export function damagedHeader(): PqsealError {
  return new PqsealError("tampered", "its header was damaged or changed");
}
