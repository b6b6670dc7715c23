// A signature file: one signature of any format, or several of pqseal's over the same content.

import { isLoneBlock } from "../../formats/armor/decode.ts";
import { encodeBlock } from "../../formats/armor/encode.ts";
import { utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import { type Data, reading, tooLarge } from "../../formats/base/reader.ts";
import { decodeText, quote } from "../../formats/base/text.ts";
import type { DataStatement } from "../../formats/pqseal/claims.ts";
import { LABELS } from "../../formats/pqseal/magic.ts";
import { difference } from "../../formats/pqseal/manifest.ts";
import type { StoredSignature } from "../schemes/scheme.ts";
import { schemeOf } from "../schemes/table.ts";
import { itemsIn, MAX_DOCUMENT, readDocument, sniff, wrongKind } from "./detect.ts";

const MAX_SIGNATURES = 64;
const NAMES = {
  file: "a signature on one file",
  message: "an attached signature",
  files: "a manifest",
  git: "a signature for git",
};

export type Signature = StoredSignature & { readonly format: Format };

export async function wholeSignatureFile(file: Data | string | Blob): Promise<Uint8Array | string> {
  return typeof file === "string"
    ? file
    : await reading(file, (input) => readDocument(input, "a signature"));
}

/** Gives at least one signature, and verifies none. */
export async function readSignatures(file: Uint8Array | string): Promise<Signature[]> {
  const all = itemsIn(file, "a signature"), items = all.filter(({ kind }) => kind === "signature");
  if (items.length === 0) throw wrongKind(all[0], "a signature");
  if (items.length > MAX_SIGNATURES) {
    throw new PqsealError("limit", `a file holds at most ${MAX_SIGNATURES} signatures`);
  }
  const signatures: Signature[] = [];
  for (const item of items) {
    const stored = (await schemeOf(item.row)).readSignature!(item);
    const hasUnsignedContent = stored.message &&
      (stored.hasUnsignedContent || (item.label !== undefined && !isLoneBlock(file)));
    signatures.push({ ...stored, hasUnsignedContent, format: item.row.name });
  }
  if (signatures.length === 1) return signatures;
  if (signatures.some(({ statement, message }) => !statement || message)) {
    throw new PqsealError(
      "malformed",
      "it holds several signatures, which only pqseal's detached ones can be; " +
        "put each in a file of its own",
    );
  }
  const [first, ...others] = signatures.map(({ statement }) => statement!);
  if (others.every((other) => !whatDiffers(other, first))) return signatures;
  throw new PqsealError("bad-signature", "it holds several signatures, over different content");
}

/** Refuses a signature that was made for another purpose. Other formats' are all on one file. */
export function checkType({ statement }: Signature, ...types: DataStatement["type"][]): void {
  const type = statement?.type ?? "file";
  if (types.includes(type)) return;
  throw new PqsealError("bad-signature", `it is ${NAMES[type]}, not ${NAMES[types[0]]}`, {
    reason: type === "files" ? "manifest" : undefined,
  });
}

/** Checks early that a signature of this type can join those in `file`, and gives those. */
export async function signaturesToJoin(
  file: Uint8Array | string,
  type: "file" | "files",
): Promise<Signature[]> {
  const signatures = await readSignatures(file), [first] = signatures;
  if (!first.statement) {
    throw new PqsealError("unsupported", `a ${first.format} signature cannot share its file`);
  }
  checkType(first, type);
  if (signatures.length < MAX_SIGNATURES) return signatures;
  throw new PqsealError("limit", `a file holds at most ${MAX_SIGNATURES} signatures`);
}

/** Refuses to sign `ours` beside a signature that says something else. */
export function checkSameContent(ours: DataStatement, { statement }: Signature): void {
  const why = whatDiffers(ours, statement!);
  if (!why) return;
  throw new PqsealError("bad-signature", `the signatures there are over other content: ${why}`);
}

/** The file that holds a new binary signature, after all that `earlier` holds. */
export function signatureFile(
  signature: Uint8Array,
  armor: boolean,
  earlier?: Uint8Array | string,
): Uint8Array {
  const block = (bytes: Uint8Array): string => encodeBlock(LABELS.signature, bytes);
  const before = earlier === undefined
    ? ""
    : typeof earlier !== "string" && sniff(earlier)
    ? block(earlier)
    : `${decodeText(earlier).trimEnd()}\n`;
  const file = armor || before ? utf8(before + block(signature)) : signature;
  // It must fail now, and not when it is verified.
  if (file.length > MAX_DOCUMENT) throw tooLarge("the signature file", MAX_DOCUMENT);
  return file;
}

function whatDiffers(ours: DataStatement, theirs: DataStatement): string | undefined {
  if (ours.type === "file" && theirs.type === "file") {
    const how = difference(ours, theirs);
    return how && `the data ${how}`;
  }
  if (ours.type !== "files" || theirs.type !== "files") return "they are of another type";
  const listed = new Map(theirs.files.map((file) => [file.name, file]));
  for (const file of ours.files) {
    const signed = listed.get(file.name);
    const how = signed ? difference(file, signed) : "is not listed";
    if (how) return `${quote(file.name)} ${how}`;
    listed.delete(file.name);
  }
  for (const name of listed.keys()) return `they also list ${quote(name)}`;
}
