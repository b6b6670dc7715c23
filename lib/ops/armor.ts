import { type Block, decodeBlocks, decodeStream } from "../../formats/armor/decode.ts";
import { checkLabel, encodeBlock, encodeStream } from "../../formats/armor/encode.ts";
import { ArmorScanner } from "../../formats/armor/scanner.ts";
import { hasCode, PqsealError } from "../../formats/base/error.ts";
import type { ByteReader } from "../../formats/base/reader.ts";
import { decodeText, quote } from "../../formats/base/text.ts";
import { streamEnds } from "../stream/web.ts";

/** Armors bytes. A label is upper-case letters, digits and single spaces. */
export function armor(label: string, bytes: Uint8Array): string {
  return encodeBlock(label, bytes);
}

/** Decodes the one block in `text`, or the one with this label. */
export function dearmor(text: string | Uint8Array, label?: string): Block {
  const blocks = findBlocks(text, label);
  if (blocks.length === 0) throw noBlock(label);
  if (blocks.length === 1) return blocks[0];
  throw new PqsealError("malformed", `it holds ${blocks.length} armored blocks, and must hold one`);
}

/** Decodes every block in a longer text, or those with this label. */
export function findBlocks(text: string | Uint8Array, label?: string): Block[] {
  return decodeBlocks(text, accepting(label));
}

/** Whether a block begins anywhere in `text`, which may be just the start of a file. */
export function isArmored(text: string | Uint8Array): boolean {
  try {
    return !new ArmorScanner(accepting()).push(decodeText(text)).next().done;
  } catch (error) {
    if (hasCode(error, "limit")) return false;
    throw error;
  }
}

/** Armors a stream, in constant memory. */
export class ArmorStream implements TransformStream<Uint8Array, Uint8Array> {
  /** The block, as ASCII. */
  readonly readable: ReadableStream<Uint8Array>;
  /** Takes the content. */
  readonly writable: WritableStream<Uint8Array>;

  /** A label is upper-case letters, digits and single spaces. */
  constructor(label: string) {
    checkLabel(label);
    const ends = streamEnds((input) => encodeStream(label, input));
    this.readable = ends.readable;
    this.writable = ends.writable;
  }
}

/** Decodes the one block in a stream of text, in constant memory. */
export class DearmorStream implements TransformStream<Uint8Array, Uint8Array> {
  /** The block's content. */
  readonly readable: ReadableStream<Uint8Array>;
  /** Takes the text, in UTF-8 or UTF-16. */
  readonly writable: WritableStream<Uint8Array>;

  /** With a label, blocks that have another are passed over. */
  constructor(label?: string) {
    const ends = streamEnds((input) => dearmored(input, label));
    this.readable = ends.readable;
    this.writable = ends.writable;
  }
}

export async function* dearmored(input: ByteReader, label?: string): AsyncGenerator<Uint8Array> {
  if ((await input.front()).length === 0) {
    throw new PqsealError("truncated", "it is empty, and holds no armored block");
  }
  const block = await decodeStream(input, accepting(label));
  if (block.label === undefined) throw noBlock(label);
  yield* block.content;
}

function accepting(label?: string): (found: string) => boolean {
  return (found) => label === undefined || found === label;
}

function noBlock(label?: string): PqsealError {
  const which = label === undefined ? "" : ` labelled ${quote(label)}`;
  return new PqsealError("malformed", `it holds no armored block${which}`);
}
