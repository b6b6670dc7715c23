// Where a command's data comes from and goes to: files, or the standard streams for `-`.

import { utf8 } from "../../../formats/base/bytes.ts";
import { looksLikeText } from "../../../formats/base/diagnose.ts";
import { ByteReader, collect, type Source } from "../../../formats/base/reader.ts";
import { printable } from "../../../formats/base/text.ts";
import { type Input, openInput } from "../../fs/input.ts";
import type { Watch, WorkOptions } from "../../fs/options.ts";
import {
  checkTarget,
  type Output,
  streamOutput,
  type Target,
  writeTarget,
} from "../../fs/output.ts";
import { readDocument } from "../../ops/detect.ts";
import type { Args } from "../args/args.ts";
import type { Host } from "../host.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import type { OutputGuard } from "./guard.ts";

/** Where and how to write. */
export interface Destination extends Omit<Target, "guard"> {
  /** `binary` is never written to a terminal, and `unknown` only while it looks like text. */
  readonly content?: "binary" | "unknown";
  /** The fileId of the one protected file that this output may replace. */
  readonly replaces?: string;
}

/** The part of the context that reading and writing files needs. */
export interface Io extends Host {
  readonly guard: OutputGuard;
}

export function isStandard(path?: string): path is "-" | undefined {
  return path === undefined || path === "-" || path === "/dev/stdin" || path === "/dev/stdout";
}

export function inputName(path?: string): string {
  return isStandard(path) ? "standard input" : path;
}

export function outputName(path?: string): string {
  return isStandard(path) ? "standard output" : path;
}

/** Opens `path` for `use`, and protects it from outputs. `role` says what it is, as in "a key". */
export async function withInput<T>(
  io: Io,
  path: string | undefined,
  use: (input: Input) => Promise<T>,
  { role = "the input", ...options }: WorkOptions & { readonly role?: string } = {},
): Promise<T> {
  const watch = { ...options, signal: io.signal };
  const input = isStandard(path)
    ? await takeStandardInput(io, role, watch)
    : await openInput(path, watch);
  try {
    if (!isStandard(path)) io.guard.protect(path, role, input.regular?.info);
    return await use(input);
  } finally {
    input.close();
  }
}

/** Opens the one input of a command. Any error then begins with "cannot VERB NAME". */
export function onInput<T>(
  io: Io,
  verb: string,
  path: string | undefined,
  use: (input: Input) => Promise<T>,
  options?: WorkOptions,
): Promise<T> {
  return prefixErrors(`cannot ${verb} ${inputName(path)}`, () => {
    checkInput(io, path);
    return withInput(io, path, use, options);
  });
}

/** Where -o and --force say to write. The default is standard output. */
export function destinationFrom(args: Args, settings?: Partial<Destination>): Destination {
  return { ...settings, path: args.one("output") ?? "-", force: args.has("force") };
}

/** Refuses a named input that is also where standard output was sent. */
export function checkInput(io: Io, path?: string): void {
  if (!isStandard(path)) io.guard.refuseEmptied(path);
}

/** Reads a whole key, signature or the like. It is read only once, so it may be a pipe. */
export function readSmall(io: Io, path: string | undefined, expected: string): Promise<Uint8Array> {
  return withInput(io, path, ({ reader }) => readDocument(reader, expected), { role: expected });
}

/** Refuses a destination early, before anything is asked or worked out. */
export function checkDestination(io: Io, destination: Destination): void {
  if (!isStandard(destination.path)) return void checkTarget(guarded(io, destination));
  if (destination.content === "binary" && io.stdout.isTerminal()) {
    throw new Failure(
      "binary output is not written to a terminal; use -o FILE, a pipe, or -a if the format has armor",
    );
  }
  const role = io.guard.standardOutputRole();
  if (role) throw new Failure(`standard output leads to ${role} of this command`);
}

/** Lets `produce` write the destination. A file appears whole or not at all. */
export async function withOutput<T>(
  io: Io,
  destination: Destination,
  produce: (output: Output) => Promise<T>,
): Promise<T> {
  if (!isStandard(destination.path)) return await writeTarget(guarded(io, destination), produce);
  checkDestination(io, destination);
  const output = streamOutput(io.stdout, io.signal);
  if (!destination.content || !io.stdout.isTerminal()) return await produce(output);
  return await produce({ write: (source) => output.write(onlyText(source)) });
}

export function writeOutput(
  io: Io,
  destination: Destination,
  data: string | Uint8Array,
): Promise<void> {
  const bytes = typeof data === "string" ? utf8(data) : data;
  return withOutput(io, destination, (output) => output.write(new ByteReader(bytes)));
}

function guarded(io: Io, destination: Destination): Target {
  return {
    ...destination,
    signal: io.signal,
    guard: (fileId, info) =>
      fileId === destination.replaces
        ? undefined
        : io.guard.whyProtected(destination, fileId, info),
  };
}

async function takeStandardInput(io: Io, role: string, watch: Watch): Promise<Input> {
  io.guard.claimStandardInput(role);
  if (!io.stdin.isTerminal()) return await io.stdin.open(watch);
  // Read it all now, so that a passphrase prompt cannot interrupt the pasted text.
  const end = Deno.build.os === "windows" ? "Ctrl-Z and Enter" : "Ctrl-D";
  io.say(`Type or paste ${role}, then press ${end} on an empty line.`);
  const { reader } = await io.stdin.open({ signal: watch.signal });
  return { reader: new ByteReader(await collect(reader)), close() {} };
}

/** Escapes control characters, with which a sender could take over the terminal. */
async function* onlyText(source: Source): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder();
  for await (const piece of source) {
    if (!looksLikeText(piece)) {
      throw new Failure("binary output is not written to a terminal; use -o FILE or a pipe");
    }
    const text = decoder.decode(piece, { stream: true }).replace(/\r(?=\n|$)/g, "");
    yield utf8(text.replace(/[^\t\n]+/g, printable));
  }
}
