// Turns any error into the text that the user sees. What to say is decided by class, `code`, `reason`
// and errno. Only the description and path in a system error are copied from its message.

import { type ErrorReason, PqsealError, reworded } from "../../../formats/base/error.ts";

/** The command line is wrong. The exit status is 2. */
export class UsageError extends Error {}

/** A failure that is already worded, and is not the library's. */
export class Failure extends Error {}

const ERRNO_WORDS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  // Windows gives this code to unrelated failures too.
  ...Deno.build.os !== "windows" && { EISDIR: "it is a folder, not a file" },
  ENOSPC: "the disk is full",
  EDQUOT: "the disk is full",
};

const ADVICE: Partial<Record<ErrorReason, string>> = {
  "work-factor": "; --max-work-factor raises it",
  "manifest": "; name it with --manifest",
  "mixed-formats": " (--format age takes age and standard keys)",
};

/** Runs `action`, and puts `what` before the message of any failure: "cannot read a.key". */
export async function prefixErrors<T>(what: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof UsageError || error instanceof Deno.errors.BrokenPipe) throw error;
    throw error instanceof PqsealError
      ? reworded(error, `${what}: ${error.message}`)
      : new Failure(`${what}: ${explain(error, what)}`, { cause: error });
  }
}

/** Runs one of the library's checks on a flag's value, so that a refusal has status 2. */
export function asUsage<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof Error ? new UsageError(error.message, { cause: error }) : error;
  }
}

/**
 * An error's cause and, where we know one, the way out. Never a stack trace. A path that `prefix`
 * ends with is not repeated.
 */
export function explain(error: unknown, prefix = ""): string {
  if (!(error instanceof Error)) return String(error);
  const { message } = error;
  if (error instanceof PqsealError) return message + (error.reason && ADVICE[error.reason] || "");
  if (error instanceof UsageError || error instanceof Failure) return message;
  if (error instanceof Deno.errors.NotCapable) {
    return hasBasicPermissions()
      ? `Deno lets only programs with every permission use this path; install pqseal, or run it with --allow-all (${message})`
      : `${message}; pqseal needs --allow-read --allow-write --allow-env`;
  }
  // Deno's own message repeats the value, which may be a secret.
  if (error instanceof Deno.errors.InvalidData) {
    return "a name or an environment variable is not UTF-8";
  }
  const errno = "code" in error ? String(error.code) : "";
  // Without an errno it is our own refusal to replace an output.
  if (error instanceof Deno.errors.AlreadyExists && !errno) {
    return `${message}; --force replaces it`;
  }
  // As in "Permission denied (os error 13): open 'a.pqs'".
  const [, words, path] = /^(.*?) \(os error \d+\)(?:: \w+ '(.*)')?/s.exec(message) ?? [];
  if (words === undefined) return message;
  const plain = error instanceof Deno.errors.NotFound && path?.includes("\ufffd")
    ? "its name is not UTF-8, so Deno cannot open it; rename it, or use standard input"
    : ERRNO_WORDS[errno] ?? words.toLowerCase();
  return path === undefined || prefix.endsWith(` ${path}`) ? plain : `${plain} (${path})`;
}

/** With these granted, Deno refuses only paths that need --allow-all, such as those in /proc. */
function hasBasicPermissions(): boolean {
  return (["read", "write", "env"] as const).map((name) => Deno.permissions.querySync({ name }))
    .every(({ state, partial }) => state === "granted" && !partial);
}
