// A seed as BIP-39 English words: one phrase of 24, with its own checksum, for each 32 bytes.

import { entropyToMnemonic, mnemonicToEntropy, validateMnemonic } from "@scure/bip39";
import { wordlist } from "@scure/bip39/wordlists/english.js";
import { concat } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";

const PHRASE_BYTES = 32;
const PHRASE_WORDS = 24;
/** BIP-39 chose its words so that this many letters tell each from all the others. */
export const TELLING_LETTERS = 4;
/**
 * So many abbreviated words show that a backup is abbreviated. Such a phrase has about 18, while
 * ordinary text has a few by chance.
 */
const FEWEST_CUT_WORDS = 8;

// A paper backup also notes the suite and fingerprint. These cannot match seed words: no listed
// word has a digit, or is "suite" or "fingerprint".
const SUITE = /\bsuite[\s:=]{1,8}([a-z]+)/g;
const FINGERPRINT = /\bfingerprint[\s:=]{1,8}((?:[0-9a-f]{2}[ :]{0,2}){3,31}[0-9a-f]{2})\b/g;
// The `pqseal key restore` command that a backup may quote, in full or cut to four letters a word.
const COMMAND =
  /\b(?:rest(?:ore)?\W{1,8})?pqse(?:al)?\s+key\s+rest(?:ore)?\b(?:\s+(?:suit|--su)\s+(?:high|sare)\b)?/g;
// Those notes with every word cut to four letters. "suit", "stan" and "fing" could also be seed
// words, so they count as notes only together and at the end.
const CUT_NOTES = /\bsuit\s+(stan|high|sare)\s+fing(?:\s+[0-9a-f]{4})?\s*$/;

/** The first word that is not in the list. Only `place` is safe to show; the rest is secret. */
export interface Misspelling {
  /** Counted from 1. */
  readonly place: number;
  readonly typed: string;
  /** The words that would satisfy the checksum in its place. None, if its phrase has more faults. */
  readonly fitting: readonly string[];
  readonly list: readonly string[];
}

/** The suite and the fingerprint, or its start, that are written beside the words. */
export function notesBeside(text: string): { suite?: string; fingerprint?: string } {
  const [suite, digits] = [SUITE, FINGERPRINT].map((note) =>
    [...plain(text).matchAll(note)][0]?.[1]
  );
  const cut = CUT_NOTES.exec(plain(text).replace(COMMAND, ""))?.[1];
  return {
    suite: suite ?? (cut === "stan" ? "standard" : cut),
    fingerprint: digits?.replace(/[ :]/g, "").toUpperCase(),
  };
}

/** The text in lower case, with spaces for those notes, so that every line keeps its number. */
export function withNotesBlanked(text: string): string {
  return [COMMAND, CUT_NOTES, SUITE, FINGERPRINT].reduce(
    (rest, note) => rest.replace(note, (found) => found.replace(/[^\r\n]/g, " ")),
    plain(text),
  );
}

/** Maps each word of a list, and each abbreviation of four letters or more, to the word. */
export function spellingsOf(list: readonly string[]): Map<string, string> {
  return new Map([...wordsByPrefix(list), ...list.map((word) => [word, word] as const)]);
}

export function bip39Spellings(): Map<string, string> {
  return spellingsOf(wordlist);
}

export function wordsFromSeed(seed: Uint8Array): string {
  const phrases: string[] = [];
  for (let at = 0; at < seed.length; at += PHRASE_BYTES) {
    phrases.push(entropyToMnemonic(seed.subarray(at, at + PHRASE_BYTES), wordlist));
  }
  return phrases.join(" ");
}

/** Errors name a word by its place, never by its spelling, since that is part of the secret. */
export function seedFromWords(text: string): Uint8Array {
  const words = seedWordsIn(text);
  const unknown = words.findIndex((word) => !wordlist.includes(word));
  if (unknown >= 0) {
    throw new PqsealError(
      "malformed",
      `word ${unknown + 1} is not in the BIP-39 English list; check its spelling`,
    );
  }
  if (!isWholeSeed(words)) {
    throw new PqsealError("malformed", `there are ${words.length} words, and must be 24 or 96`);
  }
  const parts: Uint8Array[] = [];
  for (let at = 0; at < words.length; at += PHRASE_WORDS) {
    try {
      parts.push(mnemonicToEntropy(words.slice(at, at + PHRASE_WORDS).join(" "), wordlist));
    } catch {
      throw new PqsealError(
        "malformed",
        `the checksum of words ${at + 1} to ${at + PHRASE_WORDS} fails: ` +
          "one of them is another word of the list, or they are out of order",
      );
    }
  }
  return concat(parts);
}

/** What is needed to suggest a word, if the text is a backup with a misspelt one. */
export function misspellingIn(text: string): Misspelling | undefined {
  const words = seedWordsIn(text), listed = new Set(wordlist);
  const at = words.findIndex((word) => !listed.has(word));
  // Other text may be another secret, such as a passphrase, and a suggestion would hint at it.
  const isBackup = words.filter((word) => listed.has(word)).length > words.length / 2 &&
    words.length >= PHRASE_WORDS / 2;
  if (at < 0 || !isBackup) return undefined;
  const start = at - at % PHRASE_WORDS, phrase = words.slice(start, start + PHRASE_WORDS);
  const fitting = wordlist.filter((word) =>
    validateMnemonic(phrase.with(at - start, word).join(" "), wordlist)
  );
  return { place: at + 1, typed: words[at], fitting, list: wordlist };
}

/** The words without the notes and text around them. Cut ones are spelt out. */
function seedWordsIn(text: string): string[] {
  const bare = plain(text).replace(COMMAND, "").replace(CUT_NOTES, "")
    .replace(SUITE, "").replace(FINGERPRINT, "");
  const found = wordsIn(bare), whole = wordsByPrefix(wordlist);
  const isCut = found.filter((word) => whole.has(word)).length >= FEWEST_CUT_WORDS;
  const known = new Set(isCut ? [...wordlist, ...whole.keys()] : wordlist);
  const words = isWholeSeed(found) ? found : wordsAmidText(bare, known) ?? found;
  return words.map((word) => whole.get(word) ?? word);
}

/** Maps each abbreviation of four letters or more to its word. */
function wordsByPrefix(list: readonly string[]): Map<string, string> {
  const whole = new Map<string, string>();
  for (const word of list) {
    for (let end = TELLING_LETTERS; end < word.length; end++) whole.set(word.slice(0, end), word);
  }
  return whole;
}

function plain(text: string): string {
  return text.normalize("NFKC").replaceAll("\u00ad", "").toLowerCase();
}

function isWholeSeed(words: readonly string[]): boolean {
  return words.length === PHRASE_WORDS || words.length === 4 * PHRASE_WORDS;
}

/** Numbered words go by their numbers, so that a backup in columns can be typed row by row. */
function wordsIn(text: string): string[] {
  const numbered = [...text.matchAll(/(?<![\p{L}\d])(\d{1,2})[^\p{L}\d]{0,8}(\p{L}+)(?!\d)/gu)]
    .sort((a, b) => Number(a[1]) - Number(b[1]));
  if (isWholeSeed(numbered.map(String)) && numbered.every(([, n], i) => Number(n) === i + 1)) {
    return numbered.map(([, , word]) => word);
  }
  return text.match(/\p{L}+/gu) ?? [];
}

/**
 * Finds a seed inside other text, by taking the lines that are mostly listed words. "Mostly" lets a
 * misspelt word through, so that it can be reported.
 */
function wordsAmidText(text: string, known: ReadonlySet<string>): string[] | undefined {
  const lines = text.split(/[\r\n]+/);
  const shares = lines.map(wordsIn)
    .map((words) => words.filter((word) => known.has(word)).length / words.length);
  for (const least of [1, 0.8, 0.6]) {
    const enough = (share: number): boolean => share >= least;
    const run = lines.slice(shares.findIndex(enough), shares.findLastIndex(enough) + 1);
    for (const chosen of [lines.filter((_, i) => enough(shares[i])), run]) {
      const words = wordsIn(chosen.join("\n"));
      if (isWholeSeed(words)) return words;
    }
  }
}
