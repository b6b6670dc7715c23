import { unchanging } from "../../fs/input.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { sign as signData } from "../../ops/sign.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import {
  checkDestination,
  checkInput,
  inputName,
  isStandard,
  outputName,
  withInput,
  writeOutput,
} from "../files/io.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { signerOf } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { ifSlowKey } from "../signals.ts";
import { prefixErrors } from "../ui/failure.ts";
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
  await prefixErrors(
    `cannot sign ${inputName(path)}`,
    () =>
      withInput(context, path, async (input) => {
        checkInput(context, path);
        checkDestination(context, destination);
        const { secret, publicKey } = await signerOf(context, key);
        const options = { armor, attached: args.has("attached"), comment: args.one("comment") };
        const signature = await ifSlowKey(
          context,
          publicKey.suite,
          () => signData(unchanging(input), { ...options, signer: secret }),
        );
        await writeOutput(context, destination, signature);
        const signer = await describeKey(context, publicKey);
        context.say(`signed ${inputName(path)} as ${signer}, into ${outputName(destination.path)}`);
      }, { ...progressFor(context, path), jobs }),
  );
}
