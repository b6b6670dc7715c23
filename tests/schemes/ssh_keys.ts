// SSH keys that are made on the spot, so that the project holds no secret key of OpenSSH's format.

import { ed25519 } from "@noble/curves/ed25519.js";
import { toBase64 } from "../../formats/base/base64.ts";
import { concat, EMPTY, utf8 } from "../../formats/base/bytes.ts";
import { encodeFields } from "../../formats/ssh/wire.ts";
import { sample } from "../helpers.ts";

export const mpint = (bytes) => bytes[0] >= 0x80 ? Uint8Array.of(0, ...bytes) : bytes;
export const lineOf = (type, ...fields) => `${type} ${toBase64(encodeFields(type, ...fields))}`;

/** The lock is only claimed: the secret part is never encrypted. */
export function keyFile(key, { cipher = "none", rounds = 0, secret = key.secret } = {}) {
  const section = encodeFields(7, 7, key.type, ...secret, "a comment");
  const padding = Uint8Array.from({ length: -section.length & 15 }, (_, i) => i + 1);
  const kdf = rounds ? ["bcrypt", encodeFields(sample(16), rounds)] : ["none", EMPTY];
  const publicKey = encodeFields(key.type, ...key.fields);
  const fields = encodeFields(cipher, ...kdf, 1, publicKey, concat([section, padding]));
  const body = toBase64(concat([utf8("openssh-key-v1\0"), fields]));
  return `-----BEGIN OPENSSH PRIVATE KEY-----\n${body}\n-----END OPENSSH PRIVATE KEY-----\n`;
}

const seed = sample(32), point = ed25519.getPublicKey(seed);
export const ED25519 = {
  type: "ssh-ed25519",
  fields: [point],
  secret: [point, concat([seed, point])],
};

const { privateKey } = await crypto.subtle.generateKey(
  {
    name: "RSA-OAEP",
    hash: "SHA-256",
    modulusLength: 2048,
    publicExponent: Uint8Array.of(1, 0, 1),
  },
  true,
  ["encrypt", "decrypt"],
);
const jwk = await crypto.subtle.exportKey("jwk", privateKey);
const secret = ["n", "e", "d", "qi", "p", "q"]
  .map((name) => mpint(Uint8Array.fromBase64(jwk[name], { alphabet: "base64url" })));
export const RSA = { type: "ssh-rsa", fields: [secret[1], secret[0]], secret };
