// How OpenSSH locks a secret key: bcrypt_pbkdf gives an AES key and IV. Nothing is authenticated.

import { cbc, ctr } from "@noble/ciphers/aes.js";
import bcrypt from "bcrypt-pbkdf";
import type { Lock } from "../../../formats/ssh/secret_key.ts";

const IV_SIZE = 16;

/** A wrong passphrase gives garbage. */
export function unlockSection(
  section: Uint8Array,
  passphrase: Uint8Array,
  { keySize, mode, salt, rounds }: Lock,
): Uint8Array {
  const derived = new Uint8Array(keySize + IV_SIZE);
  // It refuses an empty passphrase, and the zeros that are left then give garbage too.
  bcrypt.pbkdf(passphrase, passphrase.length, salt, salt.length, derived, derived.length, rounds);
  const key = derived.subarray(0, keySize), iv = derived.subarray(keySize);
  try {
    return (mode === "ctr" ? ctr(key, iv) : cbc(key, iv, { disablePadding: true }))
      .decrypt(section.slice());
  } finally {
    derived.fill(0);
  }
}
