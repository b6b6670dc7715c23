// A host with no real stream, terminal or environment, for running commands in the test's process.

import { concat } from "../../formats/base/bytes.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import { runCommandLine } from "../../lib/cli/dispatch.ts";
import type { Host } from "../../lib/cli/host.ts";
import { messagesTo } from "../../lib/cli/ui/messages.ts";
import { bytes, text } from "../helpers.ts";

interface Options {
  input?: string | Uint8Array;
  env?: Record<string, string>;
  /** What is typed at each prompt. Without it there is no terminal. */
  answers?: string[];
  signal?: AbortSignal;
}

export function fakeHost({ input = "", env = {}, answers, signal }: Options = {}) {
  const output: Uint8Array[] = [], errors: Uint8Array[] = [], questions: string[] = [];
  const into = (list: Uint8Array[], data: Uint8Array) => (list.push(data.slice()), data.length);
  const ask = (question: string) => (questions.push(question), Promise.resolve(answers!.shift()!));
  const isTerminal = () => false;
  const reader = new ByteReader(typeof input === "string" ? bytes(input) : input);
  const host: Host = {
    stdin: { isTerminal, open: () => Promise.resolve({ reader, close() {} }) },
    stdout: { isTerminal, write: (data) => Promise.resolve(into(output, data)) },
    stderr: { isTerminal },
    redirection: () => undefined,
    outputIsRedirected: () => false,
    ...messagesTo({ writeSync: (data) => into(errors, data) }, false),
    canAsk: () => answers !== undefined,
    ask,
    askSecret: ask,
    env: (name) => env[name],
    keyringFolder: () => env.PQSEAL_HOME,
    signal,
    needPrograms: () => ({ [Symbol.dispose]() {} }),
    suspendSignalHandlers: () => ({ [Symbol.dispose]() {} }),
  };
  return { host, output, errors, questions };
}

/** Runs a command line, split at spaces, to its end. */
export async function runInProcess(line: string | string[], options?: Options) {
  const { host, output, errors, questions } = fakeHost(options);
  const code = await runCommandLine(typeof line === "string" ? line.split(" ") : line, host);
  const data = concat(output);
  return { code, data, stdout: text(data), stderr: text(concat(errors)), questions };
}
