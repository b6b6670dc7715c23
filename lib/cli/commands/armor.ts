import { checkLabel, encodeStream } from "../../../formats/armor/encode.ts";
import { dearmored } from "../../ops/armor.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { destinationFrom, onInput, withOutput } from "../files/io.ts";
import { asUsage } from "../ui/failure.ts";

export function armor(args: Args, context: Context): Promise<void> {
  const label = checked(args.required("label")), to = destinationFrom(args);
  return onInput(context, "armor", args.operands.at(0), ({ reader }) => {
    return withOutput(context, to, (output) => output.write(encodeStream(label, reader)));
  });
}

export function dearmor(args: Args, context: Context): Promise<void> {
  // The block may be a secret key.
  const to = destinationFrom(args, { secret: true, content: "unknown" });
  const label = args.has("label") ? checked(args.required("label")) : undefined;
  return onInput(context, "dearmor", args.operands.at(0), ({ reader }) => {
    return withOutput(context, to, (output) => output.write(dearmored(reader, label)));
  });
}

function checked(label: string): string {
  asUsage(() => checkLabel(label));
  return label;
}
