// SSH public keys (RFC 4253, section 6.6, and RFC 8709), and the lines of `authorized_keys`.

import { fromBase64, toBase64 } from "../base/base64.ts";
import { KIB } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { tooLarge } from "../base/reader.ts";
import { quote } from "../base/text.ts";
import { damagedKey, WireReader } from "./wire.ts";

/** `bytes` is the whole key as SSH stores it. */
export type SshPublicKey =
  & { readonly bytes: Uint8Array }
  & (
    | { readonly type: "ssh-ed25519"; readonly point: Uint8Array }
    | { readonly type: "ssh-rsa"; readonly n: Uint8Array; readonly e: Uint8Array }
  );

/** age's least, and OpenSSH's most. */
const MIN_RSA_BITS = 2048, MAX_RSA_BITS = 16384;
const MAX_LINE = 16 * KIB;

/** Options or a host's name, the type, the key, and a comment. A mail may have quoted the line. */
const LINE =
  /^[\s>]*(?:([^\s>"#](?:[^\s"#]|"(?:\\.|[^"\\])*")*)\s+)??((?:sk-)?(?:ssh|ecdsa)-[\w@.-]+)\s+(AAAA\S*)(.*)$/s;
const QUOTED = /"(?:\\.|[^"\\])*"/g;
const ANOTHER_KEY = /AAAA[\w+/]{20}|age1[\w.+-]{20}/i;

export function decodePublicKey(bytes: Uint8Array): SshPublicKey {
  const fields = new WireReader(bytes), type = fields.name();
  if (type === "ssh-ed25519") {
    const point = fields.string();
    fields.end();
    if (point.length !== 32) throw damagedKey();
    return { type, bytes, point };
  }
  if (type !== "ssh-rsa") {
    throw new PqsealError(
      "unsupported",
      `age takes SSH keys of the types ssh-ed25519 and ssh-rsa, and this is ${quote(type)}`,
    );
  }
  const e = fields.mpint(), n = fields.mpint();
  fields.end();
  const bits = n.length * 8 - (Math.clz32(n[0]) - 24);
  if (bits < MIN_RSA_BITS || bits > MAX_RSA_BITS) {
    throw new PqsealError(
      bits < MIN_RSA_BITS ? "unsupported" : "limit",
      `the SSH key has ${bits} bits, and an RSA key must have ${MIN_RSA_BITS} to ${MAX_RSA_BITS}`,
    );
  }
  // With an exponent of 1, the "encrypted" file key could be read by anyone.
  const exponent = e.reduce((sum, byte) => sum * 256 + byte);
  if (exponent < 3 || exponent >= 2 ** 31 || exponent % 2 === 0 || n.at(-1)! % 2 === 0) {
    throw damagedKey();
  }
  return { type, bytes, n, e };
}

export function encodeLine({ type, bytes }: SshPublicKey): string {
  return `${type} ${toBase64(bytes)}`;
}

/** Reads a line of `authorized_keys` or of a `.pub` file, as sshd(8) describes it. */
export function decodeLine(line: string): SshPublicKey {
  if (line.length > MAX_LINE) throw tooLarge("the line of an SSH key", MAX_LINE);
  const [, before = "", type, base64, comment] = LINE.exec(line) ?? [];
  const options = before.replace(QUOTED, "");
  // Files that lack their last line end are joined so, and a reader would be lost in a comment.
  if (!type || ANOTHER_KEY.test(`${options} ${comment}`)) {
    throw new PqsealError("malformed", "an SSH key needs a line of its own");
  }
  if (/(^|,)cert-authority(,|$)|^@/i.test(options)) {
    throw new PqsealError("unsupported", "the SSH key is marked as an authority's or as revoked");
  }
  const bytes = fromBase64(base64), key = bytes && decodePublicKey(bytes);
  if (key?.type !== type) throw damagedKey();
  return key;
}
