import { entriesUnder } from "../../archive/unpack.ts";
import { extractInto } from "../../fs/extract.ts";
import { checkFolderTarget, writeFolder } from "../../fs/folder_output.ts";
import { baseName, statOf } from "../../fs/paths.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import type { DecryptOptions } from "../../schemes/options.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { amountOf, onArchive } from "../files/archive.ts";
import { countFailures } from "../files/each.ts";
import { inputName, isStandard } from "../files/io.ts";
import { listTasks, type Task, withoutExtension } from "../files/tasks.ts";
import { decryptOptions, suggestIgnoreSigner } from "../keys/decrypt_options.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { sayComment, signatureOf } from "../ui/names.ts";
import { folderProgress, showAmount } from "../ui/progress.ts";

export async function extract(args: Args, context: Context): Promise<number> {
  args.exclude("extract", "stdout", "recursive");
  args.integer("jobs", 1, MAX_JOBS);
  const { tasks } = listTasks(context, args, { rename: folderName, skip: () => undefined });
  if (tasks.some(({ output }) => output !== undefined && isStandard(output))) {
    throw new UsageError("-x writes a folder; name it with -o");
  }
  const optionsFor = await decryptOptions(context, args), outDir = args.one("out-dir");
  if (outDir !== undefined) {
    await prefixErrors(
      `cannot make the folder ${outDir}`,
      () => Deno.mkdirSync(outDir, { recursive: true, mode: 0o700 }),
    );
  }
  const failed = await countFailures(
    context,
    tasks.length,
    tasks,
    (task) => extractOne(args, context, task, optionsFor(inputName(task.input))),
  );
  if (failed === 0) return 0;
  throw new Failure(
    `${tasks.length - failed} of ${tasks.length} archives extracted, ${failed} failed`,
  );
}

async function extractOne(
  args: Args,
  context: Context,
  { input, output }: Task,
  options: DecryptOptions,
): Promise<void> {
  const name = inputName(input), { signal } = context;
  // This comes before any passphrase is asked for.
  const folder = await prefixErrors(`cannot extract ${name}`, () => {
    if (!isStandard(input) && !statOf(input)) Deno.statSync(input);
    if (!output) {
      throw new Failure("its name has no extension to take off; name the folder with -o");
    }
    checkFolderTarget(output);
    return output;
  });
  const { amount, result } = await onArchive(
    context,
    "extract",
    input,
    options,
    async (zip, result) => {
      const chosen = args.has("only")
        ? entriesUnder(zip, args.all("only").map(asInArchive))
        : undefined;
      const amount = amountOf(chosen ?? zip.entries), { advance } = folderProgress(context, amount);
      await writeFolder(
        folder,
        (root) => extractInto(root, zip, chosen, { advance, signal }),
        signal,
      );
      return { amount, result };
    },
  ).catch(suggestIgnoreSigner);
  const signature = await signatureOf(context, name, result, args.has("ignore-signer"));
  const part = args.has("only") ? "part of " : "";
  context.say(`extracted ${part}${name} (${showAmount(amount)}) to ${folder}; ${signature}`);
  sayComment(context, result.comment);
}

/** An archive's paths have forward slashes, whichever kind the user types on Windows. */
function asInArchive(path: string): string {
  return Deno.build.os === "windows" ? path.replaceAll("\\", "/") : path;
}

/** `photos` for `photos.zip.pqs`. */
function folderName(name: string): string | undefined {
  const plain = withoutExtension(name);
  return plain && !/^\.{0,2}\.zip$/i.test(baseName(plain)) ? plain.replace(/\.zip$/i, "") : plain;
}
