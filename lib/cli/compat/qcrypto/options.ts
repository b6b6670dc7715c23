// qcrypto parses with Python's argparse, whose rules are not ours: an option may be shortened, the
// last of several counts, and the value of --pass may be left out.

import { quote } from "../../../../formats/base/text.ts";
import { Args, checkText, pathOf } from "../../args/args.ts";
import type { FlagName } from "../../args/flags.ts";
import type { Context } from "../../context.ts";
import { isStandard } from "../../files/io.ts";
import { Passphrases } from "../../keys/passphrases.ts";
import { Failure, UsageError } from "../../ui/failure.ts";
import { print } from "../../ui/print.ts";

/** What each option's value is called, if it has one. */
const VALUES = {
  alg: "NAME",
  armored: "",
  force: "",
  help: "",
  in: "FILE",
  key: "FILE",
  out: "FILE",
  pass: "[TEXT]",
  private: "FILE",
  pub: "FILE",
  public: "FILE",
  sig: "FILE",
} as const;

export type OptionName = keyof typeof VALUES;

export interface Syntax {
  readonly name: string;
  readonly required: readonly OptionName[];
  readonly optional: readonly OptionName[];
}

export type Options = Args<OptionName>;

/** qcrypto reports on standard output. That must not end up in the data. */
export async function tell(
  context: Context,
  options: Options,
  lines: readonly string[],
): Promise<void> {
  const outputs = (["out", "public", "private"] as const).flatMap((name) => options.all(name));
  if (outputs.some(isStandard)) lines.forEach(context.say);
  else await print(context, lines);
}

/** An empty passphrase is none. Without --pass, none is looked for anywhere. */
export async function passphraseOption(
  context: Context,
  options: Options,
): Promise<string | undefined> {
  if (!options.has("pass")) return undefined;
  const given = options.one("pass") ?? await context.passphrases.supplied();
  if (given !== undefined) return given || undefined;
  if (context.canAsk()) return await context.askSecret("Passphrase: ") || undefined;
  // Python's getpass does the same when it has no terminal.
  const fromInput = new Args<FlagName>([], new Map([["passphrase-file", ["-"]]]));
  const line = await new Passphrases(context, fromInput).supplied();
  if (line) return line;
  throw new Failure("there is no terminal to ask on, and no passphrase on standard input");
}

export function parseOptions(words: readonly string[], syntax: Syntax): Options {
  const names = [...syntax.required, ...syntax.optional, "help" as const];
  const values = new Map<OptionName, string[]>();
  for (let at = 0; at < words.length; at++) {
    const [, typed, attached] =
      /^--([^=]+)(?:=(.*))?$/s.exec(words[at].replace(/^-h$/, "--help")) ??
        [];
    const fitting = names.filter((name) => typed !== undefined && name.startsWith(typed));
    if (fitting.length !== 1) {
      // What follows --pass may be part of a passphrase.
      const word = typed && !values.has("pass") ? quote(`--${typed}`) : `argument ${at + 1}`;
      const fault = fitting.length > 1 ? "could be several options" : "is not an option";
      throw new UsageError(`${word} ${fault} of qcrypto ${syntax.name}`);
    }
    const [name] = fitting;
    if (!VALUES[name] && attached !== undefined) throw new UsageError(`--${name} takes no value`);
    const value = attached ?? (VALUES[name] && isValue(words.at(at + 1)) ? words[++at] : undefined);
    if (value === undefined && VALUES[name] && name !== "pass") {
      throw new UsageError(`--${name} needs a value: ${VALUES[name]}`);
    }
    if (value !== undefined) checkText(`--${name}`, value);
    values.set(name, value === undefined ? [] : [VALUES[name] === "FILE" ? pathOf(value) : value]);
  }
  const options = new Args([], values);
  if (!options.has("help")) syntax.required.forEach((name) => options.required(name));
  return options;
}

export function usageOf({ name, required, optional }: Syntax): string {
  const written = (option: OptionName): string => `--${option} ${VALUES[option]}`.trim();
  const rest = optional.map((option) => `[${written(option)}]`);
  return ["pqseal qcrypto", name, ...required.map(written), ...rest].join(" ");
}

/** Even with a leading dash, argparse takes a number or a word with a space as a value. */
function isValue(word?: string): boolean {
  if (word === undefined || /^--[a-z]+=/.test(word)) return false;
  return !word.startsWith("-") || /^-(\d*\.?\d+)?$| /.test(word);
}
