// Tells what a dropped file is, and so what the page offers to do with it.

import { KIB } from "../../../formats/base/bytes.ts";
import { looksLikeText, openPgpStart } from "../../../formats/base/diagnose.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { type Kind as Content, SNIFF_LENGTH } from "../../../formats/base/magic.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { isSops } from "../../../formats/sops/metadata.ts";
import { byLabel, itemsIn, MAX_DOCUMENT, sniff } from "../../ops/detect.ts";
import { readKeyList } from "../../ops/key_files.ts";
import { readSignatures } from "../../ops/signature_file.ts";
import { FORMATS } from "../../schemes/table.ts";
import type { Kind } from "../protocol.ts";

/** Armor that begins later than this in a text is not looked for. */
const HEAD = 256 * KIB;

/** In order of precedence, since a mail may hold a message and its sender's key. */
const KINDS = new Map<Content, Kind>([
  ["encrypted file", "encrypted"],
  ["envelope", "encrypted"],
  ["secret key", "key"],
  ["signature", "signature"],
  ["public key", "key"],
  ["certificate", "certificate"],
]);

export async function identify({ files }: { files: readonly File[] }): Promise<Kind[]> {
  const kinds: Kind[] = [];
  for (const file of files) kinds.push(await kindOf(file));
  return kinds;
}

async function kindOf(file: File): Promise<Kind> {
  const head = new Uint8Array(await file.slice(0, HEAD).arrayBuffer());
  const text = looksLikeText(head.subarray(0, SNIFF_LENGTH)) ? decodeText(head) : "";
  // The age message in a sops file is only its data key.
  if (isSops(text)) return "sops";
  const found = contentsOf(head, text, file.size <= HEAD);
  const content = [...KINDS.keys()].find((kind) => found.includes(kind));
  if (content === "public key" && file.name && !file.name.endsWith(".pub")) {
    // Otherwise a document that quotes a key would be left out of an archive, and become a reader.
    if (await hasOtherText(head)) return "plain";
  }
  if (content === "encrypted file" || content === "envelope") return "encrypted";
  if (content && file.size <= MAX_DOCUMENT) {
    return content === "signature" && await isManifest(file) ? "manifest" : KINDS.get(content)!;
  }
  const name = file.name.toLowerCase();
  // A packet's first bytes alone would also match some random data.
  const isPackets = /\.(gpg|pgp|sig)$/.test(name) && openPgpStart(head);
  if (isPackets || text.includes("-----BEGIN PGP ")) return "openpgp";
  // A file that is damaged past recognition should get an error, and not an offer to encrypt it.
  if (FORMATS.some(({ extension }) => name.endsWith(extension))) return "encrypted";
  return name.endsWith(".sig") ? "signature" : "plain";
}

/** Labels count even where the block is damaged, so that the job can say what is wrong with it. */
function contentsOf(head: Uint8Array, text: string, isWhole: boolean): Content[] {
  const binary = sniff(head.subarray(0, SNIFF_LENGTH));
  if (binary) return [binary.kind];
  const labelled = [...text.matchAll(/BEGIN ([A-Z0-9 ]{0,79}[A-Z0-9])/g)]
    .flatMap(([, label]) => byLabel(label)?.kind ?? []);
  try {
    return [...labelled, ...isWhole ? itemsIn(head, "a key").map(({ kind }) => kind) : []];
  } catch (error) {
    if (error instanceof PqsealError) return labelled;
    throw error;
  }
}

async function isManifest(file: File): Promise<boolean> {
  try {
    const [{ statement }] = await readSignatures(new Uint8Array(await file.arrayBuffer()));
    return statement?.type === "files";
  } catch (error) {
    if (error instanceof PqsealError) return false;
    throw error;
  }
}

async function hasOtherText(head: Uint8Array): Promise<boolean> {
  try {
    return (await readKeyList(head)).lines.length > 0;
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
    return /^[^-]/.test(decodeText(head).trim());
  }
}
