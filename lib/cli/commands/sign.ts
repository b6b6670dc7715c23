import { unchanging } from "../../fs/input.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { sign as signData } from "../../ops/sign.ts";
import type { Args } from "../args/args.ts";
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
import { KeyFinder } from "../keys/key_finder.ts";
import { signerOf } from "../keys/own_key.ts";
import { ifSlowKey } from "../signals.ts";
import { prefixErrors } from "../ui/failure.ts";
import { say } from "../ui/messages.ts";
import { progressFor } from "../ui/progress.ts";

export async function sign(args: Args): Promise<void> {
  const path = args.operands.at(0);
  const armor = args.has("armor"), jobs = args.integer("jobs", 1, MAX_JOBS);
  const destination = {
    path: args.one("output") ?? (isStandard(path) ? "-" : `${path}.sig`),
    derived: !args.has("output"),
    force: args.has("force"),
    content: armor ? undefined : "binary" as const,
  };
  warnOfMisleadingName(args.one("output"), "signature", armor);
  const finder = new KeyFinder(args);
  const key = await finder.ownKey(args.one("identity"));
  await prefixErrors(`cannot sign ${inputName(path)}`, () =>
    withInput(path, async (input) => {
      checkInput(path);
      checkDestination(destination);
      const { secret, publicKey } = await signerOf(key);
      const options = { armor, attached: args.has("attached"), comment: args.one("comment") };
      const signature = await ifSlowKey(publicKey.suite, () =>
        signData(unchanging(input), { ...options, signer: secret }));
      await writeOutput(destination, signature);
      const signer = await finder.describe(publicKey);
      say(`signed ${inputName(path)} as ${signer}, into ${outputName(destination.path)}`);
    }, { ...progressFor(path), jobs }));
  finder.passphrases.review();
}
