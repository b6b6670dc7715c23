// Recipients and identities as text (c2sp.org/age), and the files that list them.

import { bech32 } from "@scure/base";
import { PqsealError } from "../base/error.ts";
import { blank, FILLER, FILLERS, lineAt } from "../base/text.ts";
import { broken, IDENTITY, RECIPIENT, SSH_KEY, withoutComments } from "./magic.ts";

/** Each is named after the stanza that is written for it. */
export type KeyType = "X25519" | "mlkem768x25519";
export type Role = "recipient" | "identity";

export interface KeyBytes {
  readonly type: KeyType;
  readonly bytes: Uint8Array;
}

const MAX_KEYS = 4096;

const ENCODINGS = {
  recipient: {
    X25519: { prefix: "age", size: 32 },
    mlkem768x25519: { prefix: "age1pq", size: 1216 },
  },
  identity: {
    X25519: { prefix: "age-secret-key-", size: 32 },
    mlkem768x25519: { prefix: "age-secret-key-pq-", size: 32 },
  },
};
const TYPES = ["X25519", "mlkem768x25519"] as const;
const CHECKSUM_LENGTH = 6;

type Refusal = readonly [RegExp, "malformed" | "unsupported", string];

const MISTYPED = "that is mistyped or incomplete";
/**
 * A long run of bech32, as left by a key with a damaged prefix. Hex is exempt: it may be a hash.
 */
const KEY_WITHOUT_PREFIX =
  /(?![0-9a-f]{50})[02-9ac-hj-np-z]{50}|(?![0-9A-F]{50})[02-9AC-HJ-NP-Z]{50}/;

/**
 * Damaged or unsupported keys, looked for once the valid ones are removed. Other text is ignored.
 */
const REFUSALS: Record<Role, readonly Refusal[]> = {
  recipient: [
    [SSH_KEY, "unsupported", "an SSH key, and SSH keys are not supported"],
    [/^github:\w/m, "unsupported", "a GitHub user's SSH keys, and SSH keys are not supported"],
    [
      /\bage1tag(pq)?1/i,
      "unsupported",
      "a hardware key's recipient (age1tag), and those are not supported",
    ],
    [
      /\bage1(?!pq1)[a-z][a-z0-9.+_-]{0,23}1[02-9ac-hj-np-z]{6}/i,
      "unsupported",
      "an age plugin's recipient, or a mistyped one; plugins are not supported",
    ],
    [RECIPIENT, "malformed", `an age recipient ${MISTYPED}`],
    [/^[ \t]*age1/im, "malformed", `an age recipient ${MISTYPED}`],
    [KEY_WITHOUT_PREFIX, "malformed", `what looks like an age recipient ${MISTYPED}`],
  ],
  identity: [
    [
      /-----BEGIN (OPENSSH|RSA) PRIVATE/,
      "unsupported",
      "an SSH key, and SSH keys are not supported",
    ],
    [
      /AGE-PLUGIN-[\w.+-]{1,80}-1/i,
      "unsupported",
      "an age plugin's identity, and plugins are not supported",
    ],
    [/^[ \t]*AGE-SECRET-KEY-/m, "malformed", `an age identity ${MISTYPED}`],
    [IDENTITY, "malformed", `an age identity ${MISTYPED}`],
    [
      /(?![0-9A-F]{50})[02-9AC-HJ-NP-Z]{50}/,
      "malformed",
      `what looks like an age identity ${MISTYPED}`,
    ],
  ],
};

export function encodeKey(role: Role, { type, bytes }: KeyBytes): string {
  const text = bech32.encode(ENCODINGS[role][type].prefix, bech32.toWords(bytes), false);
  return role === "identity" ? text.toUpperCase() : text;
}

/**
 * Every recipient, or every identity, in a file. A key is found by its prefix, length and checksum,
 * not by lines, so it may be wrapped, quoted or joined to the next. Whatever else looks like a key
 * is refused: to skip it would leave a reader out without a word.
 */
export function decodeKeys(role: Role, file: string): KeyBytes[] {
  const text = withoutComments(file);
  const start = role === "identity" ? IDENTITY : RECIPIENT;
  for (const { 0: remark, index } of text.matchAll(/#(?!\d)[^\r\n]*/g)) {
    if (!start.test(remark)) continue;
    throw new PqsealError(
      "malformed",
      `line ${lineAt(text, index)} has an age ${role} after a #, which may or may not be meant ` +
        "as a comment; give it a line of its own",
    );
  }

  const keys: KeyBytes[] = [];
  const rest = text.replace(patternOf(role), (found) => {
    const key = decodeKey(role, found.replace(FILLERS, "").toLowerCase());
    if (!key) return found;
    if (keys.push(key) > MAX_KEYS) {
      throw new PqsealError("limit", `it holds more than the limit of ${MAX_KEYS} age keys`);
    }
    return blank(found);
  });
  for (const [pattern, code, what] of REFUSALS[role]) {
    const at = rest.search(pattern);
    if (at >= 0) throw new PqsealError(code, `line ${lineAt(rest, at)} holds ${what}`);
  }
  if (keys.length > 0) return keys;
  const why = start.test(file)
    ? " outside its comments, which are the lines that begin with #"
    : "";
  throw new PqsealError("malformed", `it holds no age ${role}${why}`);
}

/** Blanks the recipients of a text that {@link decodeKeys} has accepted. */
export function withoutRecipients(text: string): string {
  return text.replace(patternOf("recipient"), blank);
}

function patternOf(role: Role): RegExp {
  const forms = Object.values(ENCODINGS[role]).map(({ prefix, size }) => {
    const length = Math.ceil(size * 8 / 5) + CHECKSUM_LENGTH;
    return `${broken(`${prefix}1`)}(?:[${FILLER}]*[02-9ac-hj-np-z]){${length}}`;
  });
  return new RegExp(forms.join("|"), "gi");
}

function decodeKey(role: Role, text: string): KeyBytes | undefined {
  const decoded = bech32.decodeUnsafe(text, false);
  if (!decoded) return undefined;
  const type = TYPES.find((type) => ENCODINGS[role][type].prefix === decoded.prefix);
  const bytes = bech32.fromWordsUnsafe(decoded.words);
  return type && bytes ? { type, bytes } : undefined;
}
