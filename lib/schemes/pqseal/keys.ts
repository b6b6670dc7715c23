// From the library's key objects to what the primitives take.

import { concat, fromHex } from "../../../formats/bytes.ts";
import { PqsealError } from "../../../formats/error.ts";
import type { NativeSuite } from "../../../formats/pqseal/keys.ts";
import type { SignatureKey } from "../../crypto/hybrid_signature.ts";
import type { AnyPublicKey, AnySecretKey } from "../../identity/key.ts";
import { MasterKey, seedOf } from "../../identity/master_key.ts";
import { childSeed, nativeSuite, signingKey, verifyingKey } from "../../identity/pqseal_family.ts";
import { partsOf, PublicKey } from "../../identity/public_key.ts";

/** The KEM's public key. That of the `standard` suite is also an age recipient. */
export function kemKeyOf(key: AnyPublicKey): { suite: NativeSuite; publicKey: Uint8Array } {
  const { suite, keys } = partsOf(ownPublicKey(key));
  return { suite: nativeSuite(suite), publicKey: concat([keys.kem, keys.dh]) };
}

/** The KEM's secret key, which the caller wipes. */
export function kemSeedOf(key: AnySecretKey): Uint8Array {
  return childSeed(seedOf(ownMasterKey(key)), "kem");
}

export function signingKeyOf(key: AnySecretKey): SignatureKey {
  return signingKey(seedOf(ownMasterKey(key)), fromHex(key.publicKey.fingerprint));
}

export function verifyingKeyOf(key: AnyPublicKey): SignatureKey {
  return verifyingKey(partsOf(ownPublicKey(key)), fromHex(key.fingerprint));
}

function ownPublicKey(key: AnyPublicKey): PublicKey {
  if (key instanceof PublicKey) return key;
  throw foreign(key);
}

function ownMasterKey(key: AnySecretKey): MasterKey {
  if (key instanceof MasterKey) return key;
  throw foreign(key.publicKey);
}

function foreign(key: AnyPublicKey): PqsealError {
  return new PqsealError("unsupported", `${key.format} keys cannot be used in pqseal's own format`);
}
