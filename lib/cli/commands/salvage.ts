// `decrypt --salvage`: writes what is authentic of a damaged file, and says what is not.

import { hasCode, reworded } from "../../../formats/base/error.ts";
import { salvage as salvageFile, type Salvaged } from "../../ops/salvage.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import {
  checkDestination,
  destinationFrom,
  inputName,
  onInput,
  outputName,
  withOutput,
} from "../files/io.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { claimInput } from "../files/tasks.ts";
import { decryptOptions, suggestIgnoreSigner } from "../keys/decrypt_options.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { sayComment, signatureOf } from "../ui/names.ts";
import { progressFor } from "../ui/progress.ts";

export async function salvage(args: Args, context: Context): Promise<number> {
  args.exclude("salvage", "out-dir", "recursive");
  args.exclude("stdout", "output");
  if (args.operands.length > 1) throw new UsageError("--salvage takes one file");
  // Under the file's own name, an output with holes in it would look complete.
  if (!args.has("output") && !args.has("stdout")) throw new UsageError("--salvage needs -o OUT");
  claimInput(context, args);
  const path = args.operands.at(0), name = inputName(path);
  const destination = destinationFrom(args, { secret: true, content: "unknown" });
  const options = { ...(await decryptOptions(context, args))(name), signal: context.signal };
  warnOfMisleadingName(context, args.one("output"), "plaintext");

  const watch = await prefixErrors(`cannot salvage ${name}`, () => progressFor(context, path));
  const salvaged = await onInput(context, "salvage", path, ({ reader }) => {
    checkDestination(context, destination);
    return withOutput(context, destination, (output) => salvageFile(reader, options, output.write))
      .catch(suggestUnverified);
  }, watch);

  const { result, lost, ended, notes, size } = salvaged, to = outputName(destination.path);
  const signature = await signatureOf(context, name, result, args.has("ignore-signer"));
  const intact = ended && lost.length + notes.length === 0;
  context.say(
    intact
      ? `${name} is intact; decrypted it to ${to}; ${signature}`
      : `salvaged ${name} to ${to}; ${result.signer ? "what was recovered is " : ""}${signature}`,
  );
  sayComment(context, result.comment);
  if (intact) return 0;
  for (const note of notes) context.warn(`${name}: ${note}`);
  for (const { start, end } of lost) context.warn(`lost bytes ${start}-${end}, which are zeros`);
  if (!ended) context.warn(`the end is missing or damaged; any bytes from ${size} on are lost`);
  context.complain(new Failure(`${name} is damaged; ${verdictOn(salvaged)}`));
  return 1;
}

function verdictOn({ lost, ended, size }: Salvaged): string {
  const count = lost.reduce((sum, { start, end }) => sum + end - start, 0);
  if (ended && count === 0) return "all of its plaintext was recovered";
  return `${size - count} ${ended ? `of its ${size} ` : ""}bytes were recovered`;
}

/** Signatures cover the header, so damage there fails them all, and leaves the chunks sound. */
function suggestUnverified(error: unknown): never {
  if (!hasCode(error, "bad-signature")) suggestIgnoreSigner(error);
  const advice = "--ignore-signer salvages it without believing its signature";
  throw reworded(error, `${error.message}; ${advice}`);
}
