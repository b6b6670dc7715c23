// The `standard` and `high` suites (docs/formats.md, "Keys").

import { encodeBlock } from "../../formats/armor/encode.ts";
import { EMPTY, equal } from "../../formats/bytes.ts";
import { PqsealError } from "../../formats/error.ts";
import { decodeSigned, encodeSigned } from "../../formats/pqseal/claims.ts";
import {
  decodeMasterKey,
  decodePublicKey,
  encodeMasterKey,
  encodePublicKey,
  type NativeSuite,
  SEED_SIZES,
  SUITES,
} from "../../formats/pqseal/keys.ts";
import { LABELS } from "../../formats/pqseal/signs.ts";
import { ed25519PublicKey } from "../crypto/ed25519.ts";
import { hkdf } from "../crypto/hash.ts";
import { kemPublicKey } from "../crypto/hpke.ts";
import {
  hybridSign,
  hybridVerify,
  mlDsaKeys,
  type SignatureKey,
} from "../crypto/hybrid_signature.ts";
import { unwrapKey, wrapKey } from "../crypto/key_wrap.ts";
import { randomBytes } from "../crypto/random.ts";
import { checkCost, costOf } from "../crypto/scrypt.ts";
import type { Certificate } from "./certificate.ts";
import type { Family, PublicParts, Seed, Suite } from "./family.ts";
import { newPassphrase, passphraseAttempts, passphraseKey, wrongPassphrase } from "./passphrase.ts";

export function nativeSuite(suite: Suite): NativeSuite {
  if (suite !== "sare") return suite;
  throw new PqsealError("unsupported", "a SARE key cannot be used in pqseal's own format");
}

export function childSeed({ suite, seed }: Seed, use: "kem" | "ec" | "pq"): Uint8Array {
  return hkdf(seed, EMPTY, `pqseal/1 ${suite} ${use}`);
}

export function signingKey(seed: Seed, fingerprint: Uint8Array): SignatureKey {
  const suite = nativeSuite(seed.suite);
  const pq = mlDsaKeys(suite, childSeed(seed, "pq")).secretKey;
  return { suite, fingerprint, ec: childSeed(seed, "ec"), pq };
}

export function verifyingKey({ suite, keys }: PublicParts, fingerprint: Uint8Array): SignatureKey {
  return { suite: nativeSuite(suite), fingerprint, ec: keys.ec, pq: keys.pq };
}

export const pqsealFamily: Family = {
  format: "pqseal",
  seedSizes: SEED_SIZES,
  algorithms: (suite) => SUITES[nativeSuite(suite)].algorithms,
  armor: (role, bytes) => encodeBlock(LABELS[role], bytes),
  encodePublic: ({ suite, keys }) => encodePublicKey(nativeSuite(suite), keys),
  decodePublic: decodePublicKey,

  derive(seed) {
    const suite = nativeSuite(seed.suite);
    const children = [childSeed(seed, "kem"), childSeed(seed, "ec"), childSeed(seed, "pq")];
    try {
      const hybrid = kemPublicKey(suite, children[0]);
      const split = SUITES[suite].keySizes.kem;
      const ec = ed25519PublicKey(children[1]);
      const pq = mlDsaKeys(suite, children[2]).publicKey;
      return { suite, keys: { ec, pq, dh: hybrid.slice(split), kem: hybrid.slice(0, split) } };
    } finally {
      for (const child of children) child.fill(0);
    }
  },

  async encodeMaster({ suite, seed }, { passphrase, workFactor }) {
    if (passphrase === undefined) return encodeMasterKey({ suite: nativeSuite(suite), seed });
    newPassphrase(passphrase);
    const scrypt = { ...costOf(workFactor), salt: randomBytes(16) };
    const wrapped = wrapKey(await passphraseKey(passphrase, scrypt), seed);
    return encodeMasterKey({ suite: nativeSuite(suite), seed: wrapped, scrypt });
  },

  decodeMaster(bytes) {
    const { suite, seed, scrypt } = decodeMasterKey(bytes);
    return {
      suite,
      locked: scrypt !== undefined,
      async unlock(options) {
        if (!scrypt) return seed;
        checkCost(scrypt, options.maxWorkFactor);
        for await (const passphrase of passphraseAttempts(options, "key")) {
          const key = await passphraseKey(passphrase, scrypt);
          const unwrapped = unwrapKey(key, seed);
          key.fill(0);
          if (unwrapped) return unwrapped;
        }
        throw wrongPassphrase("key");
      },
    };
  },

  issue(seed, fingerprint, certificate) {
    const { name, email, created = new Date() } = certificate;
    const common = { signer: fingerprint, subject: fingerprint, created, name, email };
    return encodeSigned(
      certificate.kind === "validation"
        ? { type: "validation", ...common, expires: certificate.expires }
        : { type: "revocation", ...common, reason: certificate.reason },
      (claim) => hybridSign(signingKey(seed, fingerprint), "claim", claim),
    );
  },

  decodeCertificate(bytes) {
    const { claim, covered, signature } = decodeSigned(bytes);
    if (claim.type !== "validation" && claim.type !== "revocation") {
      throw new PqsealError("malformed", "it is a signature on data, not a certificate");
    }
    const { name, email, created } = claim;
    const certificate: Certificate = claim.type === "validation"
      ? { kind: "validation", name, email, created, expires: claim.expires }
      : { kind: "revocation", name, email, created, reason: claim.reason };
    return {
      certificate,
      subject: claim.subject,
      isSignedBy: (parts, fingerprint) =>
        equal(claim.signer, fingerprint) &&
        hybridVerify(verifyingKey(parts, fingerprint), "claim", covered, signature),
    };
  },
};
