// `decrypt --check`: authenticates files, and writes nothing.

import { checkName } from "../../fs/paths.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { checkWhole } from "../../fs/transfer.ts";
import type { Decrypted } from "../../schemes/options.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { countFailures, summarise } from "../files/each.ts";
import { lookAt } from "../files/guard.ts";
import { inputName, isStandard, withInput } from "../files/io.ts";
import { overlapped } from "../files/overlap.ts";
import { listTasks, skipUnlessEncrypted, type Task } from "../files/tasks.ts";
import { decryptOptions, suggestIgnoreSigner } from "../keys/decrypt_options.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { sayComment, signatureOf } from "../ui/names.ts";
import { progressBar } from "../ui/progress.ts";

export async function check(args: Args, context: Context): Promise<number> {
  args.exclude("check", "output", "stdout", "out-dir", "force");
  const jobs = args.integer("jobs", 1, MAX_JOBS);
  const list = listTasks(context, args, { rename: (name) => name, skip: skipUnlessEncrypted });
  const tasks = list.tasks.map((task) => ({ ...task, size: sizeOf(task.input) }));
  // A backup folder that has become empty must not pass for a sound one.
  if (tasks.length === 0) throw new Failure("there is no encrypted file to check");
  const optionsFor = await decryptOptions(context, args);
  const total = tasks.reduce((sum, { size }) => sum + (size ?? NaN), 0);
  const progress = progressBar(context, total || undefined);

  let done = 0;
  async function start({ input: path, problem }: Task): Promise<Decrypted> {
    if (problem) throw problem;
    checkName(path);
    if (!isStandard(path) && lookAt(path)?.isDirectory) {
      throw new Failure("it is a folder; --recursive checks the files in it");
    }
    let counted = 0;
    function onProgress(bytes: number): void {
      progress(done += bytes - counted);
      counted = bytes;
    }
    const options = { ...optionsFor(inputName(path)), onProgress, signal: context.signal, jobs };
    return await withInput(context, path, (input) => checkWhole(input, options), { onProgress })
      .catch(suggestIgnoreSigner);
  }
  const outcomes = overlapped(tasks, start, jobs === 1);
  const failed = await countFailures(context, tasks.length, outcomes, async ([task, outcome]) => {
    const name = inputName(task.input);
    const result = await prefixErrors(`${name} fails the check`, () => outcome);
    const signature = await signatureOf(context, name, result, args.has("ignore-signer"));
    context.say(`${name} is intact; ${signature}`);
    sayComment(context, result.comment);
  });
  return summarise(context, "intact", { total: tasks.length, failed, skipped: list.skipped });
}

function sizeOf(path: string): number | undefined {
  const info = isStandard(path) ? undefined : lookAt(path);
  return info?.isFile ? info.size : undefined;
}
