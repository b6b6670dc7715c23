// Tells by content which format and kind of file an input is.

import { repairDashes } from "../../formats/armor/dashes.ts";
import { decodeBlocks, decodeStream } from "../../formats/armor/decode.ts";
import { uncommented } from "../../formats/armor/key_list.ts";
import { KIB, MIB, utf8 } from "../../formats/base/bytes.ts";
import {
  explainUnknown,
  looksLikeText,
  recognise,
  refuseSops,
} from "../../formats/base/diagnose.ts";
import { hasCode, PqsealError, reworded } from "../../formats/base/error.ts";
import { aKind, type Kind, SNIFF_LENGTH } from "../../formats/base/magic.ts";
import { ByteReader, collect, tooLarge } from "../../formats/base/reader.ts";
import { blank, decodeText } from "../../formats/base/text.ts";
import type { Item } from "../schemes/scheme.ts";
import { type FormatRow, FORMATS, STRICT_LABEL } from "../schemes/table.ts";

/** The largest key file, list of recipients, certificate or signature. */
export const MAX_DOCUMENT = 32 * MIB;
/** Enough of a file to say what went wrong with it, and all of any key that has no magic. */
export const SAMPLE = 8 * KIB;

export interface Match {
  readonly row: FormatRow;
  readonly kind: Kind;
}

export type FoundItem = Item & Match;

/** An encrypted file or an envelope, with `input` at its first byte inside any armor. */
export interface Message extends Match {
  readonly input: ByteReader;
  readonly armored: boolean;
}

function firstMatch(test: (row: FormatRow) => Kind | undefined): Match | undefined {
  for (const row of FORMATS) {
    const kind = test(row);
    if (kind) return { row, kind };
  }
}

export function sniff(head: Uint8Array): Match | undefined {
  return firstMatch(({ magic }) => magic.sniff(head));
}

export function byLabel(label = ""): Match | undefined {
  return firstMatch(({ magic }) => magic.labels[label]);
}

export function isMessage(match?: { kind: Kind }): boolean {
  return match?.kind === "encrypted file" || match?.kind === "envelope";
}

/** Finds the encrypted file in `input`, in constant memory. */
export async function findMessage(input: ByteReader, repairArmor = true): Promise<Message> {
  const head = await input.peek(SNIFF_LENGTH);
  const binary = sniff(head);
  if (binary && isMessage(binary)) return { ...binary, input, armored: false };

  const isText = looksLikeText(head);
  const front = (await (isText ? input.front() : input.peek(SAMPLE))).slice(0, 8 * SAMPLE);
  const sample = front.subarray(0, SAMPLE);
  const block = isText && !binary
    ? await decodeStream(input, (label) => isMessage(byLabel(label)), strict(repairArmor))
      .catch((error) => Promise.reject(hasCode(error, "limit") ? noArmor(sample, error) : error))
    : {};
  if (block.label !== undefined) {
    if (block.label === STRICT_LABEL) refuseSops(front);
    return { ...byLabel(block.label)!, input: new ByteReader(block.content), armored: true };
  }
  const other = binary ?? byLabel(block.skipped) ?? unarmored(sample).at(0);
  throw other ? wrongKind(other, "an encrypted file") : unknown(sample, "an encrypted file");
}

/**
 * The error for a very long text without armor, which is most likely not an encrypted file at all.
 */
function noArmor(sample: Uint8Array, error: PqsealError): PqsealError {
  return recognise(sample, isKnown) ??
    reworded(error, `it is not an encrypted file, or ${error.message}`);
}

function strict(repairArmor: boolean): string | undefined {
  return repairArmor ? undefined : STRICT_LABEL;
}

/**
 * Reads a key, certificate or signature file whole. A large file of another kind is refused early.
 */
export async function readDocument(input: ByteReader, expected: string): Promise<Uint8Array> {
  const sample = await input.peek(SAMPLE);
  if (sample.length === SAMPLE && !sniff(sample) && !looksLikeText(sample.subarray(0, 64))) {
    throw unknown(sample, expected);
  }
  if ((input.size ?? 0) > MAX_DOCUMENT) {
    const match = sniff(sample);
    throw match && isMessage(match) ? wrongKind(match, expected) : tooLarge("it", MAX_DOCUMENT);
  }
  return await collect(input, MAX_DOCUMENT, "it");
}

/** All that a small file holds. `expected` words the error if it holds nothing that we know. */
export function itemsIn(document: Uint8Array | string, expected: string): FoundItem[] {
  const bytes = typeof document === "string" ? utf8(document) : document;
  if (bytes.length > MAX_DOCUMENT) throw tooLarge("it", MAX_DOCUMENT);
  const binary = sniff(bytes);
  if (binary) return [{ ...binary, bytes }];
  const text = decodeText(bytes);
  const blocks = decodeBlocks(uncommented(text), (label) => byLabel(label) !== undefined)
    .map((block) => ({ ...block, ...byLabel(block.label)! }));
  const beside = blocks.length > 0 && withoutBodies(repairDashes(text));
  // Most key files are only armor, and compiling the patterns for other keys takes a while.
  if (beside && /^[-A-Z\s]*$/.test(beside) && !beside.includes("AGE-")) return blocks;
  const items = beside
    ? [...blocks, ...unarmored(utf8(beside), beside, false)]
    : unarmored(bytes, text);
  if (items.length > 0) return items;
  const label = /-----BEGIN ([A-Z ]{1,80})-----/.exec(text)?.[1];
  if (!byLabel(label)) throw unknown(bytes.subarray(0, SAMPLE), expected);
  throw new PqsealError(
    "malformed",
    `it is not ${expected}: its lines that begin with # are comments`,
    { reason: "unknown-format" },
  );
}

/** Blanks the base64 of armored blocks, which can by chance look like the start of an age key. */
function withoutBodies(text: string): string {
  return text.replace(
    /(-----BEGIN ([A-Z0-9 ]{1,80})-----)([^-]*)/g,
    (whole, begin, label, body) => byLabel(label) ? begin + blank(body) : whole,
  );
}

function unarmored(bytes: Uint8Array, text = decodeText(bytes), mayGuess = true): FoundItem[] {
  const match = firstMatch(({ magic }) => magic.lines?.(text)) ??
    (mayGuess ? firstMatch(({ magic }) => magic.guess?.(bytes, text)) : undefined);
  return match ? [{ ...match, bytes }] : [];
}

export function wrongKind({ row, kind }: Match, expected: string): PqsealError {
  return new PqsealError("malformed", `it is ${aKind(kind)} (${row.name}), not ${expected}`, {
    reason: "wrong-kind",
  });
}

function unknown(sample: Uint8Array, expected: string): PqsealError {
  return explainUnknown(sample, expected, isKnown);
}

function isKnown(head: Uint8Array): boolean {
  return sniff(head) !== undefined;
}
