// Key documents (docs/formats.md, "Keys").

import { encodeDocument } from "../base/bson.ts";
import { PqsealError } from "../base/error.ts";
import { Fields } from "../base/fields.ts";
import { quote } from "../base/text.ts";
import { checkVersion, VERSION } from "./magic.ts";

/** The algorithms of each suite, and the sizes that follow from them. */
export const SUITES = {
  standard: {
    algorithms: { ec: "Ed25519", pq: "ML-DSA-65", dh: "X25519", kem: "ML-KEM-768" },
    keySizes: { ec: 32, pq: 1952, dh: 32, kem: 1184 },
    slotType: "MLKEM768-X25519",
    encSize: 1120,
    signatureSize: 64 + 3309,
  },
  high: {
    algorithms: { ec: "Ed25519", pq: "ML-DSA-87", dh: "P-384", kem: "ML-KEM-1024" },
    keySizes: { ec: 32, pq: 2592, dh: 97, kem: 1568 },
    slotType: "MLKEM1024-P384",
    encSize: 1665,
    signatureSize: 64 + 4627,
  },
} as const;

export type NativeSuite = keyof typeof SUITES;
export const NATIVE_SUITES = Object.keys(SUITES) as NativeSuite[];

/** One value for each of a full-chain key's four algorithms. */
export type Chain<T> = { readonly ec: T; readonly pq: T; readonly dh: T; readonly kem: T };

export interface ScryptCost {
  readonly logN: number;
  readonly r: number;
  readonly p: number;
}

export interface ScryptParameters extends ScryptCost {
  readonly salt: Uint8Array;
}

export interface MasterDocument {
  readonly suite: NativeSuite;
  /** Wrapped if `scrypt` is present. */
  readonly seed: Uint8Array;
  readonly scrypt?: ScryptParameters;
}

export const SEED_SIZES: readonly number[] = [32, 128];
const WRAP_OVERHEAD = 8;

export function encodePublicKey(suite: NativeSuite, keys: Chain<Uint8Array>): Uint8Array {
  const { ec, pq, dh, kem } = SUITES[suite].algorithms;
  return encodeDocument({
    version: VERSION,
    signature_public_key: {
      ec_algorithm: ec,
      pq_algorithm: pq,
      ec_public_key: keys.ec,
      pq_public_key: keys.pq,
    },
    encryption_public_key: {
      dh_algorithm: dh,
      kem_algorithm: kem,
      dh_public_key: keys.dh,
      kem_public_key: keys.kem,
    },
  });
}

export function decodePublicKey(
  bytes: Uint8Array,
): { suite: NativeSuite; keys: Chain<Uint8Array> } {
  const fields = Fields.parse(bytes, "the public key");
  checkVersion(fields.int32("version"));
  const signing = fields.document("signature_public_key");
  const encryption = fields.document("encryption_public_key");
  const suite = readSuite(signing, encryption);
  const sizes = SUITES[suite].keySizes;
  const keys = {
    ec: signing.bytes("ec_public_key", sizes.ec),
    pq: signing.bytes("pq_public_key", sizes.pq),
    dh: encryption.bytes("dh_public_key", sizes.dh),
    kem: encryption.bytes("kem_public_key", sizes.kem),
  };
  for (const document of [fields, signing, encryption]) document.end();
  return { suite, keys };
}

export function encodeMasterKey({ suite, seed, scrypt }: MasterDocument): Uint8Array {
  const { ec, pq, dh, kem } = SUITES[suite].algorithms;
  return encodeDocument({
    version: VERSION,
    ec_algorithm: ec,
    pq_algorithm: pq,
    dh_algorithm: dh,
    kem_algorithm: kem,
    master_seed: seed,
    scrypt: scrypt && scryptFields(scrypt),
  });
}

export function decodeMasterKey(bytes: Uint8Array): MasterDocument {
  const fields = Fields.parse(bytes, "the master key");
  checkVersion(fields.int32("version"));
  const suite = readSuite(fields, fields);
  const seed = fields.bytes("master_seed");
  const protection = fields.has("scrypt") ? fields.document("scrypt") : undefined;
  const scrypt = protection && readScrypt(protection);
  protection?.end();
  fields.end();
  if (!SEED_SIZES.includes(seed.length - (scrypt ? WRAP_OVERHEAD : 0))) {
    throw fields.wrong("master_seed", "a seed of 32 or 128 bytes");
  }
  return { suite, seed, scrypt };
}

export function scryptFields(
  { salt, logN, r, p }: ScryptParameters,
): Record<string, Uint8Array | number> {
  return { salt, log_n: logN, r, p };
}

export function readScrypt(fields: Fields): ScryptParameters {
  return {
    salt: fields.bytes("salt", 16),
    logN: fields.int32("log_n"),
    r: fields.int32("r"),
    p: fields.int32("p"),
  };
}

function readSuite(signing: Fields, encryption: Fields): NativeSuite {
  const names = [
    signing.string("ec_algorithm"),
    signing.string("pq_algorithm"),
    encryption.string("dh_algorithm"),
    encryption.string("kem_algorithm"),
  ];
  const suite = NATIVE_SUITES.find((suite) =>
    Object.values(SUITES[suite].algorithms).every((name, i) => name === names[i])
  );
  if (suite) return suite;
  throw new PqsealError(
    "unsupported",
    `the key's algorithms, ${quote(names.join(", "))}, are not a suite that this release knows`,
  );
}
