import { PqsealError } from "../../formats/base/error.ts";
import { hybridVerify, type Purpose, type SignatureKey } from "../crypto/hybrid_signature.ts";
import type { AnyPublicKey, AnySecretKey } from "./key.ts";
import { MasterKey } from "./master_key.ts";
import { foreignKey, verifyingKey } from "./pqseal_family.ts";
import { PublicKey, rawKeysOf } from "./public_key.ts";

/**
 * Something to sign with, in pqseal's own format. A `MasterKey` is one, and so is an object of your
 * own that keeps the secret elsewhere. It is always called on the caller's thread, and for a
 * large file several calls may be under way at once.
 */
export interface Signer {
  /** The key that its signatures verify with. */
  readonly publicKey: PublicKey;
  /** Gives `Sign(purpose, body)` of docs/formats.md. For a file, the body holds only a digest. */
  sign(purpose: Purpose, body: Uint8Array): Promise<Uint8Array>;
}

/** Signatures from the caller's own code are verified, since a bad one would make a file unreadable. */
export function checkedSigner(signer: AnySecretKey | Signer): Signer {
  const key = verifyingKeyOf(signer.publicKey);
  if (signer instanceof MasterKey) return signer;
  if (!("sign" in signer)) throw foreignKey(signer.publicKey.format);
  return {
    publicKey: signer.publicKey,
    async sign(purpose, body) {
      const answer = await signer.sign(purpose, body.slice());
      // A copy, since the signer may reuse its buffer for the next call.
      const signature = answer instanceof Uint8Array && Uint8Array.from(answer);
      if (signature && await hybridVerify(key, purpose, body, signature)) {
        return signature;
      }
      throw new PqsealError(
        "bad-signature",
        "the signer's answer does not verify with its public key",
      );
    },
  };
}

export function verifyingKeyOf(key: AnyPublicKey): SignatureKey {
  if (!(key instanceof PublicKey)) throw foreignKey(key.format);
  return verifyingKey(rawKeysOf(key), key.fingerprint);
}
