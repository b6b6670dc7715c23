// The keyring's index, key shares and command lines. No command is run: lines are only parsed.

import { parseFlags, parseOwnFlags, parseSize, suggestion } from "../../lib/cli/args/args.ts";
import { parseExpiry } from "../../lib/cli/args/expiry.ts";
import { FLAGS } from "../../lib/cli/args/flags.ts";
import { parseOptions } from "../../lib/cli/compat/qcrypto/options.ts";
import { flagNamed } from "../../lib/cli/compat/sare_cli/flags.ts";
import { LINES } from "../../lib/cli/compat/sare_cli/lines.ts";
import { seedIfShares } from "../../lib/cli/keys/restore_shares.ts";
import { splitSeed } from "../../lib/cli/keys/shares.ts";
import { COMMANDS, flagsOf } from "../../lib/cli/table.ts";
import { UsageError } from "../../lib/cli/ui/failure.ts";
import { entryFor } from "../../lib/keyring/entry.ts";
import { Keyring } from "../../lib/keyring/mod.ts";
import { findEntry } from "../../lib/keyring/naming.ts";
import { bytes, text } from "../helpers.ts";
import { high, pqsealFiles, standard, x25519 } from "./seeds.ts";
import type { Target } from "./target.ts";

/** Each word is a line of the input. */
function commandLine(name: string, lines: string[][], parse: (words: string[]) => unknown): Target {
  return {
    name,
    seeds: lines.map((words) => bytes(words.join("\n"))),
    alsoThrows: UsageError,
    run: (input) => parse(text(input).split("\n")),
  };
}

function everyFlag(flags: [string, { short?: string; value?: string; choices?: string[] }][]) {
  return flags.flatMap(([name, { short, value, choices }], i) => {
    const written = short && i % 2 ? `-${short}` : `--${name}`;
    return value ? [written, choices?.[0] ?? "a/../b"] : [written];
  });
}

const own = COMMANDS.filter(({ flags }) => flags);
const sareFlags = ({ flags }) => flags.map((name) => [name, flagNamed(name)]);
const named = (table, name: string) => table.find((row) => row.name === name) ?? table[0];

export async function commandTargets(folder: string): Promise<Target[]> {
  const keyring = new Keyring(folder), index = `${folder}/index.json`;
  await keyring.addSecretKey(standard, { alias: "me" });
  await keyring.addRecipient(x25519.publicKey, { alias: "bob", comment: "a note" });
  await keyring.addCertificates(pqsealFiles.certificates[0]);
  const newcomer = await high.publicKey.withCertificates(pqsealFiles.certificates[3]);
  const [short, long] = [32, 128].map((size) => splitSeed(new Uint8Array(size).fill(7), 2, 3));
  const numbered = (share: string) =>
    share.split(" ").map((word, i) => `${i + 1}. ${word.slice(0, 4).toUpperCase()}`).join("\n");

  return [
    {
      name: "key-shares",
      seeds: [
        short.join("\n"),
        `${long[2]}\n${long[0]}\nsuite: sare\nfingerprint: 0123456789ABCDEF`,
        short.slice(1).map((share, i) => `Share ${i + 2} of 3\n${numbered(share)}`).join("\n\n"),
      ].map((seed) => bytes(seed)),
      run(input) {
        const seed = seedIfShares(text(input), () => {});
        if (seed?.some((byte) => byte !== 7)) throw new Error("the shares gave another seed");
      },
    },
    {
      name: "keyring-index",
      seeds: [Deno.readFileSync(index)],
      async run(input) {
        Deno.writeFileSync(index, input);
        const entries = await keyring.list();
        await keyring.defaultKey();
        findEntry(entries, "zoe@example.org");
        entryFor(newcomer, entries, { alias: "new" });
        await keyring.publicKey("bob");
      },
    },
    commandLine(
      "command-line",
      own.map((command) => [
        command.name,
        ...everyFlag(flagsOf(command).map((name) => [name, FLAGS[name]])),
        ...["-qh", "file", "--", "-file"],
      ]),
      ([name, ...words]) => {
        suggestion(name, own.map((command) => command.name));
        parseOwnFlags(words, flagsOf(named(own, name)));
      },
    ),
    commandLine(
      "sare-command-line",
      LINES.map((line) => [line.name, ...everyFlag(sareFlags(line)), "file"]),
      ([name, ...words]) => parseFlags(words, new Map(sareFlags(named(LINES, name)))),
    ),
    commandLine(
      "qcrypto-command-line",
      [["--in", "a", "--out=b", "--pass"], [
        "--i",
        "-",
        "--arm",
        "--pass",
        "a b",
        "--public",
        "-1",
      ]],
      (words) =>
        parseOptions(words, {
          name: "sign",
          required: ["in"],
          optional: ["out", "pass", "private", "public", "armored"],
        }),
    ),
    commandLine("size", [["4096"], ["64K"], ["4 MiB"]], ([size]) => parseSize(size, "--size")),
    commandLine(
      "expiry",
      [["never"], ["2y"], ["30d"], ["2040-02-29"]],
      ([expiry]) => parseExpiry(expiry)?.toISOString(),
    ),
  ];
}
