// Where a command's data comes from and goes to: files, or the standard streams for `-`.

import { utf8 } from "../../../formats/base/bytes.ts";
import { looksLikeText } from "../../../formats/base/diagnose.ts";
import { ByteReader, collect, type Source } from "../../../formats/base/reader.ts";
import { printable } from "../../../formats/base/text.ts";
import { type Input, openInput, standardInput } from "../../fs/input.ts";
import type { Watch, WorkOptions } from "../../fs/options.ts";
import {
  checkTarget,
  type Output,
  streamOutput,
  type Target,
  writeTarget,
} from "../../fs/output.ts";
import { readDocument } from "../../ops/detect.ts";
import { Failure, UsageError } from "../ui/failure.ts";
import { say } from "../ui/messages.ts";
import {
  guardOutput,
  protect,
  protectStandardInput,
  refuseEmptied,
  standardOutputRole,
} from "./guard.ts";

/** Where and how to write. */
export interface Destination extends Omit<Target, "guard"> {
  /** `binary` is never written to a terminal, and `unknown` only while it looks like text. */
  readonly content?: "binary" | "unknown";
  /** The fileId of the one protected file that this output may replace. */
  readonly replaces?: string;
}

let standardInputUse: string | undefined;

export function isStandard(path?: string): path is "-" | undefined {
  return path === undefined || path === "-" || path === "/dev/stdin" || path === "/dev/stdout";
}

export function inputName(path?: string): string {
  return isStandard(path) ? "standard input" : path;
}

export function outputName(path?: string): string {
  return isStandard(path) ? "standard output" : path;
}

/** Standard input can serve only one purpose. */
export function claimStandardInput(use: string): void {
  if (standardInputUse !== undefined && standardInputUse !== use) {
    throw new UsageError(`standard input cannot carry both ${standardInputUse} and ${use}`);
  }
  protectStandardInput(standardInputUse = use);
}

/** Opens `path` for `use`, and keeps outputs off it. `role` says what it is, as in "a key". */
export async function withInput<T>(
  path: string | undefined,
  use: (input: Input) => Promise<T>,
  { role = "the input", ...watch }: WorkOptions & { readonly role?: string } = {},
): Promise<T> {
  const input = isStandard(path)
    ? await takeStandardInput(role, watch)
    : await openInput(path, watch);
  try {
    if (!isStandard(path)) protect(path, role, input.regular?.info);
    return await use(input);
  } finally {
    input.close();
  }
}

/** Refuses a named input that is also where standard output was sent. */
export function checkInput(path?: string): void {
  if (!isStandard(path)) refuseEmptied(path);
}

/** All of a file that is small by nature. It is read once, so it may be a pipe. */
export function readSmall(path: string | undefined, expected: string): Promise<Uint8Array> {
  return withInput(path, ({ reader }) => readDocument(reader, expected), { role: expected });
}

/** Refuses a destination early, before anything is asked or worked out. */
export function checkDestination(destination: Destination): void {
  if (!isStandard(destination.path)) return void checkTarget(guarded(destination));
  if (destination.content === "binary" && Deno.stdout.isTerminal()) {
    throw new Failure(
      "binary output is not written to a terminal; use -o FILE, a pipe, or -a if the format has armor",
    );
  }
  const role = standardOutputRole();
  if (role) throw new Failure(`standard output leads to ${role} of this command`);
}

/** Lets `produce` write the destination. A file appears whole or not at all. */
export async function withOutput<T>(
  destination: Destination,
  produce: (output: Output) => Promise<T>,
): Promise<T> {
  if (!isStandard(destination.path)) return await writeTarget(guarded(destination), produce);
  checkDestination(destination);
  const output = streamOutput(Deno.stdout);
  if (!destination.content || !Deno.stdout.isTerminal()) return await produce(output);
  return await produce({ write: (source) => output.write(onlyText(source)) });
}

export function writeOutput(destination: Destination, data: string | Uint8Array): Promise<void> {
  const bytes = typeof data === "string" ? utf8(data) : data;
  return withOutput(destination, (output) => output.write(new ByteReader(bytes)));
}

/** Prints lines on standard output, escaped. */
export function print(lines: readonly string[]): Promise<void> {
  const text = lines.map((line) => `${printable(line)}\n`).join("");
  return streamOutput(Deno.stdout).write(new ByteReader(utf8(text)));
}

export function printJson(value: unknown): Promise<void> {
  // The escapes that `print` adds are JSON's own.
  return print(JSON.stringify(value, undefined, 2).split("\n"));
}

function guarded(destination: Destination): Target {
  return {
    ...destination,
    guard: (fileId, info) =>
      fileId === destination.replaces ? undefined : guardOutput(destination, fileId, info),
  };
}

async function takeStandardInput(role: string, watch: Watch): Promise<Input> {
  claimStandardInput(role);
  if (!Deno.stdin.isTerminal()) return standardInput(watch);
  // All of it first, so that a question never comes in the middle of pasted text.
  const end = Deno.build.os === "windows" ? "Ctrl-Z and Enter" : "Ctrl-D";
  say(`Type or paste ${role}, then press ${end} on an empty line.`);
  return { reader: new ByteReader(await collect(standardInput().reader)), close() {} };
}

/** Someone else's plaintext must not drive the terminal. */
async function* onlyText(source: Source): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder();
  for await (const part of source) {
    if (!looksLikeText(part)) {
      throw new Failure("binary output is not written to a terminal; use -o FILE or a pipe");
    }
    const text = decoder.decode(part, { stream: true }).replace(/\r(?=\n|$)/g, "");
    yield utf8(text.replace(/[^\t\n]+/g, printable));
  }
}
