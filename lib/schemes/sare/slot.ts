// How a SARECRYPT file's key comes from a passphrase or a recipient's key.

import { PqsealError } from "../../../formats/base/error.ts";
import type { SareSlot } from "../../../formats/sare/header.ts";
import { SALT_SIZE } from "../../../formats/sare/values.ts";
import { kyberEncapsulate } from "../../crypto/legacy/kyber.ts";
import { x25519PublicKey, x25519Shared } from "../../crypto/noble_curves.ts";
import { randomBytes } from "../../crypto/random.ts";
import { checkCost, costOf, scrypt } from "../../crypto/scrypt.ts";
import { findFileKey } from "../../keys/find_file_key.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { combine } from "../../keys/sare_family.ts";
import { newPassphrase, passphraseSpellings } from "../../slots/passphrase.ts";
import type { DecryptOptions, EncryptOptions } from "../options.ts";
import { encryptionKeysOf } from "./keys.ts";

export async function makeSlot(
  { to = [], passphrase, workFactor }: EncryptOptions,
): Promise<{ slot: SareSlot; fileKey: Uint8Array }> {
  const salt = randomBytes(SALT_SIZE);
  if (passphrase !== undefined) {
    const slot = { type: "passphrase" as const, salt, ...costOf(workFactor) };
    return { slot, fileKey: await scrypt(newPassphrase(passphrase), salt, slot) };
  }
  if (to.length > 1) {
    throw new PqsealError(
      "unsupported",
      `sare files have one recipient, and ${to.length} were given; encrypt once for each`,
    );
  }
  const keys = encryptionKeysOf(to[0] as AnyPublicKey);
  // We use a one-time key where SARE uses the sender's own, which tells everyone who sent the file.
  const oneTime = randomBytes(32);
  const dh = x25519PublicKey(oneTime), agreed = x25519Shared(oneTime, keys.dh);
  oneTime.fill(0);
  if (!agreed) throw new PqsealError("malformed", "the recipient's X25519 key is not valid");
  const { ciphertext, sharedSecret } = kyberEncapsulate(keys.kem);
  return {
    slot: { type: "recipient", dh, ciphertext, salt },
    fileKey: combine(agreed, sharedSecret, salt),
  };
}

/** The header cannot tell a wrong key, so `accepts` tries each file key on the payload. */
export async function openSlot(
  slot: SareSlot,
  accepts: (fileKey: Uint8Array) => Promise<boolean>,
  options: DecryptOptions,
): Promise<Uint8Array> {
  const damage = "or else the file is damaged, which SARE's format cannot tell apart";
  if (slot.type === "passphrase") {
    checkCost(slot, options.maxWorkFactor);
    for await (const spelling of passphraseSpellings(options, "file")) {
      const fileKey = await scrypt(spelling, slot.salt, slot);
      if (await accepts(fileKey)) return fileKey;
    }
    throw new PqsealError(
      "wrong-passphrase",
      `the passphrase is not the one for this file, ${damage}`,
    );
  }
  const fileKey = await findFileKey({
    format: "sare",
    slots: [slot],
    fit: ({ format }) => format === "sare" ? "possible" : undefined,
    accepts,
  }, options);
  if (fileKey) return fileKey;
  throw new PqsealError(
    "no-key",
    options.keys?.length
      ? `none of the secret keys given opens it; it is encrypted to another SARE key, ${damage}`
      : "it is encrypted to a SARE key, and no secret key was given",
  );
}
