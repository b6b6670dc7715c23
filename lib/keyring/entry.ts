// What the keyring records about a key.

import { PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import { quote } from "../../formats/base/text.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { PublicKey } from "../keys/public_key.ts";
import { isMisleading, matcher } from "./naming.ts";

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
  /**
   * Which of `alias`, `name` and `email` select this key. A name that another key had first does
   * not.
   */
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

interface Recording extends EntryOptions {
  readonly own?: boolean;
  /** A name that the key was refused stays refused, even if its holder has gone since. */
  readonly keepRefusals?: boolean;
}

/** The entry for `key`, among `entries`, which may hold an earlier one for it. */
export function entryFor(
  key: AnyPublicKey,
  entries: readonly Entry[],
  options: Recording,
): Entry {
  const { fingerprint, format, suite } = key;
  // A subkey carries its primary key's certificates, and must not be listed under that key's name.
  const { validation, revocation } = key instanceof PublicKey ? key : {};
  const before = entries.find((entry) => entry.fingerprint === fingerprint);
  const { own = before?.own ?? false, alias = before?.alias, comment = before?.comment } = options;
  const others = entries.filter((entry) => entry !== before);

  if ([alias, comment].some((text) => (text?.length ?? 0) > MAX_TEXT)) {
    throw new PqsealError("limit", `a name or comment can have at most ${MAX_TEXT} characters`);
  }
  const holder = alias && alias !== before?.alias && others.find(matcher(alias));
  if (holder) {
    throw new PqsealError(
      "unsupported",
      `the name ${quote(alias)} already belongs to the key ${holder.fingerprint.slice(0, 16)}`,
    );
  }
  // A certificate's name is only the key's own claim. The user's own keys may share one.
  const rivals = own ? others.filter((entry) => !entry.own) : others;
  const mayClaim = (name: string): boolean => {
    if (before?.answersTo.includes(name)) return true;
    if (options.keepRefusals && (name === before?.name || name === before?.email)) return false;
    return name.length <= MAX_TEXT && !isMisleading(name, rivals);
  };
  const claimed = [validation?.name, validation?.email]
    .filter((name): name is string => !!name && mayClaim(name));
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
    revoked: revocation !== undefined,
    comment: comment || undefined,
    added: before?.added ?? (options.added ?? new Date()).toISOString(),
  };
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
    [entry.alias, entry.name, entry.email, entry.comment].every((text) =>
      text === undefined || isText(text)
    ) &&
    Array.isArray(entry.answersTo) && entry.answersTo.every(isText);
}
