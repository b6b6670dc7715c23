// OpenSSH's secret key files (PROTOCOL.key in its source).

import { fromBase64, toBase64 } from "../base/base64.ts";
import { concat, EMPTY, equal, KIB, startsWith, utf8 } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { tooLarge } from "../base/reader.ts";
import { FILLERS, quote } from "../base/text.ts";
import { decodePublicKey, type SshPublicKey } from "./public_key.ts";
import { damagedKey, encodeFields, WireReader } from "./wire.ts";

const LABEL = "OPENSSH PRIVATE KEY";
const MAGIC = "openssh-key-v1\0";
/** A key of 16384 bits takes 13 KiB. */
const MAX_BLOCK = 32 * KIB;
/** `ssh-keygen` writes 16, and `-a 100` is common advice. */
export const MAX_ROUNDS = 1024;

/** Every block of a text. One that is cut short is left for the caller to notice. */
export const BLOCKS: RegExp = new RegExp(
  `-----BEGIN ${LABEL}-----([^-]*)-----END ${LABEL}-----`,
  "g",
);

export interface Lock {
  readonly keySize: number;
  readonly mode: "ctr" | "cbc";
  readonly salt: Uint8Array;
  readonly rounds: number;
}

export interface KeyFile {
  /** It is stored in the clear, and nothing vouches for it until the rest is unlocked. */
  readonly publicKey: SshPublicKey;
  readonly lock?: Lock;
  /** The secret part, encrypted if there is a lock. */
  readonly section: Uint8Array;
}

export type SshSecretKey =
  | Extract<SshPublicKey, { type: "ssh-ed25519" }> & { readonly seed: Uint8Array }
  | Extract<SshPublicKey, { type: "ssh-rsa" }> & Readonly<Record<RsaSecret, Uint8Array>>;
type RsaSecret = "d" | "qi" | "p" | "q";

/** `body` is what stands between the BEGIN and END lines. */
export function decodeKeyFile(body: string): KeyFile {
  if (body.length > MAX_BLOCK) throw tooLarge("the SSH key", MAX_BLOCK);
  const bytes = fromBase64(body.replace(FILLERS, ""));
  if (!bytes || !startsWith(bytes, MAGIC)) throw damagedKey();
  const fields = new WireReader(bytes.subarray(MAGIC.length));
  const cipher = fields.name(), kdf = fields.name(), settings = fields.string();
  if (fields.uint32() !== 1) throw damagedKey();
  const publicKey = decodePublicKey(fields.string()), section = fields.string();
  const lock = cipher === "none" && kdf === "none" ? undefined : lockOf(cipher, kdf, settings);
  fields.end();
  if (section.length === 0 || section.length % (lock ? 16 : 8) !== 0) throw damagedKey();
  return { publicKey, lock, section };
}

function lockOf(cipher: string, kdf: string, settings: Uint8Array): Lock {
  const [, bits, mode] = /^aes(128|192|256)-(ctr|cbc)$/.exec(cipher) ?? [];
  if (!mode || kdf !== "bcrypt") {
    throw new PqsealError(
      "unsupported",
      `the SSH key is locked with ${quote(mode ? kdf : cipher)}, which is not supported; ` +
        "`ssh-keygen -p -f FILE` locks it again in the usual way",
    );
  }
  const fields = new WireReader(settings), salt = fields.string(), rounds = fields.uint32();
  fields.end();
  if (salt.length === 0 || rounds === 0) throw damagedKey();
  if (rounds > MAX_ROUNDS) {
    throw new PqsealError(
      "limit",
      `the SSH key is locked with ${rounds} rounds of bcrypt, and the limit is ${MAX_ROUNDS}; ` +
        "`ssh-keygen -p -a 100 -f FILE` lowers them",
    );
  }
  return { keySize: Number(bits) / 8, mode: mode as Lock["mode"], salt, rounds };
}

/** The section begins with one random number twice, which a wrong passphrase garbles. */
export function looksUnlocked(section: Uint8Array): boolean {
  return equal(section.subarray(0, 4), section.subarray(4, 8));
}

/** Reads an unlocked section, which must repeat `publicKey`. The result holds views of it. */
export function decodeSection(section: Uint8Array, publicKey: SshPublicKey): SshSecretKey {
  const fields = new WireReader(section.subarray(8));
  if (!looksUnlocked(section) || fields.name() !== publicKey.type) throw damagedKey();
  if (publicKey.type === "ssh-ed25519") {
    const point = fields.string(), pair = fields.string();
    if (!equal(point, publicKey.point) || !equal(point, pair.subarray(32))) throw damagedKey();
    return { ...publicKey, seed: pair.subarray(0, 32) };
  }
  const [n, e, d, qi, p, q] = Array.from({ length: 6 }, () => fields.mpint());
  const fits = [d, qi, p, q].every(({ length }) => length <= n.length);
  if (!fits || !equal(n, publicKey.n) || !equal(e, publicKey.e)) throw damagedKey();
  return { ...publicKey, d, qi, p, q };
}

/** A file with no passphrase, from an unlocked section. */
export function encodeKeyFile(publicKey: SshPublicKey, section: Uint8Array): string {
  const fields = encodeFields("none", "none", EMPTY, 1, publicKey.bytes, section);
  const lines = toBase64(concat([utf8(MAGIC), fields])).replace(/.{1,70}/g, "$&\n");
  return `-----BEGIN ${LABEL}-----\n${lines}-----END ${LABEL}-----\n`;
}
