import { FLAGS } from "../args/flags.ts";
import { type Command, COMMANDS, flagsOf } from "../table.ts";

const WIDTH = 100;

export const ENVIRONMENT: readonly (readonly [string, string])[] = [
  ["PQSEAL_HOME", "The keyring's folder"],
  ["PQSEAL_PASSPHRASE", "The passphrase, unless --passphrase-file gives it"],
  ["PQSEAL_NEW_PASSPHRASE", "A passphrase that is being set, if it is another one"],
  ["NO_COLOR", "Turns colour off"],
];

/** The help of the whole program, or of a group of commands such as `key`. */
export function overview(group?: string): string[] {
  const commands = COMMANDS.filter(({ name }) => !group || name.startsWith(`${group} `));
  const list = columns(commands.map(({ name, summary }) => [name, summary]));
  const usage = `Usage: pqseal ${group ? `${group} ` : ""}COMMAND [OPTIONS]`;
  const more = "`pqseal COMMAND --help` shows a command's options and examples.";
  if (group) return [usage, "", "Commands:", ...list, "", more];
  return [
    "pqseal encrypts and signs files so that they stay safe against quantum computers.",
    "",
    usage,
    "",
    "Commands:",
    ...list,
    "",
    "Examples:",
    "  pqseal key generate --name Alice",
    "  pqseal key public -o alice.pub",
    "  pqseal encrypt report.pdf -r bob.pub --sign",
    "  pqseal decrypt report.pdf.pqs",
    "",
    "Environment:",
    ...columns(ENVIRONMENT),
    "",
    `${more} \`pqseal --version\` shows the version.`,
  ];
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

function columns(rows: readonly (readonly [string, string])[]): string[] {
  const indent = Math.max(...rows.map(([left]) => left.length)) + 4;
  const line = new RegExp(`\\S.{0,${WIDTH - indent - 1}}(?=\\s|$)`, "g");
  return rows.flatMap(([left, right]) =>
    right.match(line)!.map((text, i) => (i === 0 ? `  ${left}` : "").padEnd(indent) + text)
  );
}
