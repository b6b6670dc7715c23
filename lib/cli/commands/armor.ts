import { checkLabel, encodeStream } from "../../../formats/armor/encode.ts";
import type { ByteReader, Source } from "../../../formats/base/reader.ts";
import { dearmored } from "../../ops/armor.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { checkInput, type Destination, inputName, withInput, withOutput } from "../files/io.ts";
import { prefixErrors, UsageError } from "../ui/failure.ts";

export function armor(args: Args, context: Context): Promise<void> {
  const label = checked(args.required("label"));
  return filter(context, args, "armor", {}, (input) => encodeStream(label, input));
}

export function dearmor(args: Args, context: Context): Promise<void> {
  // The block may be a secret key.
  const destination = { secret: true, content: "unknown" } as const;
  const label = args.has("label") ? checked(args.required("label")) : undefined;
  return filter(context, args, "dearmor", destination, (input) => dearmored(input, label));
}

function checked(label: string): string {
  try {
    checkLabel(label);
    return label;
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

function filter(
  context: Context,
  args: Args,
  verb: string,
  settings: Partial<Destination>,
  stage: (input: ByteReader) => Source,
): Promise<void> {
  const path = args.operands.at(0);
  const destination = { ...settings, path: args.one("output") ?? "-", force: args.has("force") };
  return prefixErrors(`cannot ${verb} ${inputName(path)}`, () => {
    checkInput(context, path);
    return withInput(
      context,
      path,
      ({ reader }) => withOutput(context, destination, (out) => out.write(stage(reader))),
    );
  });
}
