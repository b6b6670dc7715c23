// The files of the Python package qcrypto. docs/qcrypto.md describes them.

import type { Scheme } from "../scheme.ts";
import { inspect, openFile, recipientOf, sealFile } from "./file.ts";
import { checkLength } from "./gcm.ts";
import { publicKeysIn, secretKeysIn } from "./key_files.ts";
import { readSignature, sign } from "./signature.ts";

export const scheme: Required<Scheme> = {
  seal(input, options, hold) {
    checkLength(input.size ?? 0);
    return Promise.resolve({ file: sealFile(input, recipientOf(options), hold) });
  },
  async open(input, options, hold) {
    return { result: {}, provisional: await openFile(input, options, hold) };
  },
  inspect,
  sign,
  readSignature,
  readPublicKeys: (items) => Promise.resolve(publicKeysIn(items)),
  readSecretKeys: (items) => Promise.resolve(secretKeysIn(items)),
};
