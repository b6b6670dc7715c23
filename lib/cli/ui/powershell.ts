// PowerShell's completion script: tables from ours, and one block that looks words up in them.

import { type FlagName, FLAGS } from "../args/flags.ts";
import { COMMANDS, flagsOf } from "../table.ts";
import { GROUPS, LEADING, type Offer, offerFor, spellings, valueOf, wordsAfter } from "./offers.ts";

const LOOK_UP = `
  $before = ''; $previous = ''; $prefix = ''
  foreach ($element in $line.CommandElements | Select-Object -Skip 1) {
    if ($element.Extent.EndOffset -ge $cursor) { break }
    $previous = $element.Extent.Text
    if ("$before$previous" -cnotmatch '^(${LEADING})$') { $before += "$previous " }
  }
  $name = $operands.Keys | Where-Object { $before.StartsWith("$_ ", 'Ordinal') }
  $offer = if ($name) { $operands[$name] } else { $groups[$before.TrimEnd()] }
  if ($name -and -not $before.Contains(' -- ')) {
    if ($current -match '^(--[^=]+)=(.*)') {
      $previous = $Matches[1]; $prefix = "$previous="; $current = $Matches[2]
    }
    if ($values.ContainsKey($previous)) { $offer = $values[$previous] }
    elseif ($current.StartsWith('-')) { $offer = $flags[$name] }
  }
  # With no answer, PowerShell offers files.
  if ('files' -eq $offer) { return }
  $found = if ('folders' -eq $offer) {
    [Management.Automation.CompletionCompleters]::CompleteFilename($current) |
      Where-Object ResultType -eq ProviderContainer | ForEach-Object CompletionText
  } elseif ($offer -is [array]) {
    $offer | Where-Object { $_.StartsWith($current, 'Ordinal') }
  }
  # An empty answer is an error, so the word stays as it is.
  if (-not $found) { if ($current) { "$prefix$current" }; return }
  foreach ($word in $found) {
    $tip = $tips[$before + $word], $tips[$word], $word | Where-Object { $_ } | Select-Object -First 1
    [Management.Automation.CompletionResult]::new("$prefix$word", $word, 'ParameterValue', $tip)
  }`;

export function powershell(): string[] {
  const names = Object.keys(FLAGS) as FlagName[], groups = ["", ...GROUPS];
  const tips = new Map([
    ...groups.flatMap((group) =>
      wordsAfter(group).map(([word, tip]) => [`${group} ${word}`.trim(), tip] as const)
    ),
    ...names.map((name) => [`--${name}`, FLAGS[name].help] as const),
  ]);
  const values = names.flatMap((name) => {
    const offer = valueOf(name);
    return offer ? spellings(name).map((flag) => [flag, offer] as const) : [];
  });
  return [
    "# In $PROFILE: pqseal completions powershell | Out-String | Invoke-Expression",
    "Register-ArgumentCompleter -Native -CommandName pqseal, pqseal.cmd, pqseal.exe -ScriptBlock {",
    "  param($current, $line, $cursor)",
    ...table("groups", groups.map((group) => [group, wordsAfter(group).map(([word]) => word)])),
    ...table("operands", COMMANDS.map(({ name, operands }) => [name, offerFor(operands)])),
    ...table("flags", COMMANDS.map((of) => [of.name, flagsOf(of).map((name) => `--${name}`)])),
    ...table("values", values),
    ...table("tips", [...tips]),
    ...LOOK_UP.split("\n").slice(1),
    "}",
  ];
}

/** A literal `@{}` ignores the case of its keys, and would take `-r` for `-R`. */
function table(name: string, rows: readonly (readonly [string, Offer | string])[]): string[] {
  return [
    `  $${name} = [Collections.Hashtable]::new([StringComparer]::Ordinal)`,
    ...rows.map(([key, value]) => `  $${name}[${literal(key)}] = ${literal(value)}`),
  ];
}

function literal(value: string | readonly string[]): string {
  if (typeof value !== "string") return `@(${value.map(literal).join(", ")})`;
  // PowerShell takes typographic quotes for quotes too.
  return `'${value.replace(/['‘’‚‛]/g, "$&$&")}'`;
}
