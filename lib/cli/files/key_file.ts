// Tells whether a file that is about to be replaced holds a secret key.

import { KIB } from "../../../formats/base/bytes.ts";
import { looksLikeText } from "../../../formats/base/diagnose.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { baseName } from "../../fs/paths.ts";
import { readAt } from "../../fs/regular_file.ts";
import { itemsIn, MAX_DOCUMENT, SAMPLE, sniff } from "../../ops/detect.ts";
import { FORMATS } from "../../schemes/table.ts";

/** Far above any one secret key of any format. */
const LARGEST_KEY = 64 * KIB;

const KEY_NAME = /(^|[._ -])(keys?|identity|identities)([._ -]|$)/i;
/** Another tool's secret key, or a key's words, shares or paper backup. */
const OTHER_SECRET =
  /^\s*-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----|^([a-z]{3,8} ){23,95}[a-z]{3,8}\s+suite: |^([a-z]{4,8} ){2}academic( [a-z]{4,8}){30}|^<!doctype html>\s+<!-- pqseal paper backup:/;
/** The start of an age file for a passphrase, plain or in armor. */
const LOCKED_AGE =
  /^(age-encryption\.org\/v1\n-> scrypt |\s*-----BEGIN AGE ENCRYPTED FILE-----\s+YWdlLWVuY3J5cHRpb24ub3JnL3YxCi0\+IHNjcnlwd)/;

/** If the file is or may be a secret key, a description of it for the error message. */
export function asSecretKey(path: string, size: number): string | undefined {
  if (size === 0 || size > MAX_DOCUMENT) return undefined;
  let bytes: Uint8Array;
  try {
    if (size > LARGEST_KEY && !mayHoldSeveral(path)) return undefined;
    bytes = Deno.readFileSync(path);
  } catch (error) {
    if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
    // A rename can replace a file that we cannot read, and such a file is often a key.
    return size <= LARGEST_KEY ? "unreadable, so it may be a secret key" : undefined;
  }
  const text = decodeText(bytes);
  if (OTHER_SECRET.test(text) || holdsSecretKey(bytes, text)) return "a secret key";
  // Without its passphrase, only the name tells a locked identity from any other age file.
  return size <= LARGEST_KEY && LOCKED_AGE.test(text) && KEY_NAME.test(baseName(path))
    ? "by its name a locked secret key"
    : undefined;
}

/** Spares reading all of a large file that is plainly something else. */
function mayHoldSeveral(path: string): boolean {
  using file = Deno.openSync(path);
  const head = new Uint8Array(SAMPLE);
  readAt(file, 0, head);
  const match = sniff(head);
  return match ? match.kind === "secret key" : looksLikeText(head);
}

function holdsSecretKey(bytes: Uint8Array, text: string): boolean {
  const openings = FORMATS.flatMap(({ magic }) => Object.entries(magic.labels))
    .filter(([, kind]) => kind === "secret key").map(([label]) => `-----BEGIN ${label}-----`);
  // A key counts even if it is damaged, since it may be mended.
  if (openings.some((line) => text.trimStart().startsWith(line))) return true;
  const worthParsing = bytes.length <= LARGEST_KEY || sniff(bytes) ||
    [...openings, "AGE-SECRET-KEY-"].some((sign) => text.includes(sign));
  if (!worthParsing) return false;
  try {
    return itemsIn(bytes, "a key").some(({ kind }) => kind === "secret key");
  } catch (error) {
    if (error instanceof PqsealError) return false;
    throw error;
  }
}
