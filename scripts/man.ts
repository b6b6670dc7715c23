// Makes the man page from the table of commands. Running this file prints it.

import config from "../deno.json" with { type: "json" };
import { type FlagName, FLAGS } from "../lib/cli/args/flags.ts";
import { type Command, COMMANDS } from "../lib/cli/table.ts";
import { ENVIRONMENT } from "../lib/cli/ui/help.ts";
import { COMMAND_NAMES } from "./project.ts";

export const MAN_PAGE = "pqseal.1";

const DESCRIPTION = [
  "pqseal encrypts and signs files with ML-KEM and X25519, and with ML-DSA and Ed25519. It also " +
  "reads and writes the files of age, SARE, qcrypto and the PQC Binary Format.",
  "age-plugin-pqseal is started by age, rage and sops, and lets them use the keys of the keyring. " +
  "Give them the identity that `pqseal key export --format age-plugin` prints.",
];
const STATUSES = [
  ["0", "Success"],
  ["1", "The command failed"],
  ["2", "The command line is wrong"],
  ["130", "A signal ended the command"],
];
const FILES = [
  ["$XDG_DATA_HOME/pqseal, or ~/.local/share/pqseal", "The keyring"],
  ["~/Library/Application Support/pqseal", "The keyring on macOS"],
];

export function manPage(): string {
  return [
    `.TH PQSEAL 1 "" "pqseal ${config.version}" "User Commands"`,
    // Hyphenation and stretched lines would spoil the flags.
    ".nh",
    ".ds AD l",
    ".ad l",
    ".SH NAME",
    `${escaped(COMMAND_NAMES.join(", "))} \\- post-quantum file encryption and signatures`,
    ".SH SYNOPSIS",
    `${bold("pqseal")} COMMAND [OPTIONS]`,
    ".br",
    bold("pqseal --version"),
    ".SH DESCRIPTION",
    DESCRIPTION.map(escaped).join("\n.PP\n"),
    ".SH OPTIONS",
    "These go with every command that has options of pqseal's own.",
    ...option("quiet"),
    ...option("help"),
    ".SH COMMANDS",
    ...COMMANDS.flatMap(section),
    ...list("ENVIRONMENT", ENVIRONMENT),
    ...list("FILES", FILES),
    ...list("EXIT STATUS", STATUSES),
    ".SH SEE ALSO",
    `${bold("age")}(1), ${bold("gpg")}(1)`,
    "",
  ].join("\n");
}

function section(command: Command): string[] {
  const { name, operands, summary, flags = [], examples } = command;
  const usage = ["pqseal", name, flags.length > 0 && "[OPTIONS]", operands].filter(Boolean);
  return [
    `.SS "${escaped(usage.join(" "))}"`,
    escaped(`${summary}.`),
    ...flags.flatMap((flag) => option(flag, command.choices?.[flag])),
    ".PP",
    ".EX",
    ...examples.map((example) => escaped(`$ pqseal ${example}`)),
    ".EE",
  ];
}

function option(name: FlagName, choices = FLAGS[name].choices): string[] {
  const { short, value, help } = FLAGS[name];
  const spellings = [...short ? [`-${short}`] : [], `--${name}`].map(bold).join(", ");
  const term = value ? `${spellings} \\fI${escaped(value)}\\fR` : spellings;
  return [".TP", term, escaped(choices ? `${help}: ${choices.join(", ")}` : help)];
}

function list(title: string, rows: readonly (readonly string[])[]): string[] {
  return [`.SH ${title}`, ...rows.flatMap(([term, text]) => [".TP", bold(term), escaped(text)])];
}

function bold(text: string): string {
  return `\\fB${escaped(text)}\\fR`;
}

/** roff would typeset these, and a command that is copied from the page must still run. */
const GLYPHS: Record<string, string> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  '"': "\\(dq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};

function escaped(text: string): string {
  // A line that begins with a dot would be a request.
  return text.replace(/[\\\-'"`^~]/g, (glyph) => GLYPHS[glyph]).replace(/^\./, "\\&.");
}

if (import.meta.main) console.log(manPage().trimEnd());
