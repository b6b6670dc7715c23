// SARE 0.1.1's formats. docs/sare.md says where we depart from the program.

import { PqsealError } from "../../../formats/base/error.ts";
import { scheme as pqseal } from "../pqseal/mod.ts";
import type { Scheme } from "../scheme.ts";
import { inspect, open, seal } from "./file.ts";
import { subkeysIn } from "./keys.ts";
import { readSignature, sign } from "./signature.ts";

export const scheme: Scheme = {
  seal,
  open,
  inspect,
  sign,
  readSignature,
  readSecretKeys: pqseal.readSecretKeys,
  async readPublicKeys(items) {
    const primaries = await pqseal.readPublicKeys(items), subkeys = subkeysIn(items);
    // Passing over the certificate would hide an expiry or a revocation.
    if (subkeys.length > 0 && items.some(({ kind }) => kind === "certificate")) {
      throw new PqsealError(
        "malformed",
        "it has a certificate beside half of a public key, which no certificate can speak for",
      );
    }
    return [...primaries, ...subkeys];
  },
};
