// Which algorithms an OpenPGP message is encrypted to, or a keyring holds. Nothing is decrypted.

import { KIB } from "../base/bytes.ts";
import { type Packet, packetsIn } from "./packets.ts";

/** A public-key algorithm's id. */
export type AlgorithmId = number;

export interface Outline {
  readonly kind: "encrypted file" | "public key" | "secret key";
  /** One for each reader or key. */
  readonly algorithms: readonly (AlgorithmId | "passphrase")[];
  /** Whether these are all: the walk came to the encrypted data, or to the keyring's exact end. */
  readonly isWhole: boolean;
  /** OpenPGP has no magic, so this says whether enough fits to rule out other binary data. */
  readonly isCertain: boolean;
}

/** RFC 9580, section 9.1; RFC 9980 from 30 on; and GnuPG's own id for ML-KEM with a curve. */
export const ALGORITHMS: Readonly<Record<AlgorithmId, readonly [name: string, isPq: boolean]>> = {
  1: ["RSA", false],
  2: ["RSA", false],
  3: ["RSA", false],
  8: ["Kyber", true],
  16: ["Elgamal", false],
  17: ["DSA", false],
  18: ["ECDH", false],
  19: ["ECDSA", false],
  20: ["Elgamal", false],
  22: ["EdDSA", false],
  25: ["X25519", false],
  26: ["X448", false],
  27: ["Ed25519", false],
  28: ["Ed448", false],
  30: ["ML-DSA-65+Ed25519", true],
  31: ["ML-DSA-87+Ed448", true],
  32: ["SLH-DSA-SHAKE-128s", true],
  33: ["SLH-DSA-SHAKE-128f", true],
  34: ["SLH-DSA-SHAKE-256s", true],
  35: ["ML-KEM-768+X25519", true],
  36: ["ML-KEM-1024+X448", true],
};

const MAX_READERS = 1024;
const MAX_SESSION_KEY = 8 * KIB;

const FOR_KEY = 1, SIGNATURE = 2, FOR_PASSPHRASE = 3, UNPROTECTED_DATA = 9;
const PROTECTED_DATA = [18, 20];
/** The marker and padding, which mean nothing. */
const FILLER = [10, 21];
const PRIMARY_KEYS = [5, 6], SECRET_KEYS = [5, 7], KEYS = [5, 6, 7, 14];
/** Signatures, trust, user ids and attributes, and the comments of old GnuPG keyrings. */
const BESIDE_KEYS = [SIGNATURE, 12, 13, 17, 61, ...FILLER];

/** Gives nothing unless `bytes` begin as an encrypted message or a key does. */
export function outlineOf(bytes: Uint8Array): Outline | undefined {
  return messageIn(bytes) ?? keysIn(bytes);
}

function messageIn(bytes: Uint8Array): Outline | undefined {
  const algorithms: (AlgorithmId | "passphrase")[] = [];
  let isWhole = false, isCertain = false;
  for (const packet of packetsIn(bytes)) {
    const { tag, body } = packet;
    if (FILLER.includes(tag)) continue;
    const reader = readerOf(packet);
    if (reader === undefined) {
      const isProtected = PROTECTED_DATA.includes(tag) && (body[0] === 1 || body[0] === 2);
      isWhole = isProtected || tag === UNPROTECTED_DATA;
      const allKnown = algorithms.every((id) => id === "passphrase" || id in ALGORITHMS);
      isCertain ||= isProtected || (isWhole && allKnown);
      break;
    }
    if (algorithms.length === MAX_READERS) break;
    isCertain = algorithms.push(reader) > 2;
  }
  if (algorithms.length > 0) return { kind: "encrypted file", algorithms, isWhole, isCertain };
}

/** The reader of a session key packet (RFC 9580, sections 5.1 and 5.3). */
function readerOf({ tag, body, end }: Packet): AlgorithmId | "passphrase" | undefined {
  if (end === Infinity || body.length > MAX_SESSION_KEY) return undefined;
  const [version] = body;
  if (tag === FOR_KEY) {
    if (version === 2 || version === 3) return body[9];
    return version === 6 && [0, 21, 33].includes(body[1]) ? body[2 + body[1]] : undefined;
  }
  if (tag !== FOR_PASSPHRASE || version < 4 || version > 6) return undefined;
  const cipher = body[version === 6 ? 2 : 1], derivation = body[[2, 3, 5][version - 4]];
  return cipher >= 1 && cipher <= 13 && derivation <= 4 ? "passphrase" : undefined;
}

function keysIn(bytes: Uint8Array): Outline | undefined {
  const algorithms: AlgorithmId[] = [];
  let reached = 0, isSecret = false, isSigned = false;
  for (const { tag, body, end } of packetsIn(bytes)) {
    const [version] = body, hasVersion = version >= 2 && version <= 6;
    if (end > bytes.length || (algorithms.length === 0 && !PRIMARY_KEYS.includes(tag))) break;
    if (KEYS.includes(tag)) {
      const algorithm = body.at(version < 4 ? 7 : 5);
      if (!hasVersion || algorithm === undefined) break;
      algorithms.push(algorithm);
      isSecret ||= SECRET_KEYS.includes(tag);
    } else if (!BESIDE_KEYS.includes(tag)) break;
    isSigned ||= tag === SIGNATURE && hasVersion;
    reached = end;
  }
  if (algorithms.length === 0) return undefined;
  const isWhole = reached === bytes.length;
  const isCertain = [isWhole, isSigned, algorithms[0] in ALGORITHMS].filter(Boolean).length >= 2;
  return { kind: isSecret ? "secret key" : "public key", algorithms, isWhole, isCertain };
}
