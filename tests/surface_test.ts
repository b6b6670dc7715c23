// surface.txt lists every export, member, command and flag. Once released, none may be removed.

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import config from "../deno.json" with { type: "json" };
import { FLAGS } from "../lib/cli/args/flags.ts";
import { COMMANDS, flagsOf } from "../lib/cli/table.ts";
import { Session } from "./cli/session.ts";
import { text } from "./helpers.ts";

const ROOT = new URL("../", import.meta.url);

/** Each export, with the members of a class or interface and the values of a union. */
async function exported(entry: string, path: string) {
  const args = ["doc", "--json", path], cwd = fileURLToPath(ROOT);
  const { stdout } = await new Deno.Command(Deno.execPath(), { args, cwd }).output();
  const [{ symbols }] = Object.values(JSON.parse(text(stdout)).nodes);
  return symbols.filter(({ declarations }) => declarations[0].declarationKind === "export")
    .flatMap(({ name, declarations: [{ def }] }) => {
      const members = [...def.properties ?? [], ...def.methods ?? []]
        .filter(({ accessibility }) => accessibility !== "private").map(({ name }) => name);
      const values = (def.tsType?.kind === "union" ? def.tsType.value : [])
        .filter(({ kind }) => kind === "literal").map(({ repr }) => repr);
      return ["", ...members, ...values].map((part) => `import ${entry} ${name} ${part}`.trim());
    });
}

function ownCommands() {
  return COMMANDS.flatMap((command) =>
    [
      "",
      ...flagsOf(command).flatMap((name) => {
        const { short, choices = [] } = FLAGS[name];
        // A choice that a command never took was promised too, and is still a usage error there.
        const all = [...choices, ...command.choices?.[name] ?? []];
        return [
          `--${name}`,
          ...short ? [`-${short}`] : [],
          ...all.map((c) => `--${name}=${c}`),
        ];
      }),
    ].map((flag) => `pqseal ${command.name} ${flag}`.trim())
  );
}

/** The other tools' command lines, as their help gives them. */
async function borrowedCommands(tool: string) {
  using session = new Session();
  const { stdout } = await session.ok(`${tool} --help`);
  return stdout.split("Examples:")[0].split("\n").flatMap((line) => {
    const command = /^ {2}(pqseal( [a-z][a-z-]*)+)/.exec(line)?.[1];
    const flags = /^ {2}\S/.test(line) ? line.match(/--[a-z-]+/g) ?? [] : [];
    return [command ?? [], flags.map((flag) => `${command ?? `pqseal ${tool}`} ${flag}`)].flat();
  });
}

/** A line of the file is a prefix, a colon, and the words that may follow it. */
const promised = Deno.readTextFileSync(new URL("surface.txt", import.meta.url)).trim().split("\n")
  .flatMap((line) => {
    const [prefix, words = ""] = line.split(":");
    return words.split(" ").map((word) => `${prefix} ${word}`.trim());
  });

Deno.test("the exports, commands and flags are those that are promised", async () => {
  const present = (await Promise.all([
    ...Object.entries(config.exports).map(([entry, path]) => exported(entry, path)),
    ownCommands(),
    ...["sare-cli", "qcrypto"].map(borrowedCommands),
  ])).flat();
  const without = (all, some) => [...new Set(all).difference(new Set(some))];
  assert.deepEqual(without(promised, present), [], "these are gone, which breaks programs");
  assert.deepEqual(without(present, promised), [], "these are new: list them in surface.txt");
});
