// `pqseal sare-cli`: SARE's command lines, on our keyring and with our rules.

import { quote } from "../../../../formats/base/text.ts";
import { type Args, parseFlags, suggestion } from "../../args/args.ts";
import type { Context } from "../../context.ts";
import { UsageError } from "../../ui/failure.ts";
import { print } from "../../ui/print.ts";
import { flagNamed, type SareFlag } from "./flags.ts";
import { type Line, LINES } from "./lines.ts";

export async function sareCli({ operands: words }: Args, context: Context): Promise<number | void> {
  if (words[0] === "help") return await help(context, words.slice(1));
  const line = LINES.find(({ name }) => name.split(" ").every((word, i) => word === words[i]));
  if (!line) {
    if (["--help", "-h", "help"].includes(words.at(-1) ?? "")) return await help(context, words);
    throw noSuchLine(words);
  }
  const names: SareFlag[] = [...line.flags, "quiet", "help"];
  const args = parseFlags(
    words.slice(line.name.split(" ").length),
    new Map(names.map((name) => [name, flagNamed(name)])),
  );
  if (args.has("help")) return await print(context, usage([line]));
  if (args.has("quiet")) context.beQuiet();
  const wanted = line.operands?.split(" ") ?? [], { length } = args.operands;
  if (length > wanted.length || length < wanted.filter((name) => name[0] !== "[").length) {
    throw new UsageError(`sare-cli ${line.name} takes ${line.operands ?? "no argument"}`);
  }
  return await line.run(args, context);
}

function groupOf([first]: readonly string[]): readonly Line[] {
  const group = LINES.filter(({ name }) => name.split(" ")[0] === first);
  return group.length > 0 ? group : LINES;
}

function help(context: Context, words: readonly string[]): Promise<void> {
  return print(context, [
    "Take SARE's command lines and write its formats, with pqseal's keyring.",
    "",
    ...usage(groupOf(words)),
    "",
    "An ID is a master key id, a name, or 8 or more digits of a fingerprint.",
    "",
    "Examples:",
    "  pqseal sare-cli masterkey list",
  ]);
}

function usage(lines: readonly Line[]): string[] {
  const flags = [...new Set(lines.flatMap(({ flags }) => flags))];
  const written = (name: SareFlag): string => `--${name} ${flagNamed(name).value ?? ""}`.trim();
  return [
    "Usage:",
    ...lines.map(({ name, operands = "" }) => `  pqseal sare-cli ${name} ${operands}`.trimEnd()),
    ...flags.length > 0 ? ["", "Options:"] : [],
    ...flags.map((name) => `  ${written(name).padEnd(28)} ${flagNamed(name).help}`),
  ];
}

function noSuchLine(words: readonly string[]): UsageError {
  const names = groupOf(words).map(({ name }) => name), typed = words.slice(0, 2).join(" ");
  const hint = suggestion(typed, names) || `; its commands are ${names.join(", ")}`;
  return new UsageError(
    `sare-cli ${typed ? `has no command ${quote(typed)}` : "needs a command"}${hint}`,
  );
}
