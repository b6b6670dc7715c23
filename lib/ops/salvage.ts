// Gets what is authentic out of a damaged file.

import { MAGIC as AGE_MAGIC } from "../../formats/age/magic.ts";
import { utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { SNIFF_LENGTH } from "../../formats/base/magic.ts";
import { ByteReader, type Source } from "../../formats/base/reader.ts";
import { FILE_MAGIC } from "../../formats/pqseal/magic.ts";
import type { Decrypted, DecryptOptions } from "../schemes/options.ts";
import { findMessage, sniff } from "./detect.ts";
import { mendedArmor } from "./salvage_armor.ts";
import { type Losses, salvageChunks } from "./salvage_chunks.ts";
import { type HeaderState, salvageHeader } from "./salvage_header.ts";
import type { OpenFormat } from "./stored_header.ts";

export interface Salvaged extends Losses {
  /** Its signer vouches for all but the lost ranges. */
  readonly result: Decrypted;
}

const HEADER_NOTES: Record<HeaderState, string[]> = {
  intact: [],
  repaired: ["a bit of its header had flipped, and was found"],
  unproven: ["its header is damaged or was changed, so nothing vouches for its list of readers"],
};

/** Gives `write` the plaintext, with zeros wherever a chunk is not authentic. */
export async function salvage(
  file: ByteReader,
  options: DecryptOptions,
  write: (plaintext: Source) => Promise<void>,
): Promise<Salvaged> {
  const notes = new Set<string>();
  const { format, inner, content } = await unwrap(file, (note) => notes.add(note));
  const { plan, result, state } = await salvageHeader(inner, content, options);
  let losses!: Losses;
  await write(async function* () {
    losses = yield* salvageChunks(content, plan, { ...options, unproven: state === "unproven" });
  }());
  return {
    ...losses,
    notes: [...notes, ...HEADER_NOTES[state], ...losses.notes],
    result: { ...result, format },
  };
}

/** Takes off any armor or envelope, as far as that is sound. */
async function unwrap(
  file: ByteReader,
  note: (damage: string) => void,
): Promise<{ format: Decrypted["format"]; inner: OpenFormat; content: ByteReader }> {
  const head = await file.peek(SNIFF_LENGTH);
  const binary = sniff(head) ? undefined : nearlyMagic(head);
  if (binary) return { format: binary, inner: binary, content: file };

  const mended = mendedArmor(file, () => note("its armor holds stray characters"));
  const { row: { name: format }, input, armored } = await findMessage(new ByteReader(mended));
  if (format === "pqc") {
    const { provisional } = await (await import("../schemes/pqc/mod.ts")).unframeFile(input);
    return { format, inner: "pqseal", content: new ByteReader(untilDamage(provisional, note)) };
  }
  if (format === "pqseal" || format === "age") {
    const content = armored ? new ByteReader(untilDamage(input, note)) : input;
    return { format, inner: format, content };
  }
  throw new PqsealError(
    "unsupported",
    `it is a ${format} file, and only pqseal, age and pqc files can be salvaged`,
  );
}

/** The format whose magic differs from the start of `head` in one byte at most. */
function nearlyMagic(head: Uint8Array): OpenFormat | undefined {
  const isNear = (magic: string): boolean =>
    utf8(magic).filter((byte, i) => byte !== head[i]).length <= 1;
  return isNear(FILE_MAGIC) ? "pqseal" : isNear(AGE_MAGIC) ? "age" : undefined;
}

async function* untilDamage(
  source: Source,
  note: (damage: string) => void,
): AsyncGenerator<Uint8Array> {
  try {
    yield* source;
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
    note(error.message);
  }
}
