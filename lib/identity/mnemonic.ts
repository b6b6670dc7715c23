// A seed as BIP-39 English words: one phrase of 24, with its own checksum, for each 32 bytes.

import { entropyToMnemonic, mnemonicToEntropy } from "@scure/bip39";
import { wordlist } from "@scure/bip39/wordlists/english.js";
import { concat } from "../../formats/bytes.ts";
import { PqsealError } from "../../formats/error.ts";

const PHRASE_BYTES = 32;
const PHRASE_WORDS = 24;

export function wordsFromSeed(seed: Uint8Array): string {
  const phrases: string[] = [];
  for (let at = 0; at < seed.length; at += PHRASE_BYTES) {
    phrases.push(entropyToMnemonic(seed.subarray(at, at + PHRASE_BYTES), wordlist));
  }
  return phrases.join(" ");
}

/** Errors name a word by its place, never by its spelling, since that is part of the secret. */
export function seedFromWords(text: string): Uint8Array {
  const known = new Set(wordlist);
  const found = wordsIn(text.normalize("NFKC").toLowerCase());
  const words = isWholeSeed(found) ? found : wordsAmidText(text, known) ?? found;
  const unknown = words.findIndex((word) => !known.has(word));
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
  // What `key export --mnemonic` prints beside the words.
  return text.replace(/\b(suite|fingerprint)\s*:\s*\w+/g, "").match(/\p{L}+/gu) ?? [];
}

/** The lines that are nearly all words of the list, if together they make a seed. */
function wordsAmidText(text: string, known: ReadonlySet<string>): string[] | undefined {
  const lines = text.normalize("NFKC").toLowerCase().split(/[\r\n]+/).map(wordsIn);
  const words = lines.filter((line) => {
    return line.filter((word) => known.has(word)).length >= 0.8 * line.length;
  }).flat();
  return isWholeSeed(words) ? words : undefined;
}
