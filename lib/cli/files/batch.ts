// Runs encrypt, decrypt or convert over its files. One file's failure does not stop the rest.

import type { Input } from "../../fs/input.ts";
import type { Watch } from "../../fs/options.ts";
import type { Output } from "../../fs/output.ts";
import { checkName, fileIdAt, fileIdOf, statOf } from "../../fs/paths.ts";
import { findMessage } from "../../ops/detect.ts";
import type { Args } from "../args/args.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { progressBar } from "../ui/progress.ts";
import { countFailures, summarise } from "./each.ts";
import { lookAt } from "./guard.ts";
import {
  checkDestination,
  checkInput,
  type Destination,
  inputName,
  type Io,
  isStandard,
  outputName,
  withInput,
  withOutput,
} from "./io.ts";
import { overlapped } from "./overlap.ts";
import type { Task, TaskList } from "./tasks.ts";

export interface Operation {
  readonly verb: "encrypt" | "decrypt" | "convert";
  readonly destination: Pick<Destination, "secret" | "content">;
  /** Whether an output that the user named may replace its own input. */
  readonly inPlace?: boolean;
  /** Opens the inputs that are folders. */
  readonly withFolder?: WithFolder;
}

export type WithFolder = <T>(path: string, use: (input: Input) => Promise<T>) => Promise<T>;

export interface Batch extends Operation, TaskList {
  readonly args: Args;
  readonly tasks: readonly FileTask[];
}

/** A task with the identity and size of its input, if that is a regular file. */
type FileTask = Task & { readonly fileId?: string; readonly size?: number };

/** One file's input and output, both open. `name` is the input's, for messages. */
interface OpenFiles {
  readonly input: Input;
  readonly output: Output;
  readonly watch: Watch;
  readonly name: string;
  readonly inPlace: boolean;
}

/** A file that is done: the names of its input and output, and what the transfer gave. */
export interface Outcome<T> {
  readonly from: string;
  readonly to: string;
  readonly result: T;
}

/** Protects the inputs. If there is only one, checks it and its output before anything is asked. */
export async function checkBatch(
  io: Io,
  args: Args,
  list: TaskList,
  operation: Operation,
): Promise<Batch> {
  const tasks = list.tasks.map((task) => ({ ...task, ...regularFile(task.input) }));
  const batch = { ...list, ...operation, args, tasks };
  for (const { input } of tasks) if (!isStandard(input)) io.guard.protect(input, "the input");
  if (tasks.length !== 1) return batch;
  const [task] = tasks;
  await prefixErrors(`cannot ${batch.verb} ${inputName(task.input)}`, async () => {
    checkName(task.input);
    if (!isStandard(task.input)) Deno.statSync(task.input);
    checkDestination(io, await destinationOf(io, batch, task));
  });
  return batch;
}

/** Runs `transfer` on each file and `report` on each that succeeds. Gives the exit status. */
export async function runBatch<T>(
  io: Io,
  batch: Batch,
  transfer: (files: OpenFiles) => Promise<T>,
  report: (outcome: Outcome<T>) => void | Promise<void>,
): Promise<number> {
  const { args, tasks, verb, skipped, destination: { secret } } = batch;
  const toTerminal = tasks.some(({ output }) => output === "-") && io.stdout.isTerminal();
  const total = tasks.reduce((sum, { size }) => sum + (size ?? NaN), 0);
  const progress = toTerminal ? () => {} : progressBar(io, total || undefined);
  const outDir = args.one("out-dir"), mode = secret ? 0o700 : 0o777;
  await prefixErrors(`cannot make the folder ${outDir}`, () => {
    if (outDir !== undefined) Deno.mkdirSync(outDir, { recursive: true, mode });
    for (const folders of batch.emptyFolders) makeFolders(folders, secret);
  });

  const written = new Set<string>();
  let done = 0;
  function start(task: FileTask): Promise<Outcome<T>> {
    let counted = 0;
    function onProgress(bytes: number): void {
      progress(done += bytes - counted);
      counted = bytes;
    }
    return runTask(io, batch, task, transfer, { onProgress, signal: io.signal }, written);
  }
  const outcomes = overlapped(tasks, start, args.one("jobs") === "1");
  const failed = await countFailures(
    io,
    tasks.length,
    outcomes,
    ([task, outcome]) =>
      prefixErrors(`cannot ${verb} ${inputName(task.input)}`, async () => report(await outcome)),
  );
  const status = summarise(io, `${verb}ed`, { total: tasks.length, failed, skipped });
  if (failed === 0) hintAtStandardOutput(io, args, tasks);
  return status;
}

/** Does one file and reports nothing. `written` has the fileIds of the batch's outputs so far. */
async function runTask<T>(
  io: Io,
  batch: Batch,
  task: FileTask,
  transfer: (files: OpenFiles) => Promise<T>,
  watch: Watch,
  written: Set<string>,
): Promise<Outcome<T>> {
  const name = inputName(task.input), destination = await destinationOf(io, batch, task);
  makeFolders(task.folders ?? [], destination.secret);
  if (written.has(regularFile(destination.path)?.fileId ?? "")) {
    throw new Failure(`another input's output is also called ${destination.path}`);
  }
  const inPlace = batch.inPlace === true && task.fileId !== undefined &&
    task.fileId === fileIdAt(destination.path);
  const write = (input: Input): Promise<T> =>
    withOutput(
      io,
      { ...destination, release: inPlace ? input.close : undefined },
      (output) => transfer({ input, output, watch, name, inPlace }),
    );
  const result = task.isFolder
    ? await batch.withFolder!(task.input, write)
    : await withInput(io, task.input, write, watch);
  const output = batch.tasks.length > 1 && regularFile(destination.path);
  if (output) written.add(output.fileId);
  return { from: name, to: outputName(destination.path), result };
}

async function destinationOf(io: Io, batch: Batch, task: FileTask): Promise<Destination> {
  const { args } = batch, { fileId } = task, derived = !args.has("output");
  const mayReplace = batch.inPlace && (args.has("output") || args.has("out-dir"));
  if (task.problem) throw task.problem;
  checkName(task.input);
  // Under --recursive, the folder may hold this run's own log, which is no mistake.
  if (!task.folders) checkInput(io, task.input);
  if (task.isFolder) {
    if (task.output === undefined) throw new Failure("it has no name; name the output with -o");
  } else if (!isStandard(task.input) && statOf(task.input)?.isDirectory) {
    throw new Failure("it is a folder; --recursive takes each file in it");
  }
  if (task.output === undefined) {
    // If it is in no format that we read, as with a.gpg, report that instead of its name.
    if (Deno.statSync(task.input).isFile) {
      await withInput(io, task.input, ({ reader }) => findMessage(reader));
    }
    throw new Failure(
      "its name has no extension to take off, such as .pqs; name the output with -o",
    );
  }
  if (batch.inPlace && !mayReplace && fileId && fileId === fileIdAt(task.output)) {
    throw new Failure(
      "the output would have the same name; give another with -o or --out-dir, " +
        "or this one with --force to replace the file",
    );
  }
  const replaces = mayReplace ? fileId : undefined;
  return { ...batch.destination, path: task.output, force: args.has("force"), derived, replaces };
}

/** Catches a common mistake: `decrypt f.pqs | tar x` writes the file f, and tar gets nothing. */
function hintAtStandardOutput(io: Io, args: Args, [task, ...others]: readonly Task[]): void {
  const chosen = (["output", "out-dir", "recursive", "quiet"] as const).some((name) =>
    args.has(name)
  );
  if (chosen || others.length > 0 || isStandard(task?.output) || !io.outputIsRedirected()) return;
  io.hint(
    `nothing went to standard output; -c sends the result there instead of to ${task.output}`,
  );
}

function regularFile(path: string): { fileId: string; size: number } | undefined {
  const info = isStandard(path) ? undefined : lookAt(path);
  return info?.isFile ? { fileId: fileIdOf(path, info), size: info.size } : undefined;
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
