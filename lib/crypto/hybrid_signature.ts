// Ed25519 and ML-DSA over one message (docs/formats.md, "Hybrid signature").

import { ml_dsa65, ml_dsa87 } from "@noble/post-quantum/ml-dsa.js";
import { concat, utf8 } from "../../formats/base/bytes.ts";
import { type NativeSuite, SUITES } from "../../formats/pqseal/keys.ts";
import { ED25519_SIGNATURE_SIZE, ed25519Sign, ed25519Verify } from "./ed25519.ts";

/** Both halves of a secret or of a public key. It is plain data, so a worker can be sent one. */
export interface SignatureKey {
  readonly suite: NativeSuite;
  readonly fingerprint: Uint8Array;
  readonly ec: Uint8Array;
  readonly pq: Uint8Array;
}

/** What a signature is on: one chunk of an encrypted file, or a claim such as a file's digest. */
export type Purpose = "chunk" | "claim";

const ML_DSA = { "ML-DSA-65": ml_dsa65, "ML-DSA-87": ml_dsa87 };
const mlDsaOf = (suite: NativeSuite): typeof ml_dsa65 => ML_DSA[SUITES[suite].algorithms.pq];

export function mlDsaKeys(
  suite: NativeSuite,
  seed: Uint8Array,
): { publicKey: Uint8Array; secretKey: Uint8Array } {
  return mlDsaOf(suite).keygen(seed);
}

export function hybridSign(secret: SignatureKey, purpose: Purpose, body: Uint8Array): Uint8Array {
  const message = messageOf(secret, purpose, body);
  return concat([ed25519Sign(secret.ec, message), mlDsaOf(secret.suite).sign(message, secret.pq)]);
}

export function hybridVerify(
  key: SignatureKey,
  purpose: Purpose,
  body: Uint8Array,
  signature: Uint8Array,
): boolean {
  if (signature.length !== SUITES[key.suite].signatureSize) return false;
  const message = messageOf(key, purpose, body);
  if (!ed25519Verify(key.ec, message, signature.subarray(0, ED25519_SIGNATURE_SIZE))) return false;
  try {
    return mlDsaOf(key.suite).verify(signature.subarray(ED25519_SIGNATURE_SIZE), message, key.pq);
  } catch {
    return false;
  }
}

function messageOf(key: SignatureKey, purpose: Purpose, body: Uint8Array): Uint8Array {
  return concat([utf8(`pqseal/1 ${purpose}\0`), key.fingerprint, body]);
}
