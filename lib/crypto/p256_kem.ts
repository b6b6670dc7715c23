// The sender's side of DHKEM(P-256, HKDF-SHA256) (RFC 9180, section 4.1).

import { p256 } from "@noble/curves/nist.js";
import { expand, extract } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { concat, EMPTY, utf8 } from "../../formats/base/bytes.ts";

const DOMAIN = concat([utf8("HPKE-v1KEM"), Uint8Array.of(0x00, 0x10)]);
const SIZE = 32;

/** `publicKey` may be compressed. It throws if that is not on the curve. */
export function encapsulate(
  publicKey: Uint8Array,
): { cipherText: Uint8Array; sharedSecret: Uint8Array } {
  const recipient = p256.Point.fromBytes(publicKey).toBytes(false);
  const ephemeral = p256.utils.randomSecretKey(), enc = p256.getPublicKey(ephemeral, false);
  const x = p256.getSharedSecret(ephemeral, recipient).subarray(1);
  const material = concat([DOMAIN, utf8("eae_prk"), x]), prk = extract(sha256, material, EMPTY);
  const info = concat([Uint8Array.of(0, SIZE), DOMAIN, utf8("shared_secret"), enc, recipient]);
  const sharedSecret = expand(sha256, prk, info, SIZE);
  for (const secret of [ephemeral, x, material, prk]) secret.fill(0);
  return { cipherText: enc, sharedSecret };
}
