// qcrypto's signature algorithms behind one interface. Each family loads when it is first used.

import { shake256 } from "@noble/hashes/sha3.js";
import { concat, equal } from "../../../formats/base/bytes.ts";
import type { Algorithm } from "../../../formats/qcrypto/algorithms.ts";
import { randomBytes } from "../random.ts";

/** Any of these may throw on a damaged key or signature. Signing is randomised. */
export interface SignatureScheme {
  newSecretKey(): Uint8Array;
  /** `undefined` if the secret key's parts do not belong together. */
  publicKeyOf(secretKey: Uint8Array): Uint8Array | undefined;
  sign(secretKey: Uint8Array, message: Uint8Array): Uint8Array;
  verify(publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean;
}

/** Where tr, the hash of the public key, starts in a secret key of Dilithium or ML-DSA. */
const TR = 64;

export function signatureSchemeFor(algorithm: Algorithm): Promise<SignatureScheme> {
  const { name } = algorithm;
  if (name.startsWith("Dilithium")) return loadDilithium(Number(name.at(-1)) as 2 | 3 | 5);
  if (name.startsWith("ML-DSA")) return loadMlDsa(name.slice(-2) as "44" | "65" | "87");
  if (name.startsWith("Falcon")) return loadFalcon(name.split("-")[1] as "512" | "1024");
  return loadSphincs(algorithm);
}

async function loadDilithium(level: 2 | 3 | 5): Promise<SignatureScheme> {
  const scheme = (await import("./dilithium.ts")).dilithium[level];
  const successors = await import("@noble/post-quantum/ml-dsa.js");
  const successor = successors[`ml_dsa${({ 2: 44, 3: 65, 5: 87 } as const)[level]}`];
  return {
    newSecretKey: () => scheme.keygen().secretKey,
    publicKeyOf(secretKey) {
      // ML-DSA computes the public key in the same way, and its secret key only has a longer tr.
      const end = TR + 32;
      const wide = concat([
        secretKey.subarray(0, end),
        new Uint8Array(32),
        secretKey.subarray(end),
      ]);
      try {
        return ifHashMatches(successor.getPublicKey(wide), secretKey.subarray(TR, end));
      } finally {
        wide.fill(0);
      }
    },
    sign: (secretKey, message) => scheme.sign(secretKey, message, randomBytes(64)),
    verify: scheme.verify,
  };
}

async function loadMlDsa(set: "44" | "65" | "87"): Promise<SignatureScheme> {
  const scheme = (await import("@noble/post-quantum/ml-dsa.js"))[`ml_dsa${set}`];
  return {
    newSecretKey: () => scheme.keygen().secretKey,
    publicKeyOf: (key) => ifHashMatches(scheme.getPublicKey(key), key.subarray(TR, TR + 64)),
    sign: (secretKey, message) => scheme.sign(message, secretKey),
    verify: (publicKey, message, signature) => scheme.verify(signature, message, publicKey),
  };
}

async function loadFalcon(degree: "512" | "1024"): Promise<SignatureScheme> {
  const falcon = await import("@noble/post-quantum/falcon.js");
  const scheme = falcon[`falcon${degree}`], padded = falcon[`falcon${degree}padded`];
  return {
    newSecretKey: () => scheme.keygen().secretKey,
    publicKeyOf: (secretKey) => scheme.getPublicKey(secretKey),
    sign: (secretKey, message) => scheme.sign(message, secretKey),
    // liboqs takes the padded form under the plain name too.
    verify: (publicKey, message, signature) =>
      (signature.length === padded.lengths.signature &&
        padded.verify(signature, message, publicKey)) ||
      scheme.verify(signature, message, publicKey),
  };
}

type SphincsName = `sphincs_${"sha2" | "shake"}_${128 | 192 | 256}${"f" | "s"}_simple`;

async function loadSphincs({ name, publicSize }: Algorithm): Promise<SignatureScheme> {
  const exported = name.toLowerCase().replace(/\+?-/g, "_") as SphincsName;
  const scheme = (await import("noble-round3/slh-dsa"))[exported];
  return {
    newSecretKey: () => scheme.keygen(randomBytes(scheme.seedLen)).secretKey,
    publicKeyOf: (secretKey) => secretKey.slice(-publicSize),
    sign: (key, message) => scheme.sign(key, message, randomBytes(scheme.signRandBytes)),
    verify: scheme.verify,
  };
}

function ifHashMatches(publicKey: Uint8Array, tr: Uint8Array): Uint8Array | undefined {
  return equal(shake256(publicKey, { dkLen: tr.length }), tr) ? publicKey : undefined;
}
