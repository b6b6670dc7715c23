// The stanzas of age's format (c2sp.org/age, "Native recipient types").

import { asStanza, fromUnpadded, SALT_SIZE, toUnpadded } from "../../formats/age/header.ts";
import type { KeyBytes, TagType } from "../../formats/age/keys.ts";
import { concat, fromHex, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Slot } from "../../formats/base/slot.ts";
import { openOnce, sealOnce } from "../crypto/aead.ts";
import { x25519PublicKey, x25519Shared } from "../crypto/curves.ts";
import { hash, hkdf, hmac } from "../crypto/hash.ts";
import { hpkeOpen, hpkeSeal, kemPublicKey } from "../crypto/hpke.ts";
import { randomBytes } from "../crypto/random.ts";
import { checkCost, costOf, scrypt } from "../crypto/scrypt.ts";
import { useAndWipe } from "../crypto/wipe.ts";
import {
  newPassphrase,
  passphraseSpellings,
  type UnlockOptions,
  wrongPassphrase,
} from "./passphrase.ts";
import { paced, type SearchOptions } from "./search.ts";
import type { Unwrapper, Wrapper } from "./wrapper.ts";

const KEM = "MLKEM768-X25519";
const X25519_INFO = "age-encryption.org/v1/X25519";
const HYBRID_INFO = "age-encryption.org/mlkem768x25519";
const SCRYPT_LABEL = "age-encryption.org/v1/scrypt";
const P256_POINT_SIZE = 65;

export async function recipientOf({ type, bytes }: KeyBytes): Promise<KeyBytes> {
  return {
    type,
    bytes: await (type === "X25519" ? x25519PublicKey(bytes) : kemPublicKey(KEM, bytes)),
  };
}

export async function wrapForKey(fileKey: Uint8Array, { type, bytes }: KeyBytes): Promise<Slot> {
  if (type === "mlkem768x25519") {
    const { enc, sealed } = await hpkeSeal(KEM, bytes, HYBRID_INFO, fileKey);
    return { type, args: [toUnpadded(enc)], body: sealed };
  }
  const ephemeral = randomBytes(32);
  const share = await x25519PublicKey(ephemeral), shared = await x25519Shared(ephemeral, bytes);
  ephemeral.fill(0);
  if (!shared) throw new PqsealError("malformed", "a recipient's public key is damaged");
  const body = useAndWipe(wrapKey(shared, share, bytes), (key) => sealOnce(key, fileKey));
  return { type, args: [toUnpadded(share)], body };
}

/** The tag lets a plugin tell that a stanza is for its key before it asks for a PIN or a touch. */
export async function wrapForTag(
  fileKey: Uint8Array,
  { type, bytes }: KeyBytes<TagType>,
): Promise<Slot> {
  const info = `age-encryption.org/${type}`, isHybrid = type === "mlkem768p256tag";
  const kem = isHybrid ? "MLKEM768-P256" : "DHKEM-P256";
  const { enc, sealed } = await hpkeSeal(kem, bytes, info, fileKey);
  const point = isHybrid ? bytes.subarray(-P256_POINT_SIZE) : bytes;
  // HKDF-Extract, with `info` as its salt.
  const tag = hmac(utf8(info), concat([enc, hash("sha256", point).subarray(0, 4)]));
  return { type, args: [toUnpadded(tag.subarray(0, 4)), toUnpadded(enc)], body: sealed };
}

/** The first argument of a stanza for the SSH key with this fingerprint. */
export function sshTagOf(fingerprint: string): string {
  return toUnpadded(fromHex(fingerprint.slice(0, 8)));
}

export async function unwrapWithKey(
  slots: readonly Slot[],
  { type, bytes }: KeyBytes,
  options: SearchOptions,
): Promise<Uint8Array | undefined> {
  for await (const slot of paced(slots.filter((slot) => slot.type === type), options)) {
    const { args, body } = asStanza(slot), share = fromUnpadded(args[0])!;
    const fileKey = type === "X25519"
      ? await openX25519(bytes, share, body)
      : await hpkeOpen(KEM, bytes, HYBRID_INFO, share, body);
    if (fileKey) return fileKey;
  }
}

async function openX25519(
  secret: Uint8Array,
  share: Uint8Array,
  body: Uint8Array,
): Promise<Uint8Array | undefined> {
  const shared = await x25519Shared(secret, share);
  if (!shared) {
    throw new PqsealError("malformed", "the header is damaged: a key share in it is not valid");
  }
  return useAndWipe(
    wrapKey(shared, share, await x25519PublicKey(secret)),
    (key) => openOnce(key, body),
  );
}

/** The passphrase is not normalised, since age would then not open the file with it as typed. */
export function passphraseWrapper(passphrase: string, workFactor?: number): Wrapper {
  return {
    postQuantum: true,
    async wrap(fileKey) {
      const cost = costOf(workFactor), salt = randomBytes(SALT_SIZE);
      const key = await scrypt(newPassphrase(passphrase), labelled(salt), cost);
      const body = useAndWipe(key, (key) => sealOnce(key, fileKey));
      return [{ type: "scrypt", args: [toUnpadded(salt), String(cost.logN)], body }];
    },
  };
}

/** `what` says whether the age file is data, or an identity that is kept under a passphrase. */
export function passphraseUnwrapper(options: UnlockOptions, what: "file" | "key"): Unwrapper {
  return {
    async unwrap([slot]) {
      if (slot.type !== "scrypt") return undefined;
      const { args: [salt, logN], body } = asStanza(slot),
        cost = { logN: Number(logN), r: 8, p: 1 };
      checkCost(cost, options.maxWorkFactor);
      for await (const spelling of passphraseSpellings(options, what)) {
        const key = await scrypt(spelling, labelled(fromUnpadded(salt)!), cost);
        const fileKey = useAndWipe(key, (key) => openOnce(key, body));
        if (fileKey) return fileKey;
      }
      throw wrongPassphrase(what);
    },
  };
}

function wrapKey(shared: Uint8Array, share: Uint8Array, recipient: Uint8Array): Uint8Array {
  return useAndWipe(shared, (shared) => hkdf(shared, concat([share, recipient]), X25519_INFO));
}

function labelled(salt: Uint8Array): Uint8Array {
  return concat([utf8(SCRYPT_LABEL), salt]);
}
