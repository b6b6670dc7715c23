import { unchanging } from "../../fs/input.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { sign as signData } from "../../ops/sign.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { countFailures, summarise } from "../files/each.ts";
import { lookAt } from "../files/guard.ts";
import { inputName, isStandard, onInput, outputName } from "../files/io.ts";
import { overlapped } from "../files/overlap.ts";
import { Signing } from "../keys/signing.ts";
import { ifSlowKey } from "../signals.ts";
import { Failure, UsageError } from "../ui/failure.ts";
import { progressFor } from "../ui/progress.ts";

export async function sign(args: Args, context: Context): Promise<number | void> {
  args.exclude("attached", "append", "manifest");
  args.exclude("append", "force");
  if (args.has("manifest")) return await (await import("./manifest.ts")).sign(args, context);
  const paths = args.operands.length > 0 ? [...new Set(args.operands)] : ["-"];
  if (paths.length > 1 && (args.has("output") || paths.some(isStandard))) {
    throw new UsageError(
      "several files are each signed into FILE.sig; --manifest covers them with one signature",
    );
  }
  const jobs = args.integer("jobs", 1, MAX_JOBS), attached = args.has("attached");
  const signing = await Signing.prepare(context, args, args.one("output"));
  const tasks = paths.map((input) => {
    if (isStandard(input)) return { input, output: args.one("output") ?? "-" };
    const info = lookAt(input), size = info?.isFile ? info.size : undefined;
    if (info?.isDirectory && paths.length === 1) {
      throw new Failure(`${input} is a folder; one signature covers it with --manifest FILE`);
    }
    context.guard.protect(input, "the input", info);
    return { input, output: args.one("output") ?? `${input}.sig`, size };
  });
  // A key that cannot sign fails once, and not for each file.
  const first = tasks.length > 1 ? await signing.unlock() : undefined;

  const start = ({ input, output }: typeof tasks[number]): Promise<string> =>
    onInput(
      context,
      "sign",
      input,
      (opened) =>
        signing.into(output, !args.has("output"), (options) =>
          ifSlowKey(
            context,
            options.signer.publicKey.suite,
            () => signData(unchanging(opened), { ...options, attached }),
          )),
      { ...progressFor(context, input), jobs },
    );
  // Other formats' keys may set the signal handlers aside, which no half-written file may meet.
  const outcomes = overlapped(tasks, start, jobs === 1 || first?.publicKey.format !== "pqseal");
  const failed = await countFailures(context, tasks.length, outcomes, async ([task, signer]) => {
    const { input, output } = task;
    context.say(`signed ${inputName(input)} as ${await signer}, into ${outputName(output)}`);
  });
  return summarise(context, "signed", { total: tasks.length, failed });
}
