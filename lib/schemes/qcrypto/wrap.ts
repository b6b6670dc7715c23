// A secret key under a passphrase.

import { encodeWrap, SALT_SIZE, type Wrap } from "../../../formats/qcrypto/files.ts";
import { NONCE_SIZE, TAG_SIZE } from "../../crypto/aead.ts";
import { portableGcm } from "../../crypto/aes.ts";
import { pbkdf2 } from "../../crypto/legacy/pbkdf2.ts";
import { randomBytes } from "../../crypto/random.ts";
import {
  newPassphrase,
  passphraseSpellings,
  type UnlockOptions,
  wrongPassphrase,
} from "../../slots/passphrase.ts";

/** Key files do not store PBKDF2's iteration count, so it cannot be raised. */
const ITERATIONS = 200_000;

export async function wrap(secretKey: Uint8Array, passphrase: string): Promise<Uint8Array> {
  const salt = randomBytes(SALT_SIZE), nonce = randomBytes(NONCE_SIZE);
  const key = await pbkdf2(newPassphrase(passphrase), salt, ITERATIONS);
  const sealed = new Uint8Array(secretKey.length + TAG_SIZE);
  portableGcm(key).seal(nonce, secretKey, sealed);
  key.fill(0);
  return encodeWrap({ salt, nonce, sealed });
}

export async function unwrap(
  { salt, nonce, sealed }: Wrap,
  options: UnlockOptions,
): Promise<Uint8Array> {
  const secretKey = new Uint8Array(sealed.length - TAG_SIZE);
  for await (const spelling of passphraseSpellings(options, "key")) {
    const key = await pbkdf2(spelling, salt, ITERATIONS);
    const opened = portableGcm(key).open(nonce, sealed, secretKey);
    key.fill(0);
    if (opened) return secretKey;
  }
  throw wrongPassphrase("key");
}
