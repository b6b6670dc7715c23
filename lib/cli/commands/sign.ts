import { unchanging } from "../../fs/input.ts";
import { MAX_JOBS } from "../../fs/parallel.ts";
import { sign as signData } from "../../sign.ts";
import type { Args } from "../args.ts";
import { doing } from "../failure.ts";
import {
  checkDestination,
  checkInput,
  inputName,
  isStandard,
  outputName,
  withInput,
  writeOutput,
} from "../io.ts";
import { KeyFinder } from "../key_finder.ts";
import { say } from "../messages.ts";
import { warnOfMisleadingName } from "../output_name.ts";
import { signerOf } from "../own_key.ts";
import { progressFor } from "../progress.ts";
import { ifSlowKey } from "../signals.ts";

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
  await doing(`cannot sign ${inputName(path)}`, () =>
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
