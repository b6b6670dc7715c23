// Dilithium 3.1, the version before ML-DSA, for SARE's and qcrypto's files only.

import { dilithium_v31 } from "noble-round3/ml-dsa";
import { randomBytes } from "../random.ts";

export interface Dilithium {
  /** A key pair, from 32 bytes of seed or else at random. */
  keygen(seed?: Uint8Array): { publicKey: Uint8Array; secretKey: Uint8Array };
  /** Deterministic, unless it is given 64 fresh random bytes. */
  sign(secretKey: Uint8Array, message: Uint8Array, random?: Uint8Array): Uint8Array;
  /** Never throws: a key or a signature of the wrong size is just not valid. */
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean;
}

function level(scheme: typeof dilithium_v31.dilithium2): Dilithium {
  return {
    keygen: (seed = randomBytes(32)) => scheme.keygen(seed),
    sign: (secretKey, message, random) => scheme.sign(secretKey, message, random),
    verify(publicKey, message, signature) {
      try {
        return scheme.verify(publicKey, message, signature);
      } catch {
        return false;
      }
    },
  };
}

export const dilithium: Readonly<Record<2 | 3 | 5, Dilithium>> = {
  2: level(dilithium_v31.dilithium2),
  3: level(dilithium_v31.dilithium3),
  5: level(dilithium_v31.dilithium5),
};
