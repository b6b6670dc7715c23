import { startsWith } from "../base/bytes.ts";
import type { Magic } from "../base/magic.ts";
import { blank, FILLER, withoutCommentLines } from "../base/text.ts";

export const MESSAGE_LABEL = "AGE ENCRYPTED FILE";
export const MAGIC = "age-encryption.org/";

/** A pattern for `word` with filler anywhere inside it, since a line can be broken anywhere. */
export function broken(word: string): string {
  return [...word].join(`[${FILLER}]*`);
}

/** How a key begins, whether or not the rest of it is sound. */
export const IDENTITY = new RegExp(
  `(${broken("AGE-SECRET-KEY-1")}|${broken("AGE-SECRET-KEY-PQ-1")})[${FILLER}]*\\w|` +
    String.raw`AGE-PLUGIN-[\w.+-]{1,80}-1`,
  "i",
);
export const RECIPIENT = /(?<![A-Za-z0-9+/])(age1[a-z0-9]{4}|AGE1[A-Z0-9]{4})|Age1[a-z0-9]{20}/;
export const SSH_KEY = /(ssh-(ed25519|rsa|dss)|ecdsa-sha2-nistp\d{3})(@openssh\.com)?\s+AAAA/;

/** What age-keygen writes above a key. It ends at the key even if the lines were joined. */
const CAPTION = new RegExp(
  String.raw`#\s*(?:created:\s*\S{1,40}\s*#\s*)?public key:[a-z0-9${FILLER}]*` +
    `(?=${broken("AGE-SECRET-KEY-")})`,
  "g",
);

export function withoutComments(text: string): string {
  return withoutCommentLines(text.replace(CAPTION, blank));
}

export const magic: Magic = {
  labels: { [MESSAGE_LABEL]: "encrypted file" },
  sniff: (head) => startsWith(head, MAGIC) ? "encrypted file" : undefined,
  lines(file) {
    const text = withoutComments(file);
    if (IDENTITY.test(text)) return "secret key";
    if (RECIPIENT.test(text)) return "public key";
    // Beside another format's keys, an SSH key must be refused rather than taken for prose.
    if (SSH_KEY.test(text) && text.includes("-----BEGIN ")) return "public key";
  },
  // Claims a file whose keys are all commented out, so that `decodeKeys` can say so in its error.
  guess: (_bytes, text) =>
    IDENTITY.test(text) ? "secret key" : RECIPIENT.test(text) ? "public key" : undefined,
};
