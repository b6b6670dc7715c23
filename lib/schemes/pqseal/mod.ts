// Our own format. docs/formats.md gives its bytes.

import { masterKeysIn } from "../../keys/master_key.ts";
import { publicKeysIn } from "../../keys/public_key.ts";
import type { Item, Scheme } from "../scheme.ts";
import { inspect, open, seal } from "./file.ts";
import { readSignature, sign } from "./signature.ts";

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
