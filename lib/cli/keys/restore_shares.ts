// Decides whether the input of `key restore` is shares, and what a damaged one among them means.

import { hasCode, PqsealError } from "../../../formats/base/error.ts";
import { SEED_SIZES } from "../../../formats/pqseal/keys.ts";
import { seedFromWords } from "../../keys/mnemonic.ts";
import { findShares } from "./share_text.ts";
import { seedFromShares } from "./shares.ts";

/** The seed, or nothing if the text is not shares. `warn` hears of damaged ones that were spare. */
export function seedIfShares(
  text: string,
  warn: (message: string) => void,
): Uint8Array | undefined {
  const { shares, faults } = findShares(text);
  if (shares.length === 0) {
    if (faults.length === 0 || holdsWords(text)) return undefined;
    throw new PqsealError("malformed", faults[0]);
  }
  let seed: Uint8Array;
  try {
    seed = seedFromShares(shares);
  } catch (error) {
    if (faults.length === 0 || !hasCode(error, "malformed")) throw error;
    throw new PqsealError("malformed", `${faults[0]}. Without that share, ${error.message}`);
  }
  if (!SEED_SIZES.includes(seed.length)) {
    throw new PqsealError(
      "malformed",
      `the shares are not a pqseal key's: they hold ${seed.length} bytes, ` +
        `and a key has ${SEED_SIZES.join(" or ")}`,
    );
  }
  for (const fault of faults) warn(`a share was left out, and the others sufficed: ${fault}`);
  return seed;
}

function holdsWords(text: string): boolean {
  try {
    seedFromWords(text);
    return true;
  } catch (error) {
    if (hasCode(error, "malformed")) return false;
    throw error;
  }
}
