// bcrypt-pbkdf, which unlocks SSH keys, requires all 35 KB of tweetnacl for its SHA-512 alone. The
// build leaves that package out, and its `require` ends up here.

import { sha512 } from "@noble/hashes/sha2.js";

const lowlevel = {
  crypto_hash: (out: Uint8Array, input: Uint8Array, length: number): void =>
    out.set(sha512(input.subarray(0, length))),
};

Object.assign(globalThis, {
  require(name: string): unknown {
    if (name === "tweetnacl") return { lowlevel };
    throw new Error(`the page does not hold ${name}`);
  },
});
