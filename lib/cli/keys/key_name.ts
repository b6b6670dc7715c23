// Decides whether a word on the command line is a key's text, a file, or a name in the keyring.

import { hasCode, PqsealError } from "../../../formats/base/error.ts";
import { quote } from "../../../formats/base/text.ts";
import { statOf } from "../../fs/paths.ts";
import type { Entry } from "../../keyring/entry.ts";
import { digitsOf, findEntry } from "../../keyring/naming.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import type { Context } from "../context.ts";
import { isStandard } from "../files/io.ts";
import { UsageError } from "../ui/failure.ts";
import { keyringEntries } from "./keyring.ts";

const PUBLIC_TEXT = /^\s*(age1\S{20}|age1\S+1\w{6}|ssh-\S+ )/i;
/** These are recipients even if a file has the same name, since an attacker could plant one. */
const NEVER_A_FILE =
  /^\s*(age1[a-z0-9]{20}[a-z0-9\s,]*|age1[a-z][\w.+-]*1[02-9ac-hj-np-z]{6,}\s*)$|(^|\s)(sk|ssh|ecdsa)-\S{1,60}\s+AAAA/i;
/** With this many digits, making another key whose fingerprint matches is impractical. */
const UNFORGEABLE_DIGITS = 16;
const SECRET_TEXT = /AGE-(SECRET-KEY|PLUGIN)-|-----BEGIN |^[\w+/=\s]{1500,}$/i;
const WORDS = /^(?:[\s\d.)]*[a-z]{3,8}\b){24}/i;

/** The keyring's entry for `name`, or nothing if it means a file. If it could mean both, refuses. */
export async function entryUnlessFile(
  context: Context,
  name: string,
  own: boolean,
  keysIn: (path: string) => Promise<readonly AnyPublicKey[]>,
): Promise<Entry | undefined> {
  if (isRecipientText(name)) {
    throw new UsageError("a public key was given where a secret one is needed");
  }
  const exists = isFile(name);
  if (isStandard(name) || (exists && /[\\/]/.test(name))) return undefined;
  if (digitsOf(name)) return await entryByFingerprint(context, name, own, keysIn);
  // A damaged index must not keep a key file from being used.
  const entries = await keyringEntries(context).catch((error) =>
    exists ? [] : Promise.reject(error)
  );
  const entry = findEntry(entries.filter((entry) => entry.own || !own), name);
  if (!entry && !exists) {
    const what = own ? "secret key" : "key";
    const near = entries.filter((entry) => entry.own || !own).flatMap(({ answersTo }) => answersTo)
      .filter((known) => known.toLowerCase().split(/[\s@]/).includes(name.toLowerCase()));
    throw new PqsealError(
      "no-key",
      `${quote(name)} is neither a file nor a ${what} in the keyring` +
        (near.length > 0 ? `; did you mean ${near.slice(0, 3).map(quote).join(" or ")}?` : ""),
    );
  }
  if (!entry || !exists) return entry;
  const keys = await keysIn(name).catch((error) => {
    if (hasCode(error, "malformed", "truncated", "limit")) return undefined;
    throw error;
  });
  if (!keys) return entry;
  // Both are the same key. Prefer a public key file, since it may have newer certificates.
  if (keys.length === 1 && keys[0].fingerprint === entry.fingerprint) {
    return own ? entry : undefined;
  }
  throw new PqsealError(
    "no-key",
    `${quote(name)} is both a key file and a key in the keyring; ` +
      `write ./${name} or ${entry.fingerprint.slice(0, 16)}`,
  );
}

/** A file named like a fingerprint is used only if its key has that fingerprint. */
async function entryByFingerprint(
  context: Context,
  name: string,
  own: boolean,
  keysIn: (path: string) => Promise<readonly AnyPublicKey[]>,
): Promise<Entry | undefined> {
  const entries = await keyringEntries(context);
  const entry = findEntry(entries.filter((entry) => entry.own || !own), name);
  if (entry) return entry;
  const digits = digitsOf(name)!, exists = isFile(name);
  const keys = exists && digits.length >= UNFORGEABLE_DIGITS
    ? await keysIn(name).catch(() => [])
    : [];
  if (keys.length === 1 && keys[0].fingerprint.startsWith(digits)) return undefined;
  throw new PqsealError(
    "no-key",
    `the keyring has no ${own ? "secret key" : "key"} with the fingerprint ${digits}` +
      (exists ? `; a fingerprint never means a file, so write ./${name} for that` : ""),
  );
}

/** Whether `who` is a recipient written out, as age's are. */
export function isRecipientText(who: string): boolean {
  refuseKeyText(who);
  return NEVER_A_FILE.test(who) || (PUBLIC_TEXT.test(who) && !isFile(who));
}

/** For a place that takes only a file: refuses a name that the user must have meant as a key. */
export function refuseKeyAsFile(path: string): void {
  if (!NEVER_A_FILE.test(path) && (digitsOf(path) ?? "").length < UNFORGEABLE_DIGITS) return;
  throw new UsageError(
    "a fingerprint or an age recipient never means a file; give it with -r, or put ./ before the name of a file",
  );
}

/** Stops a secret that was typed in place of a name, before any message can repeat it. */
export function refuseKeyText(name: string): void {
  if (SECRET_TEXT.test(name) && !NEVER_A_FILE.test(name)) {
    throw new UsageError("a key's text was given in place of its name; give the file's name");
  }
  if (WORDS.test(name) && !isFile(name)) {
    throw new UsageError("a key's words go to `pqseal key restore`, on standard input");
  }
}

/** A folder counts only if written with a slash, so that a folder `bob` does not hide Bob's key. */
function isFile(path: string): boolean {
  try {
    const info = statOf(path);
    return info !== undefined && (!info.isDirectory || /[\\/]/.test(path));
  } catch (error) {
    // Treat a forbidden path as a file, so that opening it reports the real error.
    return error instanceof Deno.errors.NotCapable || error instanceof Deno.errors.PermissionDenied;
  }
}
