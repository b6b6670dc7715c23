// Writes each shell's completion script from the table of commands.

import { quote } from "../../../formats/base/text.ts";
import type { Args } from "../args/args.ts";
import { type FlagName, FLAGS } from "../args/flags.ts";
import type { Context } from "../context.ts";
import { type Command, COMMANDS, flagsOf } from "../table.ts";
import { powershell } from "../ui/powershell.ts";
import {
  GROUPS,
  LEADING,
  type Offer,
  offerFor,
  SHELLS,
  spellings,
  valueOf,
  wordsAfter,
} from "../ui/offers.ts";
import { UsageError } from "../ui/failure.ts";
import { print } from "../ui/print.ts";

const SCRIPTS = new Map(Object.entries({ bash, zsh, fish, powershell }));

export async function completions({ operands: [shell] }: Args, context: Context): Promise<void> {
  const script = SCRIPTS.get(shell);
  if (!script) {
    throw new UsageError(`the shell must be one of ${SHELLS.join(", ")}, not ${quote(shell)}`);
  }
  await print(context, script());
}

/** Quotes for bash, zsh and fish, which differ only over a backslash inside the quotes. */
function literal(text: string): string {
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}

function bash(): string[] {
  const word = (offer: Offer): string =>
    literal(typeof offer === "string" ? `:${offer}` : offer.join(" "));
  const ofCommand = (command: Command): string => {
    const flags = flagsOf(command).map((name) => `--${name}`);
    const offer = word(offerFor(command.operands));
    return `    '${command.name} '*) flags=${word(flags)} offer=${offer} ;;`;
  };
  const ofGroup = (group: string): string =>
    `    '${group && `${group} `}') offer=${word(wordsAfter(group).map(([word]) => word))} ;;`;
  const ofValues = (Object.keys(FLAGS) as FlagName[]).flatMap((name) => {
    const offer = valueOf(name);
    return offer ? [`      ${spellings(name).join("|")}) offer=${word(offer)} ;;`] : [];
  });
  return [
    '# In ~/.bashrc: eval "$(pqseal completions bash)"',
    "_pqseal() {",
    "  local current=$2 previous=$3 before= flags= offer=:nothing word",
    "  # Bash cuts --flag=value into three words.",
    "  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}",
    '  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do',
    `    case $before$word in ${LEADING}) ;; *) before+="$word " ;; esac`,
    "  done",
    "  case $before in",
    ...COMMANDS.map(ofCommand),
    ...["", ...GROUPS].map(ofGroup),
    "  esac",
    "  if [[ $flags && $before != *' -- '* ]]; then",
    "    case $previous in",
    ...ofValues,
    "      *) [[ $current == -* ]] && offer=$flags ;;",
    "    esac",
    "  fi",
    "  COMPREPLY=()",
    "  case $offer in",
    "    :files) return ;;",
    "    :folders) compopt -o dirnames 2>/dev/null ;;",
    "    :nothing) ;;",
    '    *) COMPREPLY=($(compgen -W "$offer" -- "$current")) ;;',
    "  esac",
    "  compopt +o default 2>/dev/null",
    "}",
    "complete -o default -F _pqseal pqseal",
  ];
}

function zsh(): string[] {
  const actions = { files: "_files", folders: "_files -/", nothing: " " };
  const action = (offer: Offer): string =>
    typeof offer === "string" ? actions[offer] : `(${offer.join(" ")})`;
  const ofFlag = (name: FlagName): string[] => {
    const { value, repeats, help } = FLAGS[name], offer = valueOf(name);
    const once = repeats ? "*" : `(${spellings(name).join(" ")})`;
    const described = `[${help.replace(/[[\]:\\]/g, "\\$&")}]`;
    return spellings(name).map((flag) =>
      offer
        ? `${once}${flag}${flag.startsWith("--") ? "=" : "+"}${described}:${value}:${action(offer)}`
        : `${once}${flag}${described}`
    );
  };
  const ofCommand = (command: Command): string[] => {
    const { name, operands } = command, length = name.split(" ").length;
    const specs = flagsOf(command).flatMap(ofFlag);
    if (operands) {
      specs.push(`${operands.includes("...") ? "*" : "1"}: :${action(offerFor(operands))}`);
    }
    return [
      `    '${name} '*)`,
      `      shift ${length} words; (( CURRENT -= ${length} ))`,
      `      _arguments -s -S : ${specs.map(literal).join(" ")} ;;`,
    ];
  };
  const ofGroup = (group: string): string[] => [
    `    '${group} ')`,
    `      next=(${wordsAfter(group).map((pair) => literal(pair.join(":"))).join(" ")})`,
    "      _describe command next ;;",
  ];
  return [
    "#compdef pqseal",
    '# In ~/.zshrc, after compinit: eval "$(pqseal completions zsh)". Or save it as _pqseal on $fpath.',
    "_pqseal() {",
    "  local -a next",
    `  while (( CURRENT > 2 )) && [[ $words[2] == (${LEADING}) ]]; do`,
    "    shift words; (( CURRENT-- ))",
    "  done",
    '  case "${(j: :)words[2,CURRENT-1]} " in',
    ...COMMANDS.flatMap(ofCommand),
    ...["", ...GROUPS].flatMap(ofGroup),
    "  esac",
    "}",
    'if [[ $funcstack[1] == _pqseal ]]; then _pqseal "$@"; else compdef _pqseal pqseal; fi',
  ];
}

function fish(): string[] {
  const actions = { files: "-F", folders: "-f -a '(__fish_complete_directories)'", nothing: "-f" };
  const action = (offer: Offer): string =>
    typeof offer === "string" ? actions[offer] : `-f -a ${literal(offer.join(" "))}`;
  const after = (pattern: string): string => `complete -c pqseal -n '__pqseal_after "${pattern}"'`;
  const ofCommand = (command: Command): string[] => [
    `${after(`${command.name} *`)} ${action(offerFor(command.operands))}`,
    ...flagsOf(command).map((name) => {
      const { short, help } = FLAGS[name], offer = valueOf(name);
      const flag = `${short ? `-s ${short} ` : ""}-l ${name}${offer ? ` -r ${action(offer)}` : ""}`;
      return `${after(`${command.name} *`)} ${flag} -d ${literal(help)}`;
    }),
  ];
  const ofGroup = (group: string): string[] =>
    wordsAfter(group).map(([word, summary]) =>
      `${after(group && `${group} `)} -f -a ${word} -d ${literal(summary)}`
    );
  return [
    "# pqseal completions fish > ~/.config/fish/completions/pqseal.fish",
    "function __pqseal_after",
    "    set -l words (commandline -opc)[2..-1]",
    `    while string match -qr -- '^(${LEADING})$' "$words[1]"`,
    "        set -e words[1]",
    "    end",
    "    set -a words ''",
    '    string match -q -- "$argv[1]" "$words"',
    "end",
    ...["", ...GROUPS].flatMap(ofGroup),
    ...COMMANDS.flatMap(ofCommand),
  ];
}
