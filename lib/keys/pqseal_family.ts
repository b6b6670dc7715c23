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
import { ed25519PublicKey } from "../crypto/curves.ts";
import { hkdf } from "../crypto/hash.ts";
import { kemPublicKey } from "../crypto/hpke.ts";
import {
  hybridSign,
  hybridVerify,
  type Purpose,
  type SignatureKey,
} from "../crypto/hybrid_signature.ts";
import { ML_DSA } from "../crypto/ml_dsa.ts";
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

/** The primitives cache expanded keys by array, so each seed must always give the same arrays. */
const children = new WeakMap<Seed, Record<"kem" | "ec" | "pq", Uint8Array>>();

export function childSeedsOf(seed: Seed): Record<"kem" | "ec" | "pq", Uint8Array> {
  const child = (use: string): Uint8Array =>
    hkdf(seed.seed, EMPTY, `pqseal/1 ${seed.suite} ${use}`);
  if (!children.has(seed)) {
    children.set(seed, { kem: child("kem"), ec: child("ec"), pq: child("pq") });
  }
  return children.get(seed)!;
}

function sign(
  seed: Seed,
  fingerprint: string,
  purpose: Purpose,
  body: Uint8Array,
): Promise<Uint8Array> {
  const { ec, pq } = childSeedsOf(seed), suite = nativeSuite(seed.suite);
  return hybridSign({ suite, fingerprint: fromHex(fingerprint), ec, pq }, purpose, body);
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
    if (format === "pqseal") {
      return [await wrapForKey(fileKey, { suite, fingerprint, bytes }, options)];
    }
    if (!isForAge(suite, format)) {
      throw new PqsealError("unsupported", `a ${suite} key has no slot in ${format}'s format`);
    }
    const age = await import("../slots/age.ts");
    return [await age.wrapForKey(fileKey, { type: "mlkem768x25519", bytes })];
  },

  async unwrap(seed, fingerprint, slots, format, options = {}) {
    const suite = nativeSuite(seed.suite), bytes = childSeedsOf(seed).kem;
    if (format === "pqseal") {
      return await unwrapWithKey(slots, { suite, fingerprint, bytes }, options);
    }
    if (!isForAge(suite, format)) return undefined;
    const age = await import("../slots/age.ts");
    return await age.unwrapWithKey(slots, { type: "mlkem768x25519", bytes }, options);
  },

  async derive(seed) {
    const suite = nativeSuite(seed.suite), seeds = childSeedsOf(seed);
    const { slotType, algorithms, keySizes: { kem: split } } = SUITES[suite];
    const [hybrid, ec, pq] = await Promise.all([
      kemPublicKey(slotType, seeds.kem),
      ed25519PublicKey(seeds.ec),
      ML_DSA[algorithms.pq].publicKey(seeds.pq),
    ]);
    return { suite, keys: { ec, pq, dh: hybrid.slice(split), kem: hybrid.slice(0, split) } };
  },

  async encodeMaster({ suite, seed }, { passphrase, workFactor }) {
    if (passphrase === undefined) return encodeMasterKey({ suite: nativeSuite(suite), seed });
    newPassphrase(passphrase);
    const scrypt = { ...costOf(workFactor), salt: randomBytes(16) };
    const { wrapKey } = await import("../crypto/aes.ts");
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
        const { unwrapKey } = await import("../crypto/aes.ts");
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

  async issue(seed, fingerprint, certificate) {
    const { name, email, created = new Date() } = certificate;
    const subject = fromHex(fingerprint),
      common = { signer: subject, subject, created, name, email };
    const covered = encodeClaim(
      certificate.kind === "validation"
        ? { type: "validation", ...common, expires: certificate.expires }
        : { type: "revocation", ...common, reason: certificate.reason },
    );
    return encodeSigned(covered, await sign(seed, fingerprint, "claim", covered));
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
      isSignedBy: async (raw, fingerprint) =>
        toHex(claim.signer) === fingerprint &&
        await hybridVerify(verifyingKey(raw, fingerprint), "claim", covered, signature),
    };
  },
};
