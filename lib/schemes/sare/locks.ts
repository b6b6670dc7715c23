// How a SARECRYPT file's key comes from a passphrase or a recipient's key.

import { concat } from "../../../formats/bytes.ts";
import { PqsealError } from "../../../formats/error.ts";
import type { Lock, RecipientLock } from "../../../formats/sare/header.ts";
import { SALT_SIZE } from "../../../formats/sare/values.ts";
import { hkdf } from "../../crypto/hash.ts";
import { kyberDecapsulate, kyberEncapsulate, kyberKeys } from "../../crypto/kyber.ts";
import { randomBytes } from "../../crypto/random.ts";
import { checkCost, costOf, scrypt } from "../../crypto/scrypt.ts";
import { x25519PublicKey, x25519Shared } from "../../crypto/x25519.ts";
import { candidates } from "../../identity/key.ts";
import { newPassphrase, passphraseSpellings } from "../../identity/passphrase.ts";
import { withChild } from "../../identity/sare_family.ts";
import type { DecryptOptions, EncryptOptions } from "../options.ts";
import { encryptionKeysOf, secretOf } from "./keys.ts";

export async function makeLock(
  { to = [], passphrase, workFactor }: EncryptOptions,
): Promise<{ lock: Lock; fileKey: Uint8Array }> {
  const salt = randomBytes(SALT_SIZE);
  if (passphrase !== undefined) {
    const lock = { kind: "passphrase" as const, salt, ...costOf(workFactor) };
    return { lock, fileKey: await scrypt(newPassphrase(passphrase), salt, lock) };
  }
  if (to.length > 1) {
    throw new PqsealError(
      "unsupported",
      `sare files have one recipient, and ${to.length} were given; encrypt once for each`,
    );
  }
  const keys = encryptionKeysOf(to[0]);
  // SARE puts the sender's long-term key here, which tells everyone who sent the file.
  const oneTime = randomBytes(32);
  const dh = x25519PublicKey(oneTime), agreed = x25519Shared(oneTime, keys.dh);
  oneTime.fill(0);
  if (!agreed) throw new PqsealError("malformed", "the recipient's X25519 key is not valid");
  const { ciphertext, sharedSecret } = kyberEncapsulate(keys.kem);
  return {
    lock: { kind: "recipient", dh, ciphertext, salt },
    fileKey: combine(agreed, sharedSecret, salt),
  };
}

/** Every file key that the options could mean. Only the payload can tell which is right. */
export async function* fileKeys(lock: Lock, options: DecryptOptions): AsyncGenerator<Uint8Array> {
  if (lock.kind === "recipient") {
    for await (const key of candidates(options.keys, ({ format }) => format === "sare")) {
      yield recipientKey(lock, secretOf(key).seed);
    }
    return;
  }
  checkCost(lock, options.maxWorkFactor);
  for await (const spelling of passphraseSpellings(options, "file")) {
    yield await scrypt(spelling, lock.salt, lock);
  }
}

/** The error once none of {@link fileKeys} has opened the file. */
export function stillLocked(lock: Lock, { keys }: DecryptOptions): PqsealError {
  const damage = "or else the file is damaged, which SARE's format cannot tell apart";
  if (lock.kind === "passphrase") {
    return new PqsealError(
      "wrong-passphrase",
      `the passphrase is not the one for this file, ${damage}`,
    );
  }
  return new PqsealError(
    "no-key",
    keys?.length
      ? `none of the secret keys given opens it; it is encrypted to another SARE key, ${damage}`
      : "it is encrypted to a SARE key, and no secret key was given",
  );
}

function recipientKey({ dh, ciphertext, salt }: RecipientLock, seed: Uint8Array): Uint8Array {
  const agreed = withChild(seed, "dh", (secret) => x25519Shared(secret, dh));
  if (!agreed) throw new PqsealError("malformed", "the X25519 key in its header is not valid");
  const { secretKey } = withChild(seed, "kem", kyberKeys);
  try {
    return combine(agreed, kyberDecapsulate(ciphertext, secretKey), salt);
  } finally {
    secretKey.fill(0);
  }
}

/** Wipes both secrets. */
function combine(dh: Uint8Array, kem: Uint8Array, salt: Uint8Array): Uint8Array {
  const both = concat([dh, kem]);
  const key = hkdf(both, salt, Uint8Array.of(0));
  for (const secret of [dh, kem, both]) secret.fill(0);
  return key;
}
