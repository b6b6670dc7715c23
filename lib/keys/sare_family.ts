// The `sare` suite: SARE's keys, its hybrid signature and its certificates.

import { concat, EMPTY, equal, fromHex, toHex } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { decodeStatement, encodeStatement } from "../../formats/sare/certificate.ts";
import type { RecipientSlot } from "../../formats/sare/header.ts";
import {
  decodeMasterKey,
  decodePublicKey,
  encodeMasterKey,
  encodePem,
  encodePublicKey,
  SEED_SIZE,
  type SigningKeys,
} from "../../formats/sare/keys.ts";
import { LABELS } from "../../formats/sare/magic.ts";
import { decodeSignature, encodePrefixed, type Signature } from "../../formats/sare/signature.ts";
import { ALGORITHMS, SALT_SIZE } from "../../formats/sare/values.ts";
import { unwrapKey, wrapKey } from "../crypto/aes.ts";
import { hash, hkdf } from "../crypto/hash.ts";
import { dilithium } from "../crypto/legacy/dilithium.ts";
import { hkdfSha512 } from "../crypto/legacy/hkdf_sha512.ts";
import { kyberDecapsulate, kyberKeys } from "../crypto/legacy/kyber.ts";
import {
  ed25519PublicKey,
  ed25519Sign,
  ed25519Verify,
  x25519PublicKey,
  x25519Shared,
} from "../crypto/noble_curves.ts";
import { randomBytes } from "../crypto/random.ts";
import { checkCost, costOf, scrypt } from "../crypto/scrypt.ts";
import { useAndWipe } from "../crypto/wipe.ts";
import { newPassphrase, passphraseSpellings, wrongPassphrase } from "../slots/passphrase.ts";
import type { Family } from "./family.ts";

const INFO = { ec: "1955D20E", pq: "D30C0000", dh: "19550200", kem: "68070000" };

/** Lends `use` one child of the master seed, and wipes it afterwards. */
export function withChild<T>(
  seed: Uint8Array,
  part: keyof typeof INFO,
  use: (child: Uint8Array) => T,
): T {
  return useAndWipe((part === "kem" ? hkdfSha512 : hkdf)(seed, EMPTY, fromHex(INFO[part])), use);
}

/** The file key, from the two shared secrets. Wipes both. */
export function combine(dh: Uint8Array, kem: Uint8Array, salt: Uint8Array): Uint8Array {
  const both = concat([dh, kem]);
  const key = hkdf(both, salt, Uint8Array.of(0));
  for (const secret of [dh, kem, both]) secret.fill(0);
  return key;
}

function notNative(): PqsealError {
  return new PqsealError("unsupported", "a SARE key cannot be used in pqseal's own format");
}

/** Signs `digest`, which is SHA3-256 of the message and then the fingerprint. */
export function signDigest(
  seed: Uint8Array,
  fingerprint: Uint8Array,
  digest: Uint8Array,
): Signature {
  const { publicKey, secretKey } = withChild(seed, "pq", dilithium[3].keygen);
  try {
    return {
      keys: { ec: withChild(seed, "ec", ed25519PublicKey), pq: publicKey },
      ec: withChild(seed, "ec", (child) => ed25519Sign(child, digest)),
      pq: dilithium[3].sign(secretKey, digest),
      fingerprint,
    };
  } finally {
    secretKey.fill(0);
  }
}

export function signAttached(
  seed: Uint8Array,
  fingerprint: Uint8Array,
  message: Uint8Array,
): Signature & { readonly message: Uint8Array } {
  return { ...signDigest(seed, fingerprint, hash("sha3-256", message, fingerprint)), message };
}

/**
 * Whether the keys inside the signature made it. Anyone can put any keys there, so this says nothing
 * of who signed until {@link sameSigningKeys} has compared them with a known key's.
 */
export function isSelfConsistent(
  { keys, ec, pq, fingerprint, message = EMPTY }: Signature,
  digest: Uint8Array = hash("sha3-256", message, fingerprint),
): boolean {
  return ed25519Verify(keys.ec, digest, ec) && dilithium[3].verify(keys.pq, digest, pq);
}

export function sameSigningKeys(a: SigningKeys, b: SigningKeys): boolean {
  return equal(a.ec, b.ec) && equal(a.pq, b.pq);
}

function publicKeyOnly(pair: { publicKey: Uint8Array; secretKey: Uint8Array }): Uint8Array {
  pair.secretKey.fill(0);
  return pair.publicKey;
}

export const sareFamily: Family = {
  format: "sare",
  seedSizes: [SEED_SIZE],
  algorithms: () => ALGORITHMS,
  armor: (role, bytes) => encodePem(LABELS[role], bytes),
  encodePublic: ({ keys }) => encodePublicKey(keys),
  decodePublic: (bytes) => ({ suite: "sare", keys: decodePublicKey(bytes) }),

  derive: ({ seed }) => ({
    suite: "sare",
    keys: {
      ec: withChild(seed, "ec", ed25519PublicKey),
      pq: publicKeyOnly(withChild(seed, "pq", dilithium[3].keygen)),
      dh: withChild(seed, "dh", x25519PublicKey),
      kem: publicKeyOnly(withChild(seed, "kem", kyberKeys)),
    },
  }),

  async encodeMaster({ seed }, { passphrase, workFactor }) {
    if (passphrase === undefined) return encodeMasterKey({ seed });
    const cost = { ...costOf(workFactor), salt: randomBytes(SALT_SIZE) };
    const key = await scrypt(newPassphrase(passphrase), cost.salt, cost);
    const wrapped = wrapKey(key, seed);
    key.fill(0);
    return encodeMasterKey({ seed: wrapped, scrypt: cost });
  },

  decodeMaster(bytes) {
    const { seed, scrypt: cost } = decodeMasterKey(bytes);
    return {
      suite: "sare",
      locked: cost !== undefined,
      async unlock(options) {
        if (!cost) return seed;
        checkCost(cost, options.maxWorkFactor);
        for await (const spelling of passphraseSpellings(options, "key")) {
          const key = await scrypt(spelling, cost.salt, cost);
          const unwrapped = unwrapKey(key, seed);
          key.fill(0);
          if (unwrapped) return unwrapped;
        }
        throw wrongPassphrase("key");
      },
    };
  },

  issue({ seed }, fingerprint, certificate) {
    const subject = fromHex(fingerprint);
    return encodePrefixed(signAttached(seed, subject, encodeStatement(certificate, subject)));
  },

  wrap: () => Promise.reject(notNative()),
  sign: () => Promise.reject(notNative()),

  // deno-lint-ignore require-await -- so that a bad key share rejects
  async unwrap({ seed }, _fingerprint, [slot], format) {
    if (format !== "sare" || slot.type !== "recipient") return undefined;
    const { dh, ciphertext, salt } = slot as RecipientSlot;
    const agreed = withChild(seed, "dh", (secret) => x25519Shared(secret, dh));
    if (!agreed) throw new PqsealError("malformed", "the X25519 key in its header is not valid");
    const { secretKey } = withChild(seed, "kem", kyberKeys);
    return useAndWipe(secretKey, (key) => combine(agreed, kyberDecapsulate(ciphertext, key), salt));
  },

  decodeCertificate(bytes) {
    const signature = decodeSignature(bytes, "the certificate");
    if (!signature.message) {
      throw new PqsealError("malformed", "it is a signature on data, not a certificate");
    }
    const { terms, subject } = decodeStatement(signature.message);
    return {
      certificate: terms,
      subject,
      isSignedBy: ({ keys }, fingerprint) =>
        Promise.resolve(
          toHex(signature.fingerprint) === fingerprint && sameSigningKeys(signature.keys, keys) &&
            isSelfConsistent(signature),
        ),
    };
  },
};
