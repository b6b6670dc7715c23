import { FLAGS } from "../args/flags.ts";
import { type Command, COMMANDS, flagsOf } from "../table.ts";

const WIDTH = 100;

export const ENVIRONMENT: readonly (readonly [string, string])[] = [
  ["PQSEAL_HOME", "The keyring's folder"],
  ["PQSEAL_PASSPHRASE", "The passphrase, unless --passphrase-file gives it"],
  ["PQSEAL_NEW_PASSPHRASE", "A passphrase that is being set, if it is another one"],
  ["PQSEAL_REQUIRE_PQ", "With the value 1, the same as --require-pq"],
  ["PQSEAL_DIRECTORY", "The default of --directory"],
  ["NO_COLOR", "Turns colour off"],
];

/** The commands by what people use them for. Each line holds the first words of some. */
const TOPICS: Readonly<Record<string, readonly string[]>> = {
  "Files": ["encrypt decrypt list share inspect"],
  "Signatures": ["sign verify git"],
  "Your keys": ["key", "agent"],
  "Other people": ["recipient", "revocation", "directory page"],
  "Old files": ["audit convert"],
  "Other tools": ["armor dearmor envelope sare-cli qcrypto"],
  "Your shell": ["completions"],
};

/** The help of a group of commands such as `key`, or that of the whole program in 80 by 24. */
export function overview(group?: string): string[] {
  const more = "`pqseal COMMAND --help` explains a command, and `man pqseal` all of them.";
  if (group) {
    const list = columns(commandsOf(group).map(({ name, summary }) => [name, summary]));
    return [`Usage: pqseal ${group} COMMAND [OPTIONS]`, "", "Commands:", ...list, "", more];
  }
  const topics = Object.entries(TOPICS).flatMap(([topic, lines]) =>
    lines.map((line, i) => [i === 0 ? topic : "", line.split(" ").map(inBrief).join(", ")] as const)
  );
  return [
    "pqseal encrypts and signs files so that they stay safe from quantum computers.",
    "Usage: pqseal COMMAND [OPTIONS], or pqseal --version",
    "",
    "Commands:",
    ...columns(topics, 80),
    "",
    "Examples:",
    "  pqseal key generate --name Alice",
    "  pqseal encrypt report.pdf -r bob.pub --sign",
    "  pqseal decrypt report.pdf.pqs",
    "",
    "PQSEAL_HOME names the keyring's folder; PQSEAL_PASSPHRASE gives a passphrase.",
    more,
  ];
}

function commandsOf(word: string): Command[] {
  return COMMANDS.filter(({ name }) => name.split(" ")[0] === word);
}

/** `encrypt`, `git setup`, or `envelope (pack, unpack)`. */
function inBrief(word: string): string {
  const names = commandsOf(word).map(({ name }) => name);
  if (names.length <= 1) return names[0] ?? word;
  return `${word} (${names.map((name) => name.split(" ")[1]).join(", ")})`;
}

export function helpFor(command: Command): string[] {
  const options = flagsOf(command).map((name): [string, string] => {
    const { short, value, help } = FLAGS[name];
    const choices = command.choices?.[name] ?? FLAGS[name].choices;
    const written = `${short ? `-${short},` : "   "} --${name}${value ? ` ${value}` : ""}`;
    return [written, choices ? `${help}: ${choices.join(", ")}` : help];
  });
  return [
    `${command.summary}.`,
    "",
    `Usage: pqseal ${command.name} [OPTIONS]${command.operands ? ` ${command.operands}` : ""}`,
    "",
    "Options:",
    ...columns(options),
    "",
    "Examples:",
    ...command.examples.map((example) => `  pqseal ${example}`),
  ];
}

function columns(rows: readonly (readonly [string, string])[], width = WIDTH): string[] {
  const indent = Math.max(...rows.map(([left]) => left.length)) + 4;
  const line = new RegExp(`\\S.{0,${width - indent - 1}}(?=\\s|$)`, "g");
  return rows.flatMap(([left, right]) =>
    right.match(line)!.map((text, i) => (i === 0 ? `  ${left}` : "").padEnd(indent) + text)
  );
}
