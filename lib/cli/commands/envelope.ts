import { EMPTY } from "../../../formats/bytes.ts";
import { beginUnpacking, envelopeOf } from "../../envelope.ts";
import { checkUnchanged, type Input } from "../../fs/input.ts";
import type { Output } from "../../fs/output.ts";
import { withSpool } from "../../fs/spool.ts";
import { frame } from "../../schemes/pqc/frame.ts";
import type { Hold } from "../../stream/hold.ts";
import type { Args } from "../args.ts";
import { doing } from "../failure.ts";
import { type Destination, inputName, outputName, withInput, withOutput } from "../io.ts";
import { say } from "../messages.ts";

/** The format demands an id and an IV even for a payload that was never encrypted. */
const DEFAULT_ALGORITHM = "hybrid";
const DEFAULT_ENCRYPTION = { iv: new Uint8Array(12), tag: EMPTY };

export async function pack(args: Args): Promise<void> {
  const metadata = { encryption: DEFAULT_ENCRYPTION };
  const envelope = envelopeOf({ algorithm: DEFAULT_ALGORITHM, metadata });
  await transfer(args, "pack", { content: "binary" }, async ({ reader, regular }, output, hold) => {
    await output.write(frame(envelope, reader, reader.size, hold));
    if (regular && reader.size !== undefined) checkUnchanged(regular);
    return "an envelope does not encrypt";
  });
}

export function unpack(args: Args): Promise<void> {
  // The payload may be a secret.
  const settings = { secret: true, content: "unknown" } as const;
  return transfer(args, "unpack", settings, async ({ reader }, output, hold) => {
    const { envelope, provisional } = await beginUnpacking(reader);
    await output.write(output.staged ? provisional : (await hold(provisional)).read());
    return `it is a ${envelope.encoding} envelope, and its checksum holds`;
  });
}

/** `work` gives a remark to end the report with. */
async function transfer(
  args: Args,
  verb: "pack" | "unpack",
  settings: Partial<Destination>,
  work: (input: Input, output: Output, hold: Hold) => Promise<string>,
): Promise<void> {
  const path = args.operands.at(0);
  const destination = { ...settings, path: args.one("output") ?? "-", force: args.has("force") };
  const remark = await doing(`cannot ${verb} ${inputName(path)}`, () => {
    return withInput(path, (input) => {
      return withOutput(destination, (output) => withSpool((hold) => work(input, output, hold)));
    });
  });
  say(`${verb}ed ${inputName(path)} to ${outputName(destination.path)}; ${remark}`);
}
