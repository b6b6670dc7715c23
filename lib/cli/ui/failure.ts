// The wording of every error.

import { PqsealError } from "../../../formats/base/error.ts";

/** The command line is wrong. The exit status is 2. */
export class UsageError extends Error {}

/** A failure that is already worded, and is not the library's. */
export class Failure extends Error {}

const SYSTEM_WORDS: readonly (readonly [RegExp, string])[] = [
  [/^No such file or directory/, "there is no such file or folder"],
  [/^Is a directory/, "it is a folder, not a file"],
  [/^(No space left on device|Disk quota exceeded)/, "the disk is full"],
];

/** Runs `work`, and puts `what` before the message of any failure: "cannot read a.key". */
export async function prefixErrors<T>(what: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UsageError || error instanceof Deno.errors.BrokenPipe) throw error;
    throw error instanceof PqsealError
      ? new PqsealError(error.code, `${what}: ${error.message}`)
      : new Failure(`${what}: ${explain(error, what)}`);
  }
}

/**
 * An error's cause and, where we know one, the way out. Never a stack trace. A path that `context`
 * ends with is not repeated.
 */
export function explain(error: unknown, context = ""): string {
  if (!(error instanceof Error)) return String(error);
  const { message } = error;
  if (error instanceof PqsealError) return message + hint(error);
  if (error instanceof UsageError || error instanceof Failure) return message;
  if (error instanceof Deno.errors.NotCapable) {
    return message.includes("all access")
      ? `Deno lets only programs with every permission use this path; install pqseal, or run it with --allow-all (${message})`
      : `${message}; pqseal needs --allow-read --allow-write --allow-env`;
  }
  // Deno's own message repeats the value, which may be a secret.
  if (error instanceof Deno.errors.InvalidData) {
    return "a name or an environment variable is not UTF-8";
  }
  if (error instanceof Deno.errors.AlreadyExists && message.endsWith("already exists")) {
    return `${message}; --force replaces it`;
  }
  // As in "Permission denied (os error 13): open 'a.pqs'".
  const [, words, path] = /^(.*?) \(os error \d+\)(?:: \w+ '(.*)')?/s.exec(message) ?? [];
  if (words === undefined) return message;
  const plain = error instanceof Deno.errors.NotFound && path?.includes("\ufffd")
    ? "its name is not UTF-8, so Deno cannot open it; rename it, or use standard input"
    : SYSTEM_WORDS.find(([pattern]) => pattern.test(words))?.[1] ?? words.toLowerCase();
  return path === undefined || context.endsWith(` ${path}`) ? plain : `${plain} (${path})`;
}

function hint({ code, message }: PqsealError): string {
  if (code === "limit" && message.includes("scrypt work factor")) {
    return "; --max-work-factor raises it";
  }
  if ((code === "revoked" || code === "expired") && /^cannot (decrypt|convert) /.test(message)) {
    return "; --ignore-signer opens the file without believing its signature";
  }
  if (message.includes("name a format that")) return " (--format age takes age and standard keys)";
  return "";
}
