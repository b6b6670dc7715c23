// The files of the Python package qcrypto. docs/qcrypto.md describes them.

import { inspect, openFile, recipientOf, sealFile } from "./qcrypto/file.ts";
import { checkLength } from "./qcrypto/gcm.ts";
import { publicKeysIn, secretKeysIn } from "./qcrypto/key_files.ts";
import { readSignature, sign } from "./qcrypto/signature.ts";
import type { Scheme } from "./scheme.ts";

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
