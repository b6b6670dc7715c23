// Names the cause when input is not what it should be. No message repeats any of the input.

import { startsWith, utf8 } from "./bytes.ts";
import { PqsealError } from "./error.ts";
import { decodeText, encodingOf } from "./text.ts";

const REWRITTEN = "it is a binary file that was rewritten as text, as PowerShell's > and | do, " +
  "and that cannot be undone; make it again with -o FILE or -a";

const FOREIGN_FORMATS: readonly (readonly [RegExp, string])[] = [
  [
    /-----BEGIN PGP MESSAGE/,
    "it is an OpenPGP file; use gpg for it, or `pqseal convert` to move it to a post-quantum key",
  ],
  [/-----BEGIN PGP /, "it is an OpenPGP key or signature; use gpg for it"],
  [
    /(^|\s)(ssh-(ed25519|rsa|dss)|ecdsa-sha2-\S+) |-----BEGIN OPENSSH /,
    "it looks like an SSH key, but is damaged or incomplete",
  ],
  [
    /-----BEGIN RSA PRIVATE KEY-----/,
    "it is a PEM key; if it is an SSH key, `ssh-keygen -p -f FILE` rewrites it in OpenSSH's format",
  ],
  // deno-lint-ignore no-control-regex
  [/^PQC[\x02-\x08]/, "it is from a newer version of the PQC Binary Format; use a newer pqseal"],
  [/^Salted__/, "it was made by openssl enc; use openssl for it"],
  [/^untrusted comment: /, "it is a minisign or signify file; use that tool for it"],
];

/** Whether `head` could be the start of a text file. */
export function looksLikeText(head: Uint8Array): boolean {
  // deno-lint-ignore no-control-regex
  return !/[\x00-\x08\x0e-\x19\x1c-\x1f]/.test(decodeText(head));
}

/** Tells the start of a binary file in one of our formats. */
type IsKnown = (head: Uint8Array) => boolean;

/** The error for input that no format claims. `expected` is what was wanted, as in "a public key". */
export function explainUnknown(head: Uint8Array, expected: string, isKnown: IsKnown): PqsealError {
  if (head.length === 0) {
    return new PqsealError("truncated", `it is empty, not ${expected}`, {
      reason: "unknown-format",
    });
  }
  return recognise(head, isKnown) ??
    new PqsealError("malformed", `it is not ${expected} in any format that pqseal knows`, {
      reason: "unknown-format",
    });
}

/** The error for another tool's file, or for one of ours that was rewritten as text. */
export function recognise(head: Uint8Array, isKnown: IsKnown): PqsealError | undefined {
  const text = decodeText(head);
  const marked = encodingOf(head) !== "utf-8" || startsWith(head, "\xef\xbb\xbf");
  if (marked && isKnown(utf8(text))) return new PqsealError("malformed", REWRITTEN);
  const packet = openPgpStart(head);
  const foreign = packet
    ? FOREIGN_FORMATS[packet === "message" ? 0 : 1]
    : FOREIGN_FORMATS.find(([pattern]) => pattern.test(text));
  return foreign && new PqsealError("unsupported", foreign[1]);
}

/**
 * Says if a sample of a binary file shows that it was handled as text. Random bytes hold a CR LF
 * now and then, so at least `leastPairs` of them are needed.
 */
export function explainDamage(sample: Uint8Array, leastPairs = 1): string | undefined {
  let lineFeeds = 0, pairs = 0, replacements = 0;
  for (let i = 0; i < sample.length; i++) {
    if (sample[i] === 0x0a) lineFeeds++;
    if (sample[i] === 0x0a && sample[i - 1] === 0x0d) pairs++;
    if (sample[i] === 0xef && sample[i + 1] === 0xbf && sample[i + 2] === 0xbd) replacements++;
  }
  if (replacements > 3) return REWRITTEN;
  if (pairs >= leastPairs && pairs === lineFeeds) {
    return "its line feeds were changed to CR LF, as a text-mode transfer does; " +
      "copy it again in binary mode";
  }
}

/** What binary data seems to be by its first OpenPGP packet, in either framing (RFC 9580, 4.2). */
export function openPgpStart(head: Uint8Array): "message" | "key or signature" | undefined {
  const [tag, length] = head;
  if (!(tag >= 0x80)) return undefined;
  const modern = tag >= 0xc0;
  const type = modern ? tag & 0x3f : (tag >> 2) & 0x0f;
  const modernSize = length === 255 ? 5 : length >= 192 && length < 224 ? 2 : 1;
  const first = head[1 + (modern ? modernSize : [1, 2, 4, 0][tag & 3])];
  if (type >= 1 && type <= 6) {
    if (!(first >= 2 && first <= 6)) return undefined;
    return [1, 3, 4].includes(type) ? "message" : "key or signature";
  }
  // Compressed data begins with its algorithm, the marker with "PGP", and literal data with its form.
  const starts = { 8: "\x01\x02\x03", 10: "P", 11: "btu" }[type];
  return starts?.includes(String.fromCharCode(first)) ? "message" : undefined;
}

/** The message in a sops file is only its data key, which would pass for all of the file. */
export function refuseSops(sample: Uint8Array): void {
  if (!decodeText(sample).includes("ENC[AES256_GCM,data:")) return;
  throw new PqsealError(
    "unsupported",
    "it is a sops file, which only sops can open; `pqseal audit` on it says how to move it",
  );
}
