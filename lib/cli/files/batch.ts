// Runs encrypt, decrypt or convert over its files. One file's failure does not stop the rest.

import type { Input } from "../../fs/input.ts";
import type { Watch } from "../../fs/options.ts";
import type { Output } from "../../fs/output.ts";
import { checkName, fileIdAt, fileIdOf, statOf } from "../../fs/paths.ts";
import { findMessage } from "../../ops/detect.ts";
import type { Args } from "../args/args.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { complain, hint, say } from "../ui/messages.ts";
import { progressBar } from "../ui/progress.ts";
import { protect } from "./guard.ts";
import {
  checkDestination,
  checkInput,
  type Destination,
  inputName,
  isStandard,
  outputName,
  withInput,
  withOutput,
} from "./io.ts";
import { outputIsCaught } from "./streams.ts";
import type { Task, Work } from "./tasks.ts";

export interface Step<T> {
  readonly verb: "encrypt" | "decrypt" | "convert";
  readonly destination: Pick<Destination, "secret" | "content">;
  /** Whether an output that the user named may replace its own input. */
  readonly inPlace?: boolean;
  /** Runs once, before the first file is read: where one file is named, after its output is checked. */
  prepare?(): Promise<void>;
  transfer(input: Input, output: Output, watch: Watch, name: string, inPlace: boolean): Promise<T>;
  /** `done` is "encrypted a to a.pqs". */
  report(done: string, result: T, name: string): void | Promise<void>;
}

/** Gives the exit status. */
export async function runBatch<T>(args: Args, work: Work, step: Step<T>): Promise<number> {
  const { tasks, skipped } = work;
  const files = tasks.map(({ input }) => regularFile(input));
  for (const { input } of tasks) if (!isStandard(input)) protect(input, "the input");
  const toTerminal = tasks.some(({ output }) => output === "-") && Deno.stdout.isTerminal();
  const total = files.reduce((sum, file) => sum + (file?.size ?? NaN), 0);
  const progress = toTerminal ? () => {} : progressBar(total || undefined);
  const mayReplace = step.inPlace && (args.has("output") || args.has("out-dir"));
  const derived = !args.has("output");
  const written = new Set<string>();
  let before = 0, failed = 0;

  async function destinationOf(task: Task, fileId?: string): Promise<Destination> {
    if (task.problem) throw task.problem;
    checkName(task.input);
    // A file that was found in a folder may be the log of this very run.
    if (!task.folders) checkInput(task.input);
    if (!isStandard(task.input) && statOf(task.input)?.isDirectory) {
      throw new Failure("it is a folder; use --recursive, or pack it with tar first");
    }
    if (task.output === undefined) {
      // If it cannot be opened under any name, as a.gpg cannot, that is the thing to say.
      if (Deno.statSync(task.input).isFile) {
        await withInput(task.input, ({ reader }) => findMessage(reader));
      }
      throw new Failure("its name has no extension to take off; name the output with -o");
    }
    if (step.inPlace && !mayReplace && fileId && fileId === fileIdAt(task.output)) {
      throw new Failure(
        "the output would have the same name; give another with -o or --out-dir, " +
          "or this one with --force to replace the file",
      );
    }
    const replaces = mayReplace ? fileId : undefined;
    return { ...step.destination, path: task.output, force: args.has("force"), derived, replaces };
  }

  async function run(task: Task, fileId?: string): Promise<void> {
    const name = inputName(task.input);
    const watch = { onProgress: (done: number) => progress(before + done) };
    const destination = await destinationOf(task, fileId);
    makeFolders(task.folders ?? [], step.destination.secret);
    if (written.has(regularFile(destination.path)?.fileId ?? "")) {
      throw new Failure(`another input's output is also called ${destination.path}`);
    }
    const inPlace = fileId !== undefined && fileId === fileIdAt(destination.path);
    const result = await withInput(
      task.input,
      (input) =>
        withOutput(destination, (output) => step.transfer(input, output, watch, name, inPlace)),
      watch,
    );
    const output = tasks.length > 1 && regularFile(destination.path);
    if (output) written.add(output.fileId);
    await step.report(`${step.verb}ed ${name} to ${outputName(destination.path)}`, result, name);
  }

  const failing = ({ input }: Task): string => `cannot ${step.verb} ${inputName(input)}`;
  if (tasks.length === 1) {
    await prefixErrors(failing(tasks[0]), async () => {
      checkName(tasks[0].input);
      if (!isStandard(tasks[0].input)) Deno.statSync(tasks[0].input);
      checkDestination(await destinationOf(tasks[0], files[0]?.fileId));
    });
  }
  await step.prepare?.();
  const outDir = args.one("out-dir"), mode = step.destination.secret ? 0o700 : 0o777;
  await prefixErrors(`cannot make the folder ${outDir}`, () => {
    if (outDir !== undefined) Deno.mkdirSync(outDir, { recursive: true, mode });
    for (const folders of work.emptyFolders) makeFolders(folders, step.destination.secret);
  });
  for (const [i, task] of tasks.entries()) {
    try {
      await prefixErrors(failing(task), () => run(task, files[i]?.fileId));
    } catch (error) {
      if (tasks.length === 1 || error instanceof UsageError) throw error;
      complain(error);
      failed++;
    }
    before += files[i]?.size ?? 0;
  }
  if (tasks.length !== 1 || skipped > 0) {
    const summary = `${tasks.length - failed} of ${tasks.length} files ${step.verb}ed` +
      (failed > 0 ? `, ${failed} failed` : "") + (skipped > 0 ? `; ${skipped} skipped` : "");
    if (failed > 0) complain(new Failure(summary));
    else say(summary);
  }
  if (failed === 0) hintAtStandardOutput(args, tasks);
  return failed > 0 ? 1 : 0;
}

/** `decrypt f.pqs | tar x` writes the file f, and gives tar nothing. */
function hintAtStandardOutput(args: Args, [task, ...others]: readonly Task[]): void {
  const chosen = (["output", "out-dir", "recursive", "quiet"] as const).some((name) =>
    args.has(name)
  );
  if (chosen || others.length > 0 || isStandard(task?.output) || !outputIsCaught()) return;
  hint(`nothing went to standard output; -c sends the result there instead of to ${task.output}`);
}

/** Whatever keeps a file from being looked at here is reported when it is opened. */
function regularFile(path: string): { fileId: string; size: number } | undefined {
  try {
    const info = isStandard(path) ? undefined : statOf(path);
    return info?.isFile ? { fileId: fileIdOf(path, info), size: info.size } : undefined;
  } catch {
    return undefined;
  }
}

function makeFolders(folders: readonly string[], secret = false): void {
  for (const folder of folders) {
    const info = statOf(folder, false);
    if (!info) Deno.mkdirSync(folder, { mode: secret ? 0o700 : 0o777 });
    else if (!info.isDirectory) {
      throw new Failure(`${folder} is in the way: it is a link or a file`);
    }
  }
}
