// Which key a name means, and which names a key may claim.

import { PqsealError } from "../../formats/base/error.ts";
import { quote } from "../../formats/base/text.ts";

/** The fields of a keyring's entry by which a key is found. */
interface Named {
  readonly fingerprint: string;
  readonly alias?: string;
  readonly answersTo: readonly string[];
}

/** Cyrillic and Greek letters, each before the Latin one that it passes for. */
const LOOKALIKES = new Map(
  ("АA ВB ЕE КK МM НH ОO РP СC ТT ХX УY ІI ЈJ ЅS аa еe оo рp сc уy хx іi јj ѕs ԁd һh ӏl " +
    "ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΥY ΧX οo νv ιi αa ıi")
    .split(" ").map(([twin, latin]) => [twin, latin]),
);

const appearances = new WeakMap<Named, readonly string[]>();

/** The one entry that `who` means, if there is one. */
export function findEntry<T extends Named>(entries: readonly T[], who: string): T | undefined {
  const found = entries.filter(matcher(who));
  if (found.length <= 1) return found[0];
  // An older keyring may list both Straße and STRASSE, and each spelling keeps its key.
  const spelt = found.filter(({ answersTo }) => answersTo.some((n) => lower(n) === lower(who)));
  if (spelt.length === 1 && !digitsOf(who)) return spelt[0];
  const keys = found.slice(0, 5).map((entry) => entry.fingerprint.slice(0, 16)).join(", ");
  throw new PqsealError(
    "no-key",
    `${quote(who)} could mean ${found.length} keys (${keys}); name one by its fingerprint`,
  );
}

/** Whether a certificate's name could be taken for a fingerprint, or for one of `others`. */
export function isMisleading(claim: string, others: readonly Named[]): boolean {
  if (digitsOf(claim) || /[0-9a-f]{16}/.test(appearance(claim, " "))) return true;
  // A key is shown as `alias = name <address>`, so a name in that form could imitate another key.
  const looks = new Set([claim, ...fold(claim).split(/[<>=]/)].map((part) => appearance(part)));
  looks.delete("");
  return others.some((entry) => {
    if (!appearances.has(entry)) appearances.set(entry, entry.answersTo.map((n) => appearance(n)));
    return appearances.get(entry)!.some((look) => looks.has(look));
  });
}

/** Tests whether `who` is one of an entry's names or the start of its fingerprint, in any case. */
export function matcher(who: string): (entry: Named) => boolean {
  const digits = digitsOf(who), wanted = fold(who);
  // Whoever gives a fingerprint or a file's name must not get a key that merely calls itself so.
  const onlyAlias = digits !== undefined || /[\\/]|^[^@]*\.(pub|pem|key|txt|asc)$/.test(wanted);
  return ({ fingerprint, alias = "", answersTo }) =>
    (digits !== undefined && fingerprint.startsWith(digits)) ||
    (wanted !== "" && (onlyAlias ? [alias] : answersTo).some((name) => fold(name) === wanted));
}

/** The digits of `text`, if it reads as a fingerprint or as enough of the start of one. */
export function digitsOf(text: string): string | undefined {
  const bare = fold(text).replace(/^(0x|sha256:)|[ :]/g, "").toUpperCase();
  // Fewer digits with dashes among them may well be a date.
  const digits = /^([0-9A-F]{4}-){3}/.test(bare) ? bare.replaceAll("-", "") : bare;
  return /^[0-9A-F]{8,}$/.test(digits) ? digits : undefined;
}

/** Names are the same if they differ only in case, spacing and invisible characters. */
function fold(name: string): string {
  // Compiling the Unicode patterns takes milliseconds, and most names are plain ASCII.
  if (!/[^ -~]/.test(name)) return name.toLowerCase().replace(/ +/g, " ").trim();
  // Going through upper case joins ß with ss and ı with i. A sigma's form depends on its place in
  // the word, and İ leaves its dot behind as a combining mark.
  return lower(name).toUpperCase().toLowerCase().replaceAll("ς", "σ").normalize("NFD")
    .replace(/i\u0307+/g, "i").normalize("NFC");
}

function lower(name: string): string {
  return name.normalize("NFKC").replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .toLowerCase().replace(/\s+/g, " ").trim();
}

/** What a hurried reader sees. It catches the common disguises; only the fingerprint is proof. */
function appearance(name: string, gap = ""): string {
  const latin = (text: string): string =>
    text.replace(/[^ -~]/g, (one) => LOOKALIKES.get(one) ?? one);
  const folded = latin(fold(latin(name.normalize("NFKC"))));
  // In an address, punctuation tells people apart.
  const noise = folded.includes("@") ? /[^\p{L}\p{M}\p{N}@._+-]/gu : /[^\p{L}\p{M}\p{N}]/gu;
  return folded.replace(noise, gap) || folded;
}
