// A subkey can travel alone, with no certificates and under another fingerprint: as an age
// recipient, or as half of a SARE key. Its primary key's expiry and revocation must follow it there.

import type { AnyPublicKey } from "../keys/key.ts";

export interface Subkey {
  readonly fingerprint: string;
  /**
   * A signing subkey makes its primary key's certificates, and so proves that they are its own.
   * Anyone can build a primary key around an encryption subkey.
   */
  readonly signs: boolean;
  /** What to use in its place, which has the primary key's certificates. */
  readonly certified: AnyPublicKey;
}

export async function subkeysOf(primary: AnyPublicKey): Promise<Subkey[]> {
  if (primary.suite === "standard") {
    const certified = (await import("../schemes/age/keys.ts")).toAgeRecipient(primary);
    return [{ fingerprint: certified.fingerprint, signs: false, certified }];
  }
  if (primary.suite !== "sare") return [];
  const { encryptionPublicKey, signaturePublicKey } = await import("../schemes/sare/keys.ts");
  const half = encryptionPublicKey(primary);
  return [
    { fingerprint: half.fingerprint, signs: false, certified: half },
    { fingerprint: signaturePublicKey(primary).fingerprint, signs: true, certified: primary },
  ];
}
