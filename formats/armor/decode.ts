import { concat, KIB } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import type { ByteReader, Source } from "../base/reader.ts";
import { decodeText, encodingOf } from "../base/text.ts";
import { repairDashes } from "./dashes.ts";
import { ArmorScanner, type Found } from "./scanner.ts";
import { StrictLayout } from "./strict.ts";

/** One armored block. */
export interface Block {
  /** The words after `BEGIN`. */
  readonly label: string;
  /** The decoded content. */
  readonly bytes: Uint8Array;
}

/** The first block of a stream, or else the first label that was passed over. */
export type Opened =
  | { readonly label: string; readonly content: Source }
  | { readonly label?: undefined; readonly skipped?: string };

/** Text is scanned in pieces of this size, since larger strings are slow to garbage-collect. */
const TEXT_PIECE = 96 * KIB;
const LONE_BLOCK = /^-----BEGIN[A-Z\s]+-----[A-Za-z0-9+/=\s]*-----END[A-Z\s]+-----$/;

/** Every block in `input` whose label is accepted. */
export function decodeBlocks(
  input: Uint8Array | string,
  accept: (label: string) => boolean = () => true,
): Block[] {
  const scanner = new ArmorScanner(accept);
  const text = decodeText(input);
  const blocks: { label: string; parts: Uint8Array[] }[] = [];
  for (let at = 0; at < text.length; at += TEXT_PIECE) {
    for (const found of scanner.push(text.slice(at, at + TEXT_PIECE))) {
      if (typeof found === "string") blocks.push({ label: found, parts: [] });
      else blocks[blocks.length - 1].parts.push(found.slice());
    }
  }
  scanner.finish();
  return blocks.map(({ label, parts }) => ({ label, bytes: concat(parts) }));
}

/** Whether the text is one block, with nothing but white space around it and among its base64. */
export function isLoneBlock(input: Uint8Array | string): boolean {
  return LONE_BLOCK.test(repairDashes(decodeText(input)).trim());
}

/**
 * Finds the first accepted block and streams its content. A second one is refused, so that it is
 * never dropped unnoticed. A block labelled `strictLabel` must be laid out exactly.
 */
export async function decodeStream(
  input: ByteReader,
  accept: (label: string) => boolean,
  strictLabel?: string,
): Promise<Opened> {
  const scanner = new ArmorScanner(accept);
  const layout = strictLabel === undefined ? undefined : new StrictLayout(strictLabel);
  const findings = scan(input, scanner, layout);
  const { value: label } = await findings.next();
  if (typeof label !== "string") return { skipped: scanner.skipped };

  function checkLayout(): void {
    if (label !== strictLabel || !layout?.fault) return;
    throw new PqsealError("malformed", `the armor is not in its strict form: ${layout.fault}`);
  }

  async function* content(): AsyncGenerator<Uint8Array> {
    for await (const found of findings) {
      if (typeof found === "string") {
        throw new PqsealError(
          "malformed",
          "it holds more than one armored block; put each in a file of its own",
        );
      }
      checkLayout();
      yield found;
    }
    checkLayout();
  }

  return { label, content: content() };
}

async function* scan(
  input: ByteReader,
  scanner: ArmorScanner,
  layout?: StrictLayout,
): AsyncGenerator<Found, undefined> {
  const encoding = encodingOf(await input.peek(4));
  // Left to itself, the decoder would drop a byte-order mark at the start of any piece.
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  let begun = false;
  for (let part: Uint8Array; (part = await input.next(TEXT_PIECE)).length > 0;) {
    // Decoding is several times faster without `stream`, which is not needed after an ASCII byte.
    const stream = encoding !== "utf-8" || part[part.length - 1] >= 0x80;
    let text = decoder.decode(part, { stream });
    if (!begun && text) [begun, text] = [true, text.replace(/^\ufeff/, "")];
    layout?.push(text);
    yield* scanner.push(text);
  }
  layout?.finish();
  scanner.finish();
}
