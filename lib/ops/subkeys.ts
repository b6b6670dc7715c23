// A subkey can be passed around alone, with no certificates and under another fingerprint: as an
// age recipient, or as a SARE encryption or signature key. Its primary key's expiry and revocation
// must still apply to it.

import type { AnyPublicKey } from "../keys/key.ts";

export interface Subkey {
  readonly fingerprint: string;
  /**
   * Whether it is the signing subkey. Only that one is proven to belong to the primary key, since
   * it signs the certificates. Anyone can put someone else's encryption subkey in a primary key.
   */
  readonly signs: boolean;
  /** The key to use instead of the bare subkey, since it carries the primary key's certificates. */
  readonly certified: AnyPublicKey;
}

export async function subkeysOf(primary: AnyPublicKey): Promise<Subkey[]> {
  if (primary.suite === "standard") {
    const certified = (await import("../schemes/age/keys.ts")).toAgeRecipient(primary);
    return [{ fingerprint: certified.fingerprint, signs: false, certified }];
  }
  if (primary.suite !== "sare") return [];
  const { encryptionPublicKey, signaturePublicKey } = await import("../schemes/sare/keys.ts");
  const encryption = encryptionPublicKey(primary);
  return [
    { fingerprint: encryption.fingerprint, signs: false, certified: encryption },
    { fingerprint: signaturePublicKey(primary).fingerprint, signs: true, certified: primary },
  ];
}
