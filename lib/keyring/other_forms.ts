// A part of a key can travel alone, with no certificates and under another fingerprint: as an age
// recipient, or as half of a SARE key. The whole key's expiry and revocation must follow it there.

import type { AnyPublicKey } from "../identity/key.ts";

export interface OtherForm {
  readonly fingerprint: string;
  /** What to use in its place, which has the whole key's certificates. */
  readonly certified: AnyPublicKey;
}

export async function otherFormsOf(key: AnyPublicKey): Promise<OtherForm[]> {
  if (key.suite === "standard") {
    const certified = (await import("../schemes/age/keys.ts")).toAgeRecipient(key);
    return [{ fingerprint: certified.fingerprint, certified }];
  }
  if (key.suite !== "sare") return [];
  const { encryptionPublicKey, signaturePublicKey } = await import("../schemes/sare/keys.ts");
  // Anyone can build a key around someone's encrypting half, so that half never becomes the whole.
  const half = encryptionPublicKey(key);
  return [
    { fingerprint: half.fingerprint, certified: half },
    { fingerprint: signaturePublicKey(key).fingerprint, certified: key },
  ];
}
