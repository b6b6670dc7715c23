// The identities of age-plugin-pqseal. Each holds the fingerprint of a key, and so no secret.

import { bech32 } from "@scure/base";
import { fromHex, toHex } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";

const PREFIX = "age-plugin-pqseal-";
const FINGERPRINT_SIZE = 32;

export function encodeOwnIdentity(fingerprint: string): string {
  return bech32.encode(PREFIX, bech32.toWords(fromHex(fingerprint))).toUpperCase();
}

/** The fingerprint. The identity that `age -j pqseal` sends is empty, and gives `undefined`. */
export function decodeOwnIdentity(text: string): string | undefined {
  const decoded = bech32.decodeUnsafe(text);
  const bytes = decoded && decoded.prefix === PREFIX && bech32.fromWordsUnsafe(decoded.words);
  if (bytes && bytes.length === FINGERPRINT_SIZE) return toHex(bytes);
  if (bytes && bytes.length === 0) return undefined;
  // The text is not repeated, since another plugin's identity may be a secret.
  throw new PqsealError(
    "malformed",
    "the identity is not one that `pqseal key export --format age-plugin` prints",
  );
}
