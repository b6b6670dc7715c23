// The keys of SSH and age, and keys and certificates in PEM or DER.

import { startsWith, viewOf } from "../../../formats/base/bytes.ts";
import { decodeText, withoutCommentLines } from "../../../formats/base/text.ts";
import { leadingBase64 } from "../../../formats/pem/blocks.ts";
import { outlineOfDer } from "../../../formats/pem/der.ts";
import { type Finding, findingOf, type Part, unknown } from "./finding.ts";

/** Object identifiers in hex, of keys and of the signatures that they make. */
const OIDS: readonly (readonly [RegExp, ...Part])[] = [
  [/^2A864886F70D0101..$|^6086480165030403(0[D-F]|10)$/, "RSA", false],
  [/^2A8648CE3804..$|^60864801650304030[1-8]$/, "DSA", false],
  [/^2A8648CE3D0[24]|^60864801650304030[9A-C]$/, "an elliptic curve", false],
  [/^2A864886F70D010301$|^2A8648CE3E0201$/, "Diffie-Hellman", false],
  [/^2B656E$/, "X25519", false],
  [/^2B656F$/, "X448", false],
  [/^2B6570$/, "Ed25519", false],
  [/^2B6571$/, "Ed448", false],
  [/^60864801650304031[1-3]$/, "ML-DSA", true],
  [/^60864801650304031[4-9A-F]$/, "SLH-DSA", true],
  [/^60864801650304040[1-3]$/, "ML-KEM", true],
];

const OPENSSH_MAGIC = "openssh-key-v1\0";
const SSH_CLASSICAL =
  /^(sk-)?(ssh-(rsa|dss|ed25519|ed448)|ecdsa-sha2-nistp\d+)(-cert-v01)?(@openssh\.com)?$/;
/** As in `authorized_keys`, `known_hosts` and `.pub` files. */
const SSH_LINE = /\b((?:sk-)?(?:ssh|ecdsa)-[\w@.-]{1,60})[ \t]{1,9}(AAAA[A-Za-z0-9+/]{40,120})/g;
const PUTTY_KEY = /^PuTTY-User-Key-File-\d: ([\w@.-]{1,70})/;

/** Long enough for a key, so that prose about the prefixes is passed over. */
const AGE_IDENTITY = /AGE-(SECRET-KEY-(?:PQ-)?(?=1\w{58})|PLUGIN-[A-Z0-9._+-]{1,80}-(?=1\w{6}))/g;
const AGE_RECIPIENT = /(?<![\w+/])age1(?:([a-z0-9._+-]{1,24})1)?[02-9ac-hj-np-z]{58}/g;
const AGE_TYPES = new Map<string | undefined, Part>([
  ["SECRET-KEY-", ["X25519", false]],
  ["SECRET-KEY-PQ-", ["mlkem768x25519", true]],
  [undefined, ["X25519", false]],
  ["pq", ["mlkem768x25519", true]],
  ["tag", ["p256tag", false]],
  ["tagpq", ["mlkem768p256tag", true]],
]);

export function auditDer(bytes: Uint8Array, format: "pem" | "der"): Finding | undefined {
  const outline = outlineOfDer(bytes);
  if (!outline) return undefined;
  const parts = outline.algorithms?.map((oid): Part => {
    const found = OIDS.find(([pattern]) => pattern.test(oid));
    return found ? [found[1], found[2]] : ["an unknown algorithm", null];
  });
  return findingOf(format, outline.kind, parts ?? [["its passphrase hides the algorithm", null]]);
}

export function auditKeyBlock(label: string, bytes: Uint8Array): Finding | undefined {
  if (label === "OPENSSH PRIVATE KEY") return sshKey("secret key", typeOfSecretKey(bytes));
  if (label === "SSH2 PUBLIC KEY") return sshKey("public key", typeOfPublicKey(bytes));
  if (label === "CMS" || label === "PKCS7") {
    return unknown("pem", "encrypted file", "a CMS (PKCS #7) container, which is not looked into");
  }
  if (!/(KEY|CERTIFICATE|CERTIFICATE REQUEST)$/.test(label)) return undefined;
  const kind = /PRIVATE/.test(label)
    ? "secret key"
    : /KEY/.test(label)
    ? "public key"
    : "certificate";
  // The older labels name the algorithm, even of a key under a passphrase.
  const named = /^(RSA|DSA|EC) /.exec(label)?.[1];
  if (named) return findingOf("pem", kind, [[named === "EC" ? "an elliptic curve" : named, false]]);
  return auditDer(bytes, "pem") ??
    findingOf("pem", kind, [["damaged, or of an unknown form", null]]);
}

/** The keys that are lines of text. A public key that is commented out is not in use. */
export function auditKeyLines(text: string): Finding[] {
  const inUse = withoutCommentLines(text), putty = PUTTY_KEY.exec(text)?.[1];
  const ageKeys = (kind: Finding["kind"], matches: Iterable<string[]>): Finding[] =>
    [...new Set(Array.from(matches, ([, type]) => type))].map((type) =>
      findingOf("age", kind, [AGE_TYPES.get(type) ?? [`the plugin ${pluginName(type)}`, null]])
    );
  const sshTypes = [...inUse.matchAll(SSH_LINE)]
    .filter(([, type, key]) => typeOfPublicKey(leadingBase64(key)) === type).map(([, type]) =>
      type
    );
  return [
    ...ageKeys("secret key", text.matchAll(AGE_IDENTITY)),
    ...putty ? [sshKey("secret key", putty)] : [],
    ...ageKeys("public key", inUse.matchAll(AGE_RECIPIENT)),
    ...[...new Set(sshTypes)].map((type) => sshKey("public key", type)),
  ];
}

function pluginName(type: string): string {
  return type.replace(/^PLUGIN-|-$/g, "").toLowerCase();
}

function sshKey(kind: Finding["kind"], type = "damaged, or of an unknown form"): Finding {
  return findingOf("ssh", kind, [[type, SSH_CLASSICAL.test(type) ? false : null]]);
}

function typeOfPublicKey(key: Uint8Array): string | undefined {
  const type = key.length > 4 ? decodeText(key.subarray(4, 4 + viewOf(key).getUint32(0))) : "";
  return /^[\w@.-]{1,70}$/.test(type) ? type : undefined;
}

/** The public key is in the clear, after the cipher, the KDF, its options and the count of keys. */
function typeOfSecretKey(file: Uint8Array): string | undefined {
  if (!startsWith(file, OPENSSH_MAGIC)) return undefined;
  let at = OPENSSH_MAGIC.length;
  for (let i = 0; i < 3 && at + 4 <= file.length; i++) at += 4 + viewOf(file).getUint32(at);
  return typeOfPublicKey(file.subarray(at + 8));
}
