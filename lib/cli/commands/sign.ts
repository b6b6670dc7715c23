import { unchanging } from "../../fs/input.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { sign as signData } from "../../ops/sign.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import {
  checkDestination,
  inputName,
  isStandard,
  onInput,
  outputName,
  writeOutput,
} from "../files/io.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { signerOf } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { ifSlowKey } from "../signals.ts";
import { describeKey } from "../ui/names.ts";
import { progressFor } from "../ui/progress.ts";

export async function sign(args: Args, context: Context): Promise<void> {
  const path = args.operands.at(0);
  const armor = args.has("armor"), jobs = args.integer("jobs", 1, MAX_JOBS);
  const destination = {
    path: args.one("output") ?? (isStandard(path) ? "-" : `${path}.sig`),
    derived: !args.has("output"),
    force: args.has("force"),
    content: armor ? undefined : "binary" as const,
  };
  warnOfMisleadingName(context, args.one("output"), "signature", armor);
  const key = await findOwnKey(context, args.one("identity"));
  await onInput(context, "sign", path, async (input) => {
    checkDestination(context, destination);
    const { secret: signer, publicKey } = await signerOf(context, key);
    const options = { armor, attached: args.has("attached"), comment: args.one("comment"), signer };
    const compute = () => signData(unchanging(input), options);
    await writeOutput(context, destination, await ifSlowKey(context, publicKey.suite, compute));
    const who = await describeKey(context, publicKey);
    context.say(`signed ${inputName(path)} as ${who}, into ${outputName(destination.path)}`);
  }, { ...progressFor(context, path), jobs });
}
