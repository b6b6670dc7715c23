// Ed25519 (RFC 8032) and X25519 (RFC 7748). Web Crypto is used for speed where it has them, but
// every runtime must accept and refuse the same inputs as the noble library.

import { concat, fromHex, toHex } from "../../formats/base/bytes.ts";
import { natively, perSecret, publicBytesOf, type Subtle } from "./web_crypto.ts";

export const ED25519_SIGNATURE_SIZE = 64;

const noble = () => import("./noble_curves.ts");

const BASE_POINT = new Uint8Array(32).fill(9, 0, 1);
const FIELD_PRIME = 2n ** 255n - 19n;
const GROUP_ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;
const Y_OF_ORDER_8 = 0x05fc536d880238b13933c6d305acdfd5f098eff289f4c345b027b2c28f95e826n;
/** The y coordinates of all eight points of small order. */
const SMALL_ORDER = [0n, 1n, FIELD_PRIME - 1n, Y_OF_ORDER_8, FIELD_PRIME - Y_OF_ORDER_8];

/** Web Crypto takes a secret key of these curves only in PKCS #8 (RFC 8410, section 7). */
function importer(
  name: string,
  oid: string,
  usage: string,
): (secret: Uint8Array) => Promise<CryptoKey> {
  const prefix = fromHex(`302e020100300506032b65${oid}04220420`);
  return perSecret((secret) =>
    (crypto.subtle as unknown as Subtle).importKey("pkcs8", concat([prefix, secret]), name, false, [
      usage,
    ])
  );
}

const edKey = importer("Ed25519", "70", "sign"), xKey = importer("X25519", "6e", "deriveBits");

export async function ed25519PublicKey(seed: Uint8Array): Promise<Uint8Array> {
  return await natively(async (subtle) => publicBytesOf(subtle, await edKey(seed))) ??
    (await noble()).ed25519PublicKey(seed);
}

export async function ed25519Sign(seed: Uint8Array, message: Uint8Array): Promise<Uint8Array> {
  const signature = await natively(async (subtle) =>
    subtle.sign("Ed25519", await edKey(seed), message)
  );
  return signature ? new Uint8Array(signature) : (await noble()).ed25519Sign(seed, message);
}

/**
 * Strict verification. Runtimes differ on non-canonical encodings and points of small order, so
 * those go straight to noble. On other input Web Crypto can only be stricter than noble (it may
 * leave out the cofactor), so its yes is final and its no is checked again.
 */
export async function ed25519Verify(
  key: Uint8Array,
  message: Uint8Array,
  signature: Uint8Array,
): Promise<boolean> {
  const isOrdinary = key.length === 32 && signature.length === ED25519_SIGNATURE_SIZE &&
    isOrdinaryPoint(key) && isOrdinaryPoint(signature.subarray(0, 32)) &&
    littleEndian(signature.subarray(32)) < GROUP_ORDER;
  const accepted = isOrdinary && await natively(async (subtle) => {
    const imported = await subtle.importKey("raw", key, "Ed25519", false, ["verify"]);
    return await subtle.verify("Ed25519", imported, signature, message);
  });
  return accepted || (await noble()).ed25519Verify(key, message, signature);
}

export async function x25519PublicKey(secret: Uint8Array): Promise<Uint8Array> {
  // This is the definition (RFC 7748, section 6.1), and five times as fast as Deno's getPublicKey.
  return (await x25519Shared(secret, BASE_POINT))!;
}

/** Gives `undefined` for a point of low order, whose shared secret anybody can compute. */
export async function x25519Shared(
  secret: Uint8Array,
  publicKey: Uint8Array,
): Promise<Uint8Array | undefined> {
  const shared = await natively(async (subtle) => {
    const peer = await subtle.importKey("raw", publicKey, "X25519", false, []);
    return new Uint8Array(
      await subtle.deriveBits({ name: "X25519", public: peer }, await xKey(secret), 256),
    );
  });
  if (shared?.reduce((bits, byte) => bits | byte)) return shared;
  return (await noble()).x25519Shared(secret, publicKey);
}

function isOrdinaryPoint(encoded: Uint8Array): boolean {
  const y = littleEndian(encoded) % 2n ** 255n;
  return y < FIELD_PRIME && !SMALL_ORDER.includes(y);
}

function littleEndian(bytes: Uint8Array): bigint {
  return BigInt(`0x${toHex(bytes.toReversed())}`);
}
