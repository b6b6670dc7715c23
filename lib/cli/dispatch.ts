// Finds the command that a command line names, runs it, and turns its errors into an exit status.

import { quote } from "../../formats/base/text.ts";
import { Args, parseOwnFlags, suggestion } from "./args/args.ts";
import { LOADERS } from "./commands/mod.ts";
import type { Run } from "./context.ts";
import type { Host } from "./host.ts";
import { type Command, COMMANDS, flagsOf } from "./table.ts";
import { UsageError } from "./ui/failure.ts";
import { print } from "./ui/print.ts";

/** A test holds this equal to the version in deno.json. */
const VERSION = "0.2.0";

/** Runs a command line, and gives its exit status. */
export async function runCommandLine(words: readonly string[], host: Host): Promise<number> {
  try {
    return await runCommand(words, host) ?? 0;
  } catch (error) {
    // The reader closed the pipe, as `head` does. That needs no message, but is not success.
    if (error instanceof Deno.errors.BrokenPipe) return 1;
    host.complain(error);
    if (!(error instanceof UsageError)) return 1;
    const name = commandIn(words)?.name;
    host.writeError(`See \`pqseal ${name ? `${name} ` : ""}--help\`.\n`);
    return 2;
  } finally {
    host.writeError("");
  }
}

/** Like {@link runCommandLine}, but throws its errors instead of printing them. */
export async function runCommand(words: readonly string[], host: Host): Promise<number | void> {
  if (words[0] === "--quiet" || words[0] === "-q") {
    return host.beQuiet(), await runCommand(words.slice(1), host);
  }
  if (words[0] === "--version" || words[0] === "-V") {
    return await print(host, [`pqseal ${VERSION}`]);
  }
  if (words[0] === "help") return await runCommand([...words.slice(1), "--help"], host);
  if (words[0]?.startsWith("--status-fd=")) {
    return await runUnlisted(host, words, (await import("./commands/git.ts")).forGit);
  }
  if (words[0]?.startsWith("--age-plugin=")) {
    return await runUnlisted(host, words, (await import("./commands/age_plugin.ts")).agePlugin);
  }
  const command = commandIn(words);
  if (!command) return await withoutCommand(words, host);

  const rest = words.slice(command.name.split(" ").length);
  const args = command.flags
    ? parseOwnFlags(rest, flagsOf(command), command.choices)
    : new Args(rest);
  if (args.has("help")) return await print(host, (await import("./ui/help.ts")).helpFor(command));
  if (args.has("quiet")) host.beQuiet();
  checkOperands(command, args.operands);
  const [run, { runInContext }] = await Promise.all([
    LOADERS[command.name](),
    import("./context.ts"),
  ]);
  return await runInContext({ ...host, runCommand }, args, run);
}

/** Runs a command line that another program writes, which the table of commands does not list. */
async function runUnlisted(host: Host, words: readonly string[], run: Run): Promise<number> {
  const { runInContext } = await import("./context.ts");
  return await runInContext({ ...host, runCommand }, new Args(words), run);
}

function commandIn(words: readonly string[]): Command | undefined {
  return COMMANDS.find(({ name }) => name.split(" ").every((word, i) => word === words[i]));
}

async function withoutCommand(words: readonly string[], host: Host): Promise<number> {
  const group = COMMANDS.some(({ name }) => name.startsWith(`${words[0]} `)) ? words[0] : undefined;
  const word = words.at(group ? 1 : 0);
  if (word === undefined || word === "--help" || word === "-h") {
    const lines = (await import("./ui/help.ts")).overview(group);
    if (word) return await print(host, lines), 0;
    host.writeError(`${lines.join("\n")}\n`);
    return 2;
  }
  const meant = (await import("./args/habits.ts")).translateHabit(words);
  if (meant) throw new UsageError(`a command comes first; try: ${meant}`);
  const names = COMMANDS.map(({ name }) => name);
  const typed = group ? `${group} ${word}` : word;
  // The nearest spelling is `key remove`, which deletes the key and revokes nothing.
  if (word === "revoke") throw new UsageError("a key is revoked with `pqseal revocation new`");
  const hint = suggestion(typed, [...names.map((name) => name.split(" ")[0]), ...names]) ||
    suggestion(`key ${word}`, names);
  throw new UsageError(`there is no command ${quote(typed)}${hint}`);
}

function checkOperands({ name, operands: usage = "" }: Command, given: readonly string[]): void {
  if (given.length === 0 && /^\w/.test(usage)) throw new UsageError(`${name} needs ${usage}`);
  if (usage.includes("FILE") && given.includes("")) throw new UsageError("a file's name is empty");
  const most = usage.includes("...") ? Infinity : usage ? 1 : 0;
  // The extra words are not repeated: they may be those of a paper backup.
  if (given.length > most) {
    throw new UsageError(
      `${name} takes ${most ? "one argument" : "no argument"}, and got ${given.length}` +
        (name === "key restore" ? "; give the words on standard input, as in < words.txt" : ""),
    );
  }
}
