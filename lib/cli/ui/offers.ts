// What Tab offers at each place of a command line, in any shell.

import { type FlagName, FLAGS } from "../args/flags.ts";
import { COMMANDS } from "../table.ts";

/** What the shell offers as completions for a value. */
export type Offer = "files" | "folders" | "nothing" | readonly string[];

export const SHELLS: readonly string[] = ["bash", "zsh", "fish", "powershell"];
export const GROUPS: readonly string[] = [
  ...new Set(COMMANDS.flatMap(({ name }) => name.split(" ").slice(0, -1))),
];
/** The words that may come before a command, as alternatives. */
export const LEADING = "-q|--quiet|help";

/** Goes by the name that the help gives a value. */
export function offerFor(value = ""): Offer {
  if (value === "SHELL") return SHELLS;
  if (value === "DIR") return "folders";
  return /FILE|OUT|SIG|PATH|KEY|WHO|ARGUMENT/.test(value) ? "files" : "nothing";
}

export function valueOf(name: FlagName): Offer | undefined {
  const { value, choices } = FLAGS[name];
  return choices ?? (value === undefined ? undefined : offerFor(value));
}

export function spellings(name: FlagName): string[] {
  const { short } = FLAGS[name];
  return short ? [`-${short}`, `--${name}`] : [`--${name}`];
}

/** The words that can follow a group's name, or the program's, each with its description. */
export function wordsAfter(group: string): [string, string][] {
  const prefix = group && `${group} `;
  const words = new Map<string, string>();
  for (const { name, summary } of COMMANDS.filter(({ name }) => name.startsWith(prefix))) {
    const [word, more] = name.slice(prefix.length).split(" ");
    words.set(word, more ? `The ${word} commands` : summary);
  }
  if (!group) words.set("--help", FLAGS.help.help).set("--version", "Show the version");
  return [...words];
}
