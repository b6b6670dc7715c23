// The `slip39` package behind types. It takes its randomness, HMAC and PBKDF2 from `node:crypto`,
// and so loads Deno's Node layer: only `key split` and `key restore` may reach this file.

import slip39 from "slip39";
import helper from "slip39/src/slip39_helper.js";

/** What the package adds to the built-in prototypes, and needs there. */
const ADDED_METHODS: readonly (readonly [object, string])[] = [
  [String.prototype, "slip39EncodeHex"],
  [Array.prototype, "slip39DecodeHex"],
  [Array.prototype, "slip39Generate"],
  [Array.prototype, "toHexString"],
  [Array.prototype, "toByteArray"],
];
// As the package leaves them, they would turn up in every `for...in` over an array.
for (const [prototype, name] of ADDED_METHODS) {
  Object.defineProperty(prototype, name, { enumerable: false });
}

export const WORDS: readonly string[] = helper.WORD_LIST;

/** Whether the words' checksum, length and padding hold. */
export function isShare(words: readonly string[]): boolean {
  return slip39.validateMnemonic(words.join(" "));
}

/** One group of shares, with no passphrase. */
export function makeShares(secret: Uint8Array, threshold: number, count: number): string[] {
  // The package calls `concat` on the secret, which a typed array lacks.
  return slip39.fromArray([...secret], { groups: [[threshold, count]] }).fromPath("r").mnemonics;
}

/** Takes exactly as many shares as are needed. Gives nothing if they do not fit together. */
export function combine(shares: readonly string[]): Uint8Array | undefined {
  try {
    return Uint8Array.from(slip39.recoverSecret([...shares], ""));
  } catch {
    // The package's messages quote words of the shares.
    return undefined;
  }
}
