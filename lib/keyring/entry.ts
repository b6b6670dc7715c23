// What the keyring records about a key, and how a name finds it.

import { PqsealError } from "../../formats/error.ts";
import type { Format } from "../../formats/signs.ts";
import { quote } from "../../formats/text.ts";
import type { AnyPublicKey } from "../identity/key.ts";

/** A key in the keyring. This is for lists and look-up: trust is decided from the key's own file. */
export interface Entry {
  /** Upper-case hex. */
  readonly fingerprint: string;
  /** The format that the key belongs to. */
  readonly format: Format;
  /** Its algorithms. */
  readonly suite: string;
  /** Whether the keyring holds its secret key. */
  readonly own: boolean;
  /** The name that the user gave it. */
  readonly alias?: string;
  /** The name in its certificate. */
  readonly name?: string;
  /** The address in its certificate. */
  readonly email?: string;
  /** Those of `alias`, `name` and `email` that find it. One that another key held first does not. */
  readonly answersTo: readonly string[];
  /** When it expires, in ISO 8601. */
  readonly expires?: string;
  /** Whether it is revoked. */
  readonly revoked: boolean;
  /** The user's note. */
  readonly comment?: string;
  /** When it was added, in ISO 8601. */
  readonly added: string;
}

/** What the user says about a key that is added. What is left out stays as it was. */
export interface EntryOptions {
  /** A name of the user's own choosing. One that another key answers to is refused. */
  readonly alias?: string;
  /** A note. */
  readonly comment?: string;
  /** The default is now. */
  readonly added?: Date;
}

const MAX_TEXT = 4096;
const MIN_PREFIX = 8;

/** The entry for `key`, among `entries`, which may hold an earlier one for it. */
export function entryFor(
  key: AnyPublicKey,
  entries: readonly Entry[],
  options: EntryOptions & { readonly own?: boolean },
): Entry {
  const { fingerprint, format, suite, validation } = key;
  const before = entries.find((entry) => entry.fingerprint === fingerprint);
  const { own = before?.own ?? false, alias = before?.alias, comment = before?.comment } = options;
  const holderOf = (name: string): Entry | undefined =>
    entries.find((entry) => entry !== before && matches(entry, name));

  if ([alias, comment].some((text) => (text?.length ?? 0) > MAX_TEXT)) {
    throw new PqsealError("limit", `a name or comment can have at most ${MAX_TEXT} characters`);
  }
  const holder = alias && alias !== before?.alias && holderOf(alias);
  if (holder) {
    throw new PqsealError(
      "unsupported",
      `the name ${quote(alias)} already belongs to the key ${holder.fingerprint.slice(0, 16)}`,
    );
  }
  // A certificate's name is only the key's own claim. The user's own keys may share one.
  const claimed = [validation?.name, validation?.email].filter((name): name is string =>
    !!name && name.length <= MAX_TEXT &&
    (own || !!before?.answersTo.includes(name) || !holderOf(name))
  );
  return {
    fingerprint,
    format,
    suite,
    own,
    alias: alias || undefined,
    name: validation?.name.slice(0, MAX_TEXT) || undefined,
    email: validation?.email.slice(0, MAX_TEXT) || undefined,
    answersTo: alias ? [alias, ...claimed] : claimed,
    expires: validation?.expires?.toISOString(),
    revoked: key.revocation !== undefined,
    comment: comment || undefined,
    added: before?.added ?? (options.added ?? new Date()).toISOString(),
  };
}

/** Whether `who` is one of the entry's names or the start of its fingerprint, in any letter case. */
export function matches(entry: Entry, who: string): boolean {
  const digits = who.replace(/^0x|[\s:]/gi, "").toUpperCase();
  if (digits.length >= MIN_PREFIX && entry.fingerprint.startsWith(digits)) return true;
  const wanted = fold(who);
  return wanted !== "" && entry.answersTo.some((name) => fold(name) === wanted);
}

/** The one entry that `who` means, if there is one. */
export function findEntry(entries: readonly Entry[], who: string): Entry | undefined {
  const found = entries.filter((entry) => matches(entry, who));
  if (found.length <= 1) return found[0];
  const keys = found.slice(0, 5).map((entry) => entry.fingerprint.slice(0, 16)).join(", ");
  throw new PqsealError(
    "no-key",
    `${quote(who)} could mean ${found.length} keys (${keys}); name one by its fingerprint`,
  );
}

export function isEntry(value: unknown): value is Entry {
  const entry = Object(value) as Record<keyof Entry, unknown>;
  const isText = (text: unknown): text is string => typeof text === "string";
  const isDate = (text: unknown): boolean => isText(text) && !Number.isNaN(Date.parse(text));
  // The fingerprint becomes part of a path.
  return isText(entry.fingerprint) && /^[0-9A-F]{32,64}$/.test(entry.fingerprint) &&
    isText(entry.format) && isText(entry.suite) && isDate(entry.added) &&
    typeof entry.own === "boolean" && typeof entry.revoked === "boolean" &&
    (entry.expires === undefined || isDate(entry.expires)) &&
    [entry.alias, entry.name, entry.email, entry.comment].every((text) => isText(text ?? "")) &&
    Array.isArray(entry.answersTo) && entry.answersTo.every(isText);
}

/** Names that look alike compare alike, as far as case, spacing and invisible characters go. */
function fold(name: string): string {
  return name.normalize("NFKC").replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .toLowerCase().replace(/\s+/g, " ").trim();
}
