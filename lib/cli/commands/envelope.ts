import { fromHex, utf8 } from "../../../formats/base/bytes.ts";
import { collect } from "../../../formats/base/reader.ts";
import { decodeText } from "../../../formats/base/text.ts";
import type { Encoding } from "../../../formats/pqc/algorithms.ts";
import { type Envelope, FLAGS, type Metadata, validate } from "../../../formats/pqc/envelope.ts";
import { metadataFromJson } from "../../../formats/pqc/v2.ts";
import type { Input } from "../../fs/input.ts";
import type { Watch } from "../../fs/options.ts";
import { checkUnchanged } from "../../fs/regular_file.ts";
import { withSpool } from "../../fs/spool.ts";
import { MAX_DOCUMENT } from "../../ops/detect.ts";
import { beginUnpacking, envelopeOf } from "../../ops/envelope.ts";
import { frame } from "../../schemes/pqc/frame.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import {
  destinationFrom,
  inputName,
  isStandard,
  onInput,
  outputName,
  withInput,
  withOutput,
} from "../files/io.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { asUsage, prefixErrors, UsageError } from "../ui/failure.ts";
import { progressFor } from "../ui/progress.ts";

/** The format demands an id and an IV even for a payload that was never encrypted. */
const DEFAULT_ALGORITHM = "hybrid";
const DEFAULT_IV = "00".repeat(12);

export async function pack(args: Args, context: Context): Promise<void> {
  const envelope = await envelopeFrom(context, args), path = args.one("output");
  if (!path?.toLowerCase().endsWith(".pqc")) warnOfMisleadingName(context, path, "plaintext");
  const from = args.operands.at(0), to = destinationFrom(args, { content: "binary" });
  await onInput(
    context,
    "pack",
    from,
    ({ reader, regular }) =>
      withOutput(context, to, async (output) => {
        await withSpool((hold) => output.write(frame(envelope, reader, reader.size, hold)));
        if (regular && reader.size !== undefined) checkUnchanged(regular);
      }),
    progress(context, from, to.path),
  );
  context.say(`packed ${inputName(from)} to ${outputName(to.path)}; an envelope does not encrypt`);
}

export async function unpack(args: Args, context: Context): Promise<void> {
  // The payload may be a secret.
  const to = destinationFrom(args, { secret: true, content: "unknown" }),
    from = args.operands.at(0);
  const remark = await onInput(
    context,
    "unpack",
    from,
    ({ reader }) =>
      withOutput(context, to, (output) =>
        withSpool(async (hold) => {
          const { envelope, provisional } = await beginUnpacking(reader);
          await output.write(output.staged ? provisional : (await hold(provisional)).read());
          return `it is a ${envelope.encoding} envelope, and its checksum holds`;
        })),
    progress(context, from, to.path),
  );
  context.say(`unpacked ${inputName(from)} to ${outputName(to.path)}; ${remark}`);
}

/** A bar would get in the way of output on the same terminal. */
function progress(context: Context, from: string | undefined, to: string): Watch {
  return isStandard(to) && context.stdout.isTerminal() ? {} : progressFor(context, from);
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
  const envelope = asUsage(() => envelopeOf({ encoding, algorithm, flags, metadata }));
  asUsage(() => validate(envelope));
  return envelope;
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
    const read = ({ reader }: Input): Promise<Uint8Array> => collect(reader, MAX_DOCUMENT, "it");
    const bytes = await withInput(context, path, read, { role: "the metadata" });
    return encoding === "v1-go" ? bytes : metadataFromJson(utf8(decodeText(bytes)));
  });
}
