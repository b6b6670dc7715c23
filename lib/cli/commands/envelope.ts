import { fromHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { collect } from "../../../formats/base/reader.ts";
import { decodeText } from "../../../formats/base/text.ts";
import type { Encoding } from "../../../formats/pqc/algorithms.ts";
import { type Envelope, FLAGS, type Metadata, validate } from "../../../formats/pqc/envelope.ts";
import { metadataFromJson } from "../../../formats/pqc/v2.ts";
import type { Input } from "../../fs/input.ts";
import type { Output } from "../../fs/output.ts";
import { checkUnchanged } from "../../fs/regular_file.ts";
import { withSpool } from "../../fs/spool.ts";
import { MAX_DOCUMENT } from "../../ops/detect.ts";
import { beginUnpacking, envelopeOf } from "../../ops/envelope.ts";
import { frame } from "../../schemes/pqc/frame.ts";
import type { Hold } from "../../stream/hold.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import {
  checkInput,
  type Destination,
  inputName,
  outputName,
  withInput,
  withOutput,
} from "../files/io.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { prefixErrors, UsageError } from "../ui/failure.ts";

/** The format demands an id and an IV even for a payload that was never encrypted. */
const DEFAULT_ALGORITHM = "hybrid";
const DEFAULT_IV = "00".repeat(12);

export async function pack(args: Args, context: Context): Promise<void> {
  const envelope = await envelopeFrom(context, args), path = args.one("output");
  if (!path?.toLowerCase().endsWith(".pqc")) warnOfMisleadingName(context, path, "plaintext");
  await transfer(
    context,
    args,
    "pack",
    { content: "binary" },
    async ({ reader, regular }, output, hold) => {
      await output.write(frame(envelope, reader, reader.size, hold));
      if (regular && reader.size !== undefined) checkUnchanged(regular);
      return "an envelope does not encrypt";
    },
  );
}

export function unpack(args: Args, context: Context): Promise<void> {
  // The payload may be a secret.
  const settings = { secret: true, content: "unknown" } as const;
  return transfer(context, args, "unpack", settings, async ({ reader }, output, hold) => {
    const { envelope, provisional } = await beginUnpacking(reader);
    await output.write(output.staged ? provisional : (await hold(provisional)).read());
    return `it is a ${envelope.encoding} envelope, and its checksum holds`;
  });
}

async function envelopeFrom(context: Context, args: Args): Promise<Envelope> {
  args.exclude("metadata", "iv", "tag", "custom");
  const encoding = args.one("encoding") as Encoding | undefined, path = args.one("metadata");
  const id = args.one("algorithm") ?? DEFAULT_ALGORITHM;
  const algorithm = /^(0x[0-9a-f]+|\d+)$/i.test(id) ? Number(id) : id;
  const bitOf = (name: string): number => FLAGS[name.replace("-a", "A") as keyof typeof FLAGS];
  const flags = args.all("flag").reduce((bits, name) => bits | bitOf(name), 0);
  const metadata = path === undefined
    ? metadataFrom(args)
    : await readMetadata(context, path, encoding);
  try {
    const envelope = envelopeOf({ encoding, algorithm, flags, metadata });
    validate(envelope);
    return envelope;
  } catch (error) {
    throw error instanceof PqsealError ? new UsageError(error.message) : error;
  }
}

function metadataFrom(args: Args): Metadata {
  function hex(name: "iv" | "tag", fallback: string): Uint8Array {
    const text = args.one(name) ?? fallback;
    if (/^([0-9a-f]{2})*$/i.test(text)) return fromHex(text);
    throw new UsageError(`--${name} must be hex, two digits for each byte`);
  }
  const custom = new Map<string, Uint8Array>();
  for (const entry of args.all("custom")) {
    const [, name, text] = /^([^=]*)=(.*)$/s.exec(entry) ?? [];
    if (name === undefined) throw new UsageError("--custom takes NAME=TEXT");
    if (custom.has(name)) throw new UsageError(`--custom gives ${name} twice`);
    custom.set(name, utf8(text));
  }
  return { encryption: { iv: hex("iv", DEFAULT_IV), tag: hex("tag", "") }, custom };
}

function readMetadata(
  context: Context,
  path: string,
  encoding?: Encoding,
): Promise<Metadata | Uint8Array> {
  return prefixErrors(`cannot read ${inputName(path)}`, async () => {
    const bytes = await withInput(
      context,
      path,
      ({ reader }) => collect(reader, MAX_DOCUMENT, "it"),
      {
        role: "the metadata",
      },
    );
    return encoding === "v1-go" ? bytes : metadataFromJson(utf8(decodeText(bytes)));
  });
}

/** `work` gives a remark to end the report with. */
async function transfer(
  context: Context,
  args: Args,
  verb: "pack" | "unpack",
  settings: Partial<Destination>,
  work: (input: Input, output: Output, hold: Hold) => Promise<string>,
): Promise<void> {
  const path = args.operands.at(0);
  const destination = { ...settings, path: args.one("output") ?? "-", force: args.has("force") };
  const remark = await prefixErrors(`cannot ${verb} ${inputName(path)}`, () => {
    checkInput(context, path);
    return withInput(context, path, (input) => {
      return withOutput(
        context,
        destination,
        (output) => withSpool((hold) => work(input, output, hold)),
      );
    });
  });
  context.say(`${verb}ed ${inputName(path)} to ${outputName(destination.path)}; ${remark}`);
}
