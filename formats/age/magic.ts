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
export const RECIPIENT =
  /(?<![A-Za-z0-9+/])(age1[a-z0-9]{4}|AGE1[A-Z0-9]{4}|age1[\w.+-]{1,80}1[a-z0-9]{6})|Age1[a-z0-9]{20}/;
export const SSH_KEY = /(ssh|ecdsa-sha2)-[\w@.-]{1,60}\s+AAAA/;
export const SSH_SECRET = "-----BEGIN OPENSSH PRIVATE KEY-----";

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
    if (IDENTITY.test(text) || text.includes(SSH_SECRET)) return "secret key";
    if (RECIPIENT.test(text) || SSH_KEY.test(text)) return "public key";
  },
  // Claims a file whose keys are all commented out, so that `decodeKeys` can say so in its error.
  guess: (_bytes, text) =>
    IDENTITY.test(text)
      ? "secret key"
      : RECIPIENT.test(text) || SSH_KEY.test(text)
      ? "public key"
      : undefined,
};
