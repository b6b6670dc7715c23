// Our own format. docs/formats.md gives its bytes.

import { masterKeysIn } from "../identity/master_key.ts";
import { publicKeysIn } from "../identity/public_key.ts";
import { inspect, open, seal } from "./pqseal/file.ts";
import { readSignature, sign } from "./pqseal/signature.ts";
import type { Item, Scheme } from "./scheme.ts";

const blocksOf = (items: readonly Item[]) =>
  items.map(({ label = "", bytes }) => ({ label, bytes }));

export const scheme: Required<Scheme> = {
  seal,
  open,
  inspect,
  sign,
  readSignature,
  // These two read the keys of every suite, SARE's too.
  readPublicKeys: (items) => publicKeysIn(blocksOf(items)),
  async readSecretKeys(items) {
    return (await masterKeysIn(blocksOf(items))).map((stored) => ({
      ...stored,
      unlock: async (options) => [await stored.unlock(options)],
    }));
  },
};
