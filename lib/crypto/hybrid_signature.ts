// Ed25519 and ML-DSA over one message (docs/formats.md, "Hybrid signature").

import { concat, utf8 } from "../../formats/base/bytes.ts";
import { type NativeSuite, SUITES } from "../../formats/pqseal/keys.ts";
import { ED25519_SIGNATURE_SIZE, ed25519Sign, ed25519Verify } from "./curves.ts";
import { ML_DSA } from "./ml_dsa.ts";

/** The two public keys, or the two secret seeds. It is plain data, so a worker can be sent one. */
export interface SignatureKey {
  readonly suite: NativeSuite;
  readonly fingerprint: Uint8Array;
  readonly ec: Uint8Array;
  readonly pq: Uint8Array;
}

/** What a signature is on: one chunk of an encrypted file, or a claim such as a file's digest. */
export type Purpose = "chunk" | "claim";

export async function hybridSign(
  secret: SignatureKey,
  purpose: Purpose,
  body: Uint8Array,
): Promise<Uint8Array> {
  const message = messageOf(secret, purpose, body),
    mlDsa = ML_DSA[SUITES[secret.suite].algorithms.pq];
  return concat(
    await Promise.all([ed25519Sign(secret.ec, message), mlDsa.sign(secret.pq, message)]),
  );
}

export async function hybridVerify(
  key: SignatureKey,
  purpose: Purpose,
  body: Uint8Array,
  signature: Uint8Array,
): Promise<boolean> {
  const { signatureSize, algorithms } = SUITES[key.suite];
  if (signature.length !== signatureSize) return false;
  const message = messageOf(key, purpose, body), split = ED25519_SIGNATURE_SIZE;
  const [ec, pq] = await Promise.all([
    ed25519Verify(key.ec, message, signature.subarray(0, split)),
    ML_DSA[algorithms.pq].verify(key.pq, message, signature.subarray(split)),
  ]);
  return ec && pq;
}

function messageOf(key: SignatureKey, purpose: Purpose, body: Uint8Array): Uint8Array {
  return concat([utf8(`pqseal/1 ${purpose}\0`), key.fingerprint, body]);
}
