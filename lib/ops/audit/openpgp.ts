// OpenPGP's messages and keys, and the files in which GnuPG keeps keys.

import { ALGORITHMS, type Outline, outlineOf } from "../../../formats/openpgp/outline.ts";
import { keysInKeybox } from "../../../formats/openpgp/packets.ts";
import { type Finding, findingOf, type Part, unknown, worstOf } from "./finding.ts";

/** A file of private-keys-v1.d, in the old binary form or the newer text. */
const AGENT_KEY =
  /^(?:Key: )?\((?:\d\d:)?(?:protected-|shadowed-)?private-key\s{0,9}\((?:\d:)?([a-z]\w{1,15})/m;
const AGENT_ALGORITHMS = /^(rsa|dsa|elg|ecc|ecdh|ecdsa|eddsa)$/;

export function auditOpenPgp({ kind, algorithms, isWhole }: Outline): Finding {
  const parts = algorithms.map((id): Part =>
    id === "passphrase" ? ["a passphrase", true] : ALGORITHMS[id] ?? [`algorithm ${id}`, null]
  );
  if (!isWhole) parts.push(["a list that is damaged or too long to read to its end", null]);
  return findingOf("openpgp", kind, parts);
}

export function auditOpenPgpBlock(label: string, bytes: Uint8Array): Finding | undefined {
  if (!/^PGP (MESSAGE|\w+ KEY BLOCK)$/.test(label)) return undefined;
  const outline = outlineOf(bytes);
  if (outline) return auditOpenPgp(outline);
  return label === "PGP MESSAGE"
    ? unknown("openpgp", "encrypted file", "it names no reader; it may be only signed, or damaged")
    // GnuPG puts a revocation certificate, which is a signature packet, under a key's label.
    : /^(88|89|c2)$/.test(bytes[0].toString(16))
    ? undefined
    : unknown("openpgp", "public key", "a key that is damaged, or of an unknown version");
}

export function auditKeybox(bytes: Uint8Array): Finding | undefined {
  return worstOf([...keysInKeybox(bytes)].map((key) => {
    const outline = key && outlineOf(key);
    return outline
      ? auditOpenPgp(outline)
      : unknown("openpgp", "public key", "a keybox entry that is not a whole OpenPGP key");
  }));
}

export function auditAgentKey(text: string): Finding | undefined {
  const name = AGENT_KEY.exec(text)?.[1];
  if (name === undefined) return undefined;
  const verdict = AGENT_ALGORITHMS.test(name) ? false : /^kyber(768|1024)$/.test(name) || null;
  return findingOf("openpgp", "secret key", [[name, verdict]]);
}
