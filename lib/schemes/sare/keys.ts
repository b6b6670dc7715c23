// What is particular to SARE's keys: the master key id, and subkeys that are used alone.

import { encodeDocument } from "../../../formats/base/bson.ts";
import { fromHex, toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { Chain } from "../../../formats/pqseal/keys.ts";
import {
  decodePair,
  encodePem,
  ENCRYPTION,
  type EncryptionKeys,
  pairFields,
  SIGNING,
  type SigningKeys,
} from "../../../formats/sare/keys.ts";
import { LABELS } from "../../../formats/sare/magic.ts";
import { ALGORITHMS } from "../../../formats/sare/values.ts";
import { hash } from "../../crypto/hash.ts";
import type { AnyPublicKey, AnySecretKey } from "../../keys/key.ts";
import { MasterKey, seedOf } from "../../keys/master_key.ts";
import { takenFrom } from "../../keys/primary_key.ts";
import { PublicKey, rawKeysOf } from "../../keys/public_key.ts";
import type { Item } from "../scheme.ts";

const ID_SIZE = 17;

const signingSubkeys = new WeakMap<AnyPublicKey, SigningKeys>();
const encryptionSubkeys = new WeakMap<AnyPublicKey, EncryptionKeys>();

/** The 34 hex digits by which SARE names a master key. They come from the seed, and do not reveal it. */
export function masterKeyId(key: AnySecretKey): string {
  return toHex(hash("sha256", secretOf(key).seed).subarray(0, ID_SIZE));
}

/**
 * The signing subkey of a SARE public key, for `from`. It has a fingerprint of its own, and exports
 * as a `SARE SIGNATURE PUBLIC KEY`. It keeps the expiry and revocation of `key`, but its export
 * does not.
 */
export function signaturePublicKey(key: AnyPublicKey): AnyPublicKey {
  const keys = signingKeysOf(key);
  if (!keys) throw unfit(key, "verify");
  return withStatusOf(key, signingSubkey(keys));
}

/**
 * The encryption subkey of a SARE public key, for `to`. It has a fingerprint of its own, and
 * exports as a `SARE ENCRYPTION PUBLIC KEY`. It keeps the expiry and revocation of `key`, but its
 * export does not.
 */
export function encryptionPublicKey(key: AnyPublicKey): AnyPublicKey {
  return withStatusOf(key, encryptionSubkey(encryptionKeysOf(key)));
}

export function subkeysIn(items: readonly Item[]): AnyPublicKey[] {
  return items.flatMap(({ label, bytes }) => {
    if (label === LABELS.signatureKey) return [signingSubkey(decodePair(SIGNING, bytes))];
    return label === LABELS.encryptionKey ? [encryptionSubkey(decodePair(ENCRYPTION, bytes))] : [];
  });
}

export function secretOf(
  key: Pick<AnySecretKey, "publicKey">,
): { seed: Uint8Array; fingerprint: Uint8Array } {
  if (!(key instanceof MasterKey) || key.publicKey.suite !== "sare") throw foreign(key.publicKey);
  return { seed: seedOf(key).seed, fingerprint: fromHex(key.publicKey.fingerprint) };
}

export function signingKeysOf(key: AnyPublicKey): SigningKeys | undefined {
  return chainOf(key) ?? signingSubkeys.get(key);
}

export function encryptionKeysOf(key: AnyPublicKey): EncryptionKeys {
  const keys = chainOf(key) ?? encryptionSubkeys.get(key);
  if (!keys) throw unfit(key, "be encrypted to");
  return keys;
}

/** All four keys, if it is a SARE primary key. */
export function chainOf(key: AnyPublicKey): Chain<Uint8Array> | undefined {
  return key instanceof PublicKey && key.suite === "sare" ? rawKeysOf(key).keys : undefined;
}

function signingSubkey(keys: SigningKeys): AnyPublicKey {
  const key = makeSubkey("sare-signature", LABELS.signatureKey, SIGNING, keys);
  signingSubkeys.set(key, keys);
  return key;
}

function encryptionSubkey(keys: EncryptionKeys): AnyPublicKey {
  const key = makeSubkey("sare-encryption", LABELS.encryptionKey, ENCRYPTION, keys);
  encryptionSubkeys.set(key, keys);
  return key;
}

function withStatusOf(key: AnyPublicKey, subkey: AnyPublicKey): AnyPublicKey {
  const { validation, revocation } = key;
  return takenFrom(key, Object.assign(subkey, { validation, revocation }));
}

/** A subkey's fingerprint is made like a primary key's, from its two keys instead of four. */
function makeSubkey<P extends keyof Chain<unknown>>(
  suite: string,
  label: string,
  parts: readonly P[],
  keys: Record<P, Uint8Array>,
): AnyPublicKey {
  const chain = parts.flatMap((part) => [utf8(ALGORITHMS[part]), keys[part]]);
  return {
    format: "sare",
    suite,
    fingerprint: toHex(hash("sha256", ...chain)),
    postQuantum: true,
    export: () => encodePem(label, encodeDocument(pairFields(parts, keys))),
  };
}

function unfit(key: AnyPublicKey, use: string): PqsealError {
  if (key.format !== "sare") return foreign(key);
  return new PqsealError(
    "unsupported",
    `a ${key.suite} key is half of a public key, and cannot ${use}; ` +
      `ask its owner for the ${LABELS.public}`,
  );
}

function foreign({ format }: AnyPublicKey): PqsealError {
  return new PqsealError(
    "unsupported",
    `${format} keys cannot be used in SARE's format, which needs a key of the suite sare`,
  );
}
