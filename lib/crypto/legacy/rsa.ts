// RSA-OAEP with SHA-256 (RFC 8017), from Web Crypto. Numbers are big-endian.

import { toBase64 } from "../../../formats/base/base64.ts";
import { fromHex, toHex, utf8 } from "../../../formats/base/bytes.ts";

type Numbers<Name extends string> = Readonly<Record<Name, Uint8Array>>;

const name = "RSA-OAEP";

/** Gives `undefined` if the runtime refuses the key. */
export async function rsaEncrypt(
  { n, e }: Numbers<"n" | "e">,
  label: string,
  plain: Uint8Array,
): Promise<Uint8Array | undefined> {
  try {
    const key = await importKey({ n, e }, "encrypt");
    return new Uint8Array(await crypto.subtle.encrypt(oaep(label), key, plain.slice()));
  } catch {
    return undefined;
  }
}

/** Gives `undefined` if the numbers do not make a key. `qi` is the inverse of `q` modulo `p`. */
export async function rsaSecretKey(
  { n, e, d, p, q, qi }: Numbers<"n" | "e" | "d" | "p" | "q" | "qi">,
): Promise<CryptoKey | undefined> {
  try {
    const [N, E, D, P, Q, QI] = [n, e, d, p, q, qi].map((bytes) => BigInt(`0x${toHex(bytes)}`));
    const DP = D % (P - 1n), DQ = D % (Q - 1n);
    // Runtimes differ in how much of this they check.
    const isSound = P * Q === N && E * DP % (P - 1n) === 1n && E * DQ % (Q - 1n) === 1n &&
      Q * QI % P === 1n;
    if (!isSound) return undefined;
    return await importKey({ n, e, d, p, q, qi, dp: bytesOf(DP), dq: bytesOf(DQ) }, "decrypt");
  } catch {
    return undefined;
  }
}

/** Gives `undefined` if `sealed` was not made for this key and label. */
export async function rsaDecrypt(
  key: CryptoKey,
  label: string,
  sealed: Uint8Array,
): Promise<Uint8Array | undefined> {
  try {
    return new Uint8Array(await crypto.subtle.decrypt(oaep(label), key, sealed.slice()));
  } catch {
    return undefined;
  }
}

function oaep(label: string): RsaOaepParams {
  return { name, label: utf8(label).slice() };
}

function importKey(numbers: Numbers<string>, usage: KeyUsage): Promise<CryptoKey> {
  const fields = Object.entries(numbers).map(([field, bytes]) => [
    field,
    toBase64(bytes).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""),
  ]);
  const jwk: JsonWebKey = { kty: "RSA", ...Object.fromEntries(fields) };
  return crypto.subtle.importKey("jwk", jwk, { name, hash: "SHA-256" }, false, [usage]);
}

function bytesOf(number: bigint): Uint8Array {
  const hex = number.toString(16);
  return fromHex(hex.length % 2 ? `0${hex}` : hex);
}
