// Gives an encrypted file more readers. Its chunks pass through unopened.

import { encodeStream } from "../../formats/armor/encode.ts";
import { ByteReader, type Source } from "../../formats/base/reader.ts";
import { quote } from "../../formats/base/text.ts";
import { isPassphraseSlot, isRecipientSlot } from "../../formats/pqseal/header.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { checkUsable } from "../keys/trust.ts";
import { cannotShare, type ShareOptions } from "../schemes/stored_header.ts";
import { armorLabel } from "../schemes/table.ts";
import { notPostQuantum } from "../slots/wrapper.ts";
import { holdInMemory } from "../stream/hold.ts";
import type { Message } from "./detect.ts";
import { checkPostQuantum } from "./encrypt.ts";
import { headerReaderOf, type OpenFormat } from "./stored_header.ts";

export interface Sharing {
  /** The readers who got a slot. A hint showed that the others have one. */
  readonly added: readonly AnyPublicKey[];
  /** All of the new file. Nobody may use it unless this ends without an error. */
  readonly file: Source;
}

export async function startSharing(
  { row, input, armored }: Message,
  options: ShareOptions,
): Promise<Sharing> {
  const to = [...new Map(options.to.map((key) => [key.fingerprint, key])).values()];
  options.to.forEach(checkUsable);
  checkPostQuantum(options);
  if (row.name === "pqc") return await shareEnvelope(input, { ...options, to });
  if (row.name !== "pqseal" && row.name !== "age") {
    throw cannotShare(`${row.name} files have room for only one reader`);
  }
  const { added, file } = await shareBare(row.name, input, { ...options, to });
  return { added, file: armored ? encodeStream(armorLabel(row)!, file) : file };
}

async function shareBare(
  format: OpenFormat,
  input: ByteReader,
  options: ShareOptions,
): Promise<Sharing & { readonly growth: number }> {
  const header = await (await headerReaderOf(format))(input);
  // Our own slots are all post-quantum. age's scheme judges its stanzas itself.
  const unknown = options.requirePostQuantum && format === "pqseal" &&
    header.slots.find((slot) => !isRecipientSlot(slot) && !isPassphraseSlot(slot));
  if (unknown) {
    throw notPostQuantum(`it has a reader (${quote(unknown.type)}) that is not known to be so`);
  }
  const { bytes, added } = await header.share(options);
  async function* file(): AsyncGenerator<Uint8Array> {
    yield bytes;
    yield* input;
  }
  return { added, file: file(), growth: bytes.length - header.size };
}

async function shareEnvelope(input: ByteReader, options: ShareOptions): Promise<Sharing> {
  const { unframeFile, withReaders } = await import("../schemes/pqc/mod.ts");
  const { frame } = await import("../schemes/pqc/frame.ts");
  const { envelope, payloadSize, provisional } = await unframeFile(input);
  const { added, file, growth } = await shareBare("pqseal", new ByteReader(provisional), options);
  // The size is known, so nothing is held.
  const size = payloadSize + growth;
  return { added, file: frame(withReaders(envelope, added), file, size, holdInMemory(0)) };
}
