// Recipients and identities as text (c2sp.org/age), and the files that list them.

import { bech32 } from "@scure/base";
import { PqsealError, reworded } from "../base/error.ts";
import { blank, FILLER, FILLERS, lineAt } from "../base/text.ts";
import { decodeLine, encodeLine, type SshPublicKey } from "../ssh/public_key.ts";
import { broken, IDENTITY, RECIPIENT, SSH_KEY, withoutComments } from "./magic.ts";
import { decodePluginKey, PLUGIN_WORDS, type PluginKey } from "./plugin_keys.ts";

/** Each is named after the stanza that is written for it. */
export type KeyType = "X25519" | "mlkem768x25519";
/** These are only recipients. Their secret is in hardware, behind a plugin. */
export type TagType = "p256tag" | "mlkem768p256tag";
export type Role = "recipient" | "identity";

export interface KeyBytes<Type = KeyType> {
  readonly type: Type;
  readonly bytes: Uint8Array;
}

/** A recipient that needs no plugin. */
export type RecipientKey = KeyBytes | KeyBytes<TagType> | SshPublicKey;
type Keys = { recipient: RecipientKey | PluginKey; identity: KeyBytes | PluginKey };

export const MAX_KEYS = 4096;

const ENCODINGS: Record<
  Role,
  readonly { type: KeyType | TagType; prefix: string; size: number }[]
> = {
  recipient: [
    { type: "X25519", prefix: "age", size: 32 },
    { type: "mlkem768x25519", prefix: "age1pq", size: 1216 },
    { type: "p256tag", prefix: "age1tag", size: 33 },
    { type: "mlkem768p256tag", prefix: "age1tagpq", size: 1249 },
  ],
  identity: [
    { type: "X25519", prefix: "age-secret-key-", size: 32 },
    { type: "mlkem768x25519", prefix: "age-secret-key-pq-", size: 32 },
  ],
};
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
    [SSH_KEY, "malformed", "an SSH key that is broken over lines"],
    [
      /^github:\w/m,
      "unsupported",
      "a GitHub user's name; save their keys from github.com/NAME.keys, and give that file",
    ],
    [RECIPIENT, "malformed", `an age recipient ${MISTYPED}`],
    [/^[ \t]*age1/im, "malformed", `an age recipient ${MISTYPED}`],
    [KEY_WITHOUT_PREFIX, "malformed", `what looks like an age recipient ${MISTYPED}`],
  ],
  identity: [
    [/-----BEGIN OPENSSH PRIVATE/, "malformed", "an SSH key that is damaged or incomplete"],
    [
      /-----BEGIN RSA PRIVATE/,
      "unsupported",
      "an SSH key in the PEM format, which is not supported",
    ],
    [/^[ \t]*AGE-(SECRET-KEY|PLUGIN)-/m, "malformed", `an age identity ${MISTYPED}`],
    [IDENTITY, "malformed", `an age identity ${MISTYPED}`],
    [
      /(?![0-9A-F]{50})[02-9AC-HJ-NP-Z]{50}/,
      "malformed",
      `what looks like an age identity ${MISTYPED}`,
    ],
  ],
};

export function encodeKey(role: Role, key: RecipientKey): string {
  if (isSshKey(key)) return encodeLine(key);
  const { prefix } = ENCODINGS[role].find(({ type }) => type === key.type)!;
  const text = bech32.encode(prefix, bech32.toWords(key.bytes), false);
  return role === "identity" ? text.toUpperCase() : text;
}

export function isSshKey(key: RecipientKey): key is SshPublicKey {
  return key.type === "ssh-ed25519" || key.type === "ssh-rsa";
}

/**
 * Every recipient, or every identity, in a file. A key is found by its prefix, length and checksum,
 * not by lines, so it may be wrapped, quoted or joined to the next. Whatever else looks like a key
 * is refused: to skip it would leave a reader out without a word. `others` counts the keys that
 * the caller has taken out of the file.
 */
export function decodeKeys<R extends Role>(role: R, file: string, others = 0): Keys[R][] {
  const start = role === "identity" ? IDENTITY : RECIPIENT;
  const { keys, rest } = takeKeys(role, withoutComments(file), (text) => {
    for (const { 0: remark, index } of text.matchAll(/#(?!\d)[^\r\n]*/g)) {
      if (!start.test(remark)) continue;
      throw new PqsealError(
        "malformed",
        `line ${lineAt(text, index)} has an age ${role} after a #, which may or may not be meant ` +
          "as a comment; give it a line of its own",
      );
    }
  });
  for (const [pattern, code, what] of REFUSALS[role]) {
    const at = rest.search(pattern);
    if (at >= 0) throw new PqsealError(code, `line ${lineAt(rest, at)} holds ${what}`);
  }
  if (keys.length + others > 0) return keys as Keys[R][];
  const why = start.test(file) || SSH_KEY.test(file)
    ? " outside its comments, which are the lines that begin with #"
    : "";
  throw new PqsealError("malformed", `it holds no age ${role}${why}`);
}

/** Blanks the recipients of a text that {@link decodeKeys} has accepted. */
export function withoutRecipients(text: string): string {
  return takeKeys("recipient", text, () => {}).rest;
}

/** The sound keys, and the text without them. `check` sees it with only the SSH keys gone. */
function takeKeys(
  role: Role,
  text: string,
  check: (text: string) => void,
): { keys: Keys[Role][]; rest: string } {
  const keys: Keys[Role][] = [];
  function take(pattern: RegExp, decode: (found: string) => Keys[Role] | undefined): void {
    text = text.replace(pattern, (found, at: number) => {
      let key;
      try {
        key = decode(found);
      } catch (error) {
        if (!(error instanceof PqsealError)) throw error;
        throw reworded(error, `line ${lineAt(text, at)} cannot be used: ${error.message}`);
      }
      if (!key) return found;
      if (keys.push(key) > MAX_KEYS) throw tooManyKeys();
      return blank(found);
    });
  }
  // These go first and with their whole line, whose options may quote a key that is no reader.
  if (role === "recipient" && SSH_KEY.test(text)) {
    take(/[^\r\n]+/g, (line) => SSH_KEY.test(line) ? decodeLine(line) : undefined);
  }
  check(text);
  take(patternOf(role), (found) => decodeKey(role, found.replace(FILLERS, "").toLowerCase()));
  take(PLUGIN_WORDS[role], decodePluginKey);
  return { keys, rest: text };
}

export function tooManyKeys(): PqsealError {
  return new PqsealError("limit", `it holds more than the limit of ${MAX_KEYS} age keys`);
}

function patternOf(role: Role): RegExp {
  const forms = ENCODINGS[role].map(({ prefix, size }) => {
    const length = Math.ceil(size * 8 / 5) + CHECKSUM_LENGTH;
    return `${broken(`${prefix}1`)}(?:[${FILLER}]*[02-9ac-hj-np-z]){${length}}`;
  });
  return new RegExp(forms.join("|"), "gi");
}

function decodeKey(role: Role, text: string): RecipientKey | undefined {
  const decoded = bech32.decodeUnsafe(text, false);
  if (!decoded) return undefined;
  const type = ENCODINGS[role].find(({ prefix }) => prefix === decoded.prefix)?.type;
  const bytes = bech32.fromWordsUnsafe(decoded.words);
  return type && bytes ? { type, bytes } : undefined;
}
