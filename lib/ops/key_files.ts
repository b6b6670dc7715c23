// Reads key files of any format.

import { type Line, otherLines, uncommented, withoutBlocks } from "../../formats/armor/key_list.ts";
import { utf8 } from "../../formats/base/bytes.ts";
import { looksLikeText } from "../../formats/base/diagnose.ts";
import { hasCode, PqsealError } from "../../formats/base/error.ts";
import { decodeText, FILLERS } from "../../formats/base/text.ts";
import type { AnyPublicKey, AnySecretKey } from "../keys/key.ts";
import type { Item, Scheme, StoredSecret } from "../schemes/scheme.ts";
import { schemeOf } from "../schemes/table.ts";
import type { UnlockOptions } from "../slots/passphrase.ts";
import { byLabel, type FoundItem, isMessage, itemsIn, SAMPLE, sniff, wrongKind } from "./detect.ts";

/**
 * Reads every public key in a file of any format: pqseal's, SARE's, qcrypto's or age's. Lines that
 * begin with # are comments, and a line that looks like a key and cannot be used is refused.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, parsePublicKeys } from "@pqseal/pqseal";
 *
 * const file = (await MasterKey.generate()).publicKey.export();
 * const [key] = await parsePublicKeys(file);
 * assert.equal(key.export(), file);
 * ```
 */
export async function parsePublicKeys(file: string | Uint8Array): Promise<AnyPublicKey[]> {
  const { keys, whyNoKey } = await readKeyList(file);
  if (keys.length === 0) throw whyNoKey;
  return keys;
}

export interface KeyList {
  readonly keys: AnyPublicKey[];
  /** The lines that are neither keys, comments nor blank. */
  readonly lines: readonly Line[];
  readonly hasSecretKey: boolean;
  /** What to throw if keys are needed and there is none. */
  readonly whyNoKey?: PqsealError;
}

/** The public keys in a file, and what stands beside them. It may have no key at all. */
export async function readKeyList(file: string | Uint8Array): Promise<KeyList> {
  let items: FoundItem[] = [], whyNoKey: PqsealError | undefined;
  const bytes = typeof file === "string" ? utf8(file) : file;
  try {
    items = itemsIn(bytes, "a public key");
  } catch (error) {
    if (!hasCode(error, "malformed") || !looksLikeText(bytes.subarray(0, SAMPLE))) throw error;
    // A list of recipients may hold names and no keys. A damaged key in it is refused below.
    whyNoKey = error;
  }
  const keys = await gather(items, (scheme, own) => scheme.readPublicKeys?.(own));
  if (keys.length === 0 && items.length > 0) throw wrongKind(items[0], "a public key");
  const hasSecretKey = items.some(({ kind }) => kind === "secret key");
  try {
    return {
      keys,
      lines: sniff(bytes) ? [] : await linesBeside(keys, bytes),
      hasSecretKey,
      whyNoKey,
    };
  } catch (error) {
    throw whyNoKey ?? error;
  }
}

async function linesBeside(keys: readonly AnyPublicKey[], file: Uint8Array): Promise<Line[]> {
  let text = withoutBlocks(uncommented(decodeText(file)), (label) => {
    const match = byLabel(label);
    return match !== undefined && match.kind !== "signature" && !isMessage(match);
  });
  if (keys.some(({ format }) => format === "age")) {
    text = (await import("../../formats/age/keys.ts")).withoutRecipients(text);
  }
  // A qcrypto key may be lines of bare base64. Those are recognised by finding them in its export.
  const bare = keys.filter(({ format }) => format === "qcrypto")
    .map((key) => key.export().replace(FILLERS, "")).join(" ");
  return otherLines(text, (line) => bare.includes(line.replace(FILLERS, "")));
}

/**
 * Reads every secret key in a file of any format.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, parseSecretKeys } from "@pqseal/pqseal";
 *
 * const file = await (await MasterKey.generate()).export();
 * const [key] = await parseSecretKeys(file);
 * assert.equal(await key.export(), file);
 * ```
 */
export async function parseSecretKeys(
  file: string | Uint8Array,
  options: UnlockOptions = {},
): Promise<AnySecretKey[]> {
  const keys: AnySecretKey[] = [];
  for (const stored of await storedSecrets(file)) keys.push(...await stored.unlock(options));
  if (keys.length === 0) throw new PqsealError("malformed", "it holds no secret key");
  return keys;
}

/** The secret keys in a file, still locked. */
export async function storedSecrets(file: string | Uint8Array): Promise<StoredSecret[]> {
  const items = itemsIn(file, "a secret key");
  const stored = await gather(items, (scheme, own) => scheme.readSecretKeys?.(own));
  if (stored.length === 0) throw wrongKind(items[0], "a secret key");
  return stored;
}

/** Hands each format its own items, and joins what they find. */
async function gather<T>(
  items: readonly FoundItem[],
  read: (scheme: Scheme, own: readonly Item[]) => Promise<T[]> | undefined,
): Promise<T[]> {
  let found: T[] = [];
  for (const row of new Set(items.map((item) => item.row))) {
    const own = items.filter((item) => item.row === row);
    found = found.concat(await read(await schemeOf(row), own) ?? []);
  }
  return found;
}
