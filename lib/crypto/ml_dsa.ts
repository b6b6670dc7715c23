// ML-DSA (FIPS 204), pure and hedged, with an empty context. A secret key is its 32-byte seed.

import { natively, perSecret, publicBytesOf, repaysSeeding, type Subtle } from "./web_crypto.ts";

export interface MlDsa {
  publicKey(seed: Uint8Array): Promise<Uint8Array>;
  sign(seed: Uint8Array, message: Uint8Array): Promise<Uint8Array>;
  verify(key: Uint8Array, message: Uint8Array, signature: Uint8Array): Promise<boolean>;
}

function mlDsa(set: "65" | "87"): MlDsa {
  const name = `ML-DSA-${set}`;
  const noble = async () => (await import("@noble/post-quantum/ml-dsa.js"))[`ml_dsa${set}`];
  const nobleKeys = perSecret(async (seed) => (await noble()).keygen(seed));
  const nativeKey = perSecret((seed) =>
    (crypto.subtle as unknown as Subtle).importKey("raw-seed", seed, name, false, ["sign"])
  );
  return {
    publicKey: async (seed) =>
      await natively(async (subtle) => publicBytesOf(subtle, await nativeKey(seed))) ??
        (await nobleKeys(seed)).publicKey,

    async sign(seed, message) {
      const signature = repaysSeeding() &&
        await natively(async (subtle) => subtle.sign(name, await nativeKey(seed), message));
      if (signature) return new Uint8Array(signature);
      return (await noble()).sign(message, (await nobleKeys(seed)).secretKey);
    },

    async verify(key, message, signature) {
      const accepted = await natively(async (subtle) => {
        const imported = await subtle.importKey("raw-public", key, name, false, ["verify"]);
        return await subtle.verify(name, imported, signature, message);
      });
      if (accepted) return true;
      const scheme = await noble();
      try {
        return scheme.verify(signature, message, key);
      } catch {
        return false;
      }
    },
  };
}

export const ML_DSA = { "ML-DSA-65": mlDsa("65"), "ML-DSA-87": mlDsa("87") };
