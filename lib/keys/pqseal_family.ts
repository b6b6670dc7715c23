// The `standard` and `high` suites (docs/formats.md, "Keys").

import { encodeBlock } from "../../formats/armor/encode.ts";
import { concat, EMPTY, fromHex, toHex } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import { decodeSigned, encodeClaim, encodeSigned } from "../../formats/pqseal/claims.ts";
import {
  decodeMasterKey,
  decodePublicKey,
  encodeMasterKey,
  encodePublicKey,
  type NativeSuite,
  SEED_SIZES,
  SUITES,
} from "../../formats/pqseal/keys.ts";
import { LABELS } from "../../formats/pqseal/magic.ts";
import { ed25519PublicKey } from "../crypto/ed25519.ts";
import { hkdf } from "../crypto/hash.ts";
import { kemPublicKey } from "../crypto/hpke.ts";
import {
  hybridSign,
  hybridVerify,
  mlDsaKeys,
  type Purpose,
  type SignatureKey,
} from "../crypto/hybrid_signature.ts";
import { unwrapKey, wrapKey } from "../crypto/key_wrap.ts";
import { randomBytes } from "../crypto/random.ts";
import { checkCost, costOf } from "../crypto/scrypt.ts";
import {
  newPassphrase,
  passphraseAttempts,
  passphraseKey,
  wrongPassphrase,
} from "../slots/passphrase.ts";
import { unwrapWithKey, wrapForKey } from "../slots/pqseal.ts";
import type { Certificate } from "./certificate.ts";
import type { Family, RawKeys, Seed, Suite } from "./family.ts";

export function nativeSuite(suite: Suite): NativeSuite {
  if (suite !== "sare") return suite;
  throw new PqsealError("unsupported", "a SARE key cannot be used in pqseal's own format");
}

export function foreignKey(format: Format): PqsealError {
  return new PqsealError("unsupported", `${format} keys cannot be used in pqseal's own format`);
}

/** The KEM's public key. That of the `standard` suite is also an age recipient. */
export function kemKeyOf({ keys }: RawKeys): Uint8Array {
  return concat([keys.kem, keys.dh]);
}

export function childSeed({ suite, seed }: Seed, use: "kem" | "ec" | "pq"): Uint8Array {
  return hkdf(seed, EMPTY, `pqseal/1 ${suite} ${use}`);
}

/** Expanding the seed costs as much as a signature, and a large file takes hundreds of those. */
const signingKeys = new WeakMap<Seed, Pick<SignatureKey, "suite" | "ec" | "pq">>();

function sign(seed: Seed, fingerprint: string, purpose: Purpose, body: Uint8Array): Uint8Array {
  const suite = nativeSuite(seed.suite);
  const key = signingKeys.get(seed) ??
    { suite, ec: childSeed(seed, "ec"), pq: mlDsaKeys(suite, childSeed(seed, "pq")).secretKey };
  signingKeys.set(seed, key);
  return hybridSign({ ...key, fingerprint: fromHex(fingerprint) }, purpose, body);
}

export function verifyingKey({ suite, keys }: RawKeys, fingerprint: string): SignatureKey {
  return { suite: nativeSuite(suite), fingerprint: fromHex(fingerprint), ec: keys.ec, pq: keys.pq };
}

const isForAge = (suite: Suite, format: Format): boolean =>
  format === "age" && suite === "standard";

export const pqsealFamily: Family = {
  format: "pqseal",
  seedSizes: SEED_SIZES,
  algorithms: (suite) => SUITES[nativeSuite(suite)].algorithms,
  armor: (role, bytes) => encodeBlock(LABELS[role], bytes),
  encodePublic: ({ suite, keys }) => encodePublicKey(nativeSuite(suite), keys),
  decodePublic: decodePublicKey,
  sign,

  async wrap(key, fingerprint, fileKey, format, options = {}) {
    const suite = nativeSuite(key.suite), bytes = kemKeyOf(key);
    if (format === "pqseal") return [wrapForKey(fileKey, { suite, fingerprint, bytes }, options)];
    if (!isForAge(suite, format)) {
      throw new PqsealError("unsupported", `a ${suite} key has no slot in ${format}'s format`);
    }
    const age = await import("../slots/age.ts");
    return [age.wrapForKey(fileKey, { type: "mlkem768x25519", bytes })];
  },

  async unwrap(seed, fingerprint, slots, format, options = {}) {
    const suite = nativeSuite(seed.suite), bytes = childSeed(seed, "kem");
    try {
      if (format === "pqseal") {
        return await unwrapWithKey(slots, { suite, fingerprint, bytes }, options);
      }
      if (!isForAge(suite, format)) return undefined;
      const age = await import("../slots/age.ts");
      return await age.unwrapWithKey(slots, { type: "mlkem768x25519", bytes }, options);
    } finally {
      bytes.fill(0);
    }
  },

  derive(seed) {
    const suite = nativeSuite(seed.suite);
    const children = [childSeed(seed, "kem"), childSeed(seed, "ec"), childSeed(seed, "pq")];
    try {
      const hybrid = kemPublicKey(SUITES[suite].slotType, children[0]);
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
    const subject = fromHex(fingerprint),
      common = { signer: subject, subject, created, name, email };
    const covered = encodeClaim(
      certificate.kind === "validation"
        ? { type: "validation", ...common, expires: certificate.expires }
        : { type: "revocation", ...common, reason: certificate.reason },
    );
    return encodeSigned(covered, sign(seed, fingerprint, "claim", covered));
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
      isSignedBy: (raw, fingerprint) =>
        toHex(claim.signer) === fingerprint &&
        hybridVerify(verifyingKey(raw, fingerprint), "claim", covered, signature),
    };
  },
};
