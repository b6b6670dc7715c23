// SARE 0.1.1's formats. docs/sare.md says where we depart from the program.

import { PqsealError } from "../../formats/error.ts";
import { scheme as pqseal } from "./pqseal.ts";
import { inspect, open, seal } from "./sare/file.ts";
import { halfKeysIn } from "./sare/keys.ts";
import { readSignature, sign } from "./sare/signature.ts";
import type { Scheme } from "./scheme.ts";

export const scheme: Scheme = {
  seal,
  open,
  inspect,
  sign,
  readSignature,
  readSecretKeys: pqseal.readSecretKeys,
  async readPublicKeys(items) {
    const whole = await pqseal.readPublicKeys(items), halves = halfKeysIn(items);
    // Passing over the certificate would hide an expiry or a revocation.
    if (halves.length > 0 && items.some(({ kind }) => kind === "certificate")) {
      throw new PqsealError(
        "malformed",
        "it has a certificate beside half of a public key, which no certificate can speak for",
      );
    }
    return [...whole, ...halves];
  },
};
