// What the scripts share: where the project is, and how to run a program.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const WINDOWS = Deno.build.os === "windows";

/**
 * What the command starts with. It gives up most of that at once (lib/cli/permissions.ts), and with
 * `--no-prompt` Deno never offers it back.
 */
export const PERMISSIONS = ["--no-prompt", "--allow-all"];

/** One program has both names. age looks for the second, and says by a flag what it wants. */
export const COMMAND_NAMES = ["pqseal", "age-plugin-pqseal"];

/** No import names it, so whatever packages the command must add it. */
export const WORKER = "lib/fs/threads/worker.ts";

/** A path as the user meant it: `deno task` moves to the project's folder first. */
export function callerPath(path: string): string {
  return resolve(Deno.env.get("INIT_CWD") ?? ".", path);
}

/** Runs a program that must succeed, by default in the project's folder, and gives what it said. */
export async function run(
  [program, ...args]: readonly string[],
  { input, ...options }: Deno.CommandOptions & { readonly input?: string } = {},
): Promise<{ stdout: string; stderr: string }> {
  const command = (streams: Deno.CommandOptions = {}): Deno.Command =>
    new Deno.Command(program, { cwd: ROOT, args, ...streams, ...options });
  const output = input === undefined
    ? await command().output()
    : await fed(command({ stdin: "piped", stdout: "piped", stderr: "piped" }).spawn(), input);
  const [stdout, stderr] = (["stdout", "stderr"] as const).map((name) =>
    options[name] === "inherit" ? "" : new TextDecoder().decode(output[name])
  );
  if (output.success) return { stdout, stderr };
  const line = [program, ...args].join(" ");
  throw new Error(`${line} ended with status ${output.code}\n${stdout}${stderr}`.trimEnd());
}

async function fed(child: Deno.ChildProcess, input: string): Promise<Deno.CommandOutput> {
  // The program may end without reading its input.
  const feeding = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  return (await Promise.all([child.output(), feeding]))[0];
}

export async function inTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = await Deno.realPath(await Deno.makeTempDir({ prefix: "pqseal-" }));
  try {
    return await use(folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** Runs a script's work, and reports a failure without a stack trace. */
export async function script(work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    console.error(`error: ${error instanceof Error ? error.message : error}`);
    Deno.exit(1);
  }
}
