// Reads the text of a directory's files and uploads, all of which come from strangers.

import type { Block } from "../../../formats/armor/decode.ts";
import { KIB, MIB } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { showDate } from "../../../formats/base/text.ts";
import { LABELS as SARE_LABELS } from "../../../formats/sare/magic.ts";
import { decodeSignature, encodePrefixed } from "../../../formats/sare/signature.ts";
import { keyBlocks, type PublicKey, publicKeysIn, revocationText } from "../../keys/public_key.ts";
import { roleOf } from "../../keys/suites.ts";
import { addressPath, isAddress, type Path } from "./paths.ts";

/** A SARE key with both certificates takes about 190 KiB, and one of ours under 20. */
export const MAX_UPLOAD = 256 * KIB;
/** This holds what any uploads add up to, so that no upload can put a revocation out of reach. */
export const MAX_KEY_FILE = MIB;
export const MAX_ADDRESS_FILE = 8 * MIB;
export const MAX_KEYS_OF_ADDRESS = 16;

const BLOCKS_OF_KEY = 3;
const CLOCK_SKEW = 24 * 60 * 60 * 1000;

/** The public keys in `text`, from one to `most`, with their certificates verified. */
export async function keysIn(text: Uint8Array, most: number): Promise<PublicKey[]> {
  const blocks = keyBlocks(text);
  if (blocks.some(({ label }) => roleOf(label)?.role === "master")) {
    throw new PqsealError("malformed", "it holds a secret key");
  }
  const count = blocks.filter(({ label }) => roleOf(label)?.role === "public").length;
  if (count === 0) throw new PqsealError("malformed", "it holds no public key");
  if (count > most) {
    throw new PqsealError("limit", `it holds ${count} keys, and the limit is ${most}`);
  }
  if (blocks.length > count * BLOCKS_OF_KEY) {
    throw new PqsealError("limit", "it holds more than two certificates for a key");
  }
  return await publicKeysIn(blocks.map(onlySigned));
}

/** The one key in `text`, which must be the one that `path` names. */
export async function keyAt(path: Path, text: Uint8Array): Promise<PublicKey> {
  const [key] = await keysIn(text, 1);
  if (path === `key/${key.fingerprint}`) return key;
  throw new PqsealError("wrong-signer", `it holds another key, ${key.fingerprint}`);
}

/** SARE's format lets anyone add fields to a certificate, which nobody has signed. */
function onlySigned({ label, bytes }: Block): Block {
  const isSare = label === SARE_LABELS.validation || label === SARE_LABELS.revocation;
  return { label, bytes: isSare ? encodePrefixed(decodeSignature(bytes)) : bytes };
}

/**
 * Refuses a certificate from the future, which would outrank every true one until then. Nothing
 * holds up a revocation, so a revoked key passes.
 */
export function checkDate(key: PublicKey): PublicKey {
  const created = key.validation?.created;
  if (key.revocation || !created || created.getTime() <= Date.now() + CLOCK_SKEW) return key;
  throw new PqsealError(
    "malformed",
    `the key's certificate is dated ${showDate(created)}, which is in the future; a clock is wrong`,
  );
}

/** The address file in which a key belongs, going by its certificate. */
export function addressPathOf(key?: PublicKey): Path | undefined {
  const email = key?.validation?.email;
  return email && isAddress(email) ? addressPath(email) : undefined;
}

/** The public key alone. */
export async function withoutCertificates(key: PublicKey): Promise<PublicKey> {
  const blocks = keyBlocks(key.export()).filter(({ label }) => roleOf(label)?.role === "public");
  return (await publicKeysIn(blocks))[0];
}

/** `key` with the revocation of `other`, if that has one, and with nothing else of it. */
export async function withRevocationOf(key: PublicKey, other: PublicKey): Promise<PublicKey> {
  return other.revocation ? await key.withCertificates(revocationText(other)) : key;
}
