// Judges and makes passphrases for people who type them.

import { randomBytes } from "../crypto/random.ts";

/** Each word of the list of 2048 gives 11 bits, so these give more than 128. */
const GENERATED_WORDS = 12;
const LEAST_LENGTH = 12;
const LEAST_DISTINCT = 6;
const COMMON = /pass(word|phrase)|qwerty\w*|letmein|iloveyou|abcdef\w*|correct.?horse.*/gi;

export async function generatePassphrase(): Promise<string> {
  const { wordsFromSeed } = await import("./mnemonic.ts");
  return wordsFromSeed(randomBytes(32)).split(" ").slice(0, GENERATED_WORDS).join("-");
}

/** Catches only the plainly weak ones: those that are short, repetitive or well known. */
export function isWeak(passphrase: string): boolean {
  // A digit is worth about half a letter, and an ideograph about two.
  const worth = (character: string): number =>
    /\d/.test(character) ? 0.6 : /\p{Ideographic}/u.test(character) ? 2 : 1;
  const length = [...passphrase.replace(COMMON, "x")].reduce((sum, one) => sum + worth(one), 0);
  return length < LEAST_LENGTH || new Set(passphrase).size < LEAST_DISTINCT;
}

/** Describes invisible white space in a wrong passphrase, which pasting often adds. */
export function invisibleFault(passphrase: string): string | undefined {
  if (/[\u00a0\u2007\u202f]/.test(passphrase)) return "has a no-break space in it";
  if (/\s$/.test(passphrase)) return "has a trailing space";
  if (/^\s/.test(passphrase)) return "begins with a space";
}
