import assert from "node:assert/strict";
import config from "../../deno.json" with { type: "json" };
import { parseOwnFlags, parseSize } from "../../lib/cli/args/args.ts";
import { runCommand } from "../../lib/cli/dispatch.ts";
import { withoutExtension } from "../../lib/cli/files/tasks.ts";
import { COMMANDS, flagsOf } from "../../lib/cli/table.ts";
import { UsageError } from "../../lib/cli/ui/failure.ts";
import { helpFor, overview } from "../../lib/cli/ui/help.ts";
import { sessionWith } from "../fs/cases.ts";
import { hasPty, runInPty } from "../pty.ts";
import { fakeHost } from "./fake_host.ts";
import { PQSEAL, Session } from "./session.ts";

const FLAGS = ["output", "recipient", "armor", "force", "cipher"];

Deno.test("help and the version go to standard output, with status 0", async () => {
  using s = new Session();
  assert.equal((await s.ok("--version", /^$/)).stdout, `pqseal ${config.version}\n`);
  assert.match((await s.ok("--help", /^$/)).stdout, /Commands:\n {2}Files +encrypt, [^]*Examples:/);
  assert.match((await s.ok("help decrypt", /^$/)).stdout, /--range START-END[^]*Examples:/);
});

Deno.test("the overview names every command, and fits one screen", () => {
  const lines = overview(), listed = lines.join(" ").split(/Commands:|Examples:/)[1];
  assert.ok(lines.length < 24, `${lines.length} lines`);
  assert.deepEqual(lines.filter((line) => line.length > 80), []);
  for (const { name } of COMMANDS) {
    assert.match(listed, new RegExp(` ${name.replace(" ", " (\\([^)]*)?")}\\b`), name);
  }
});

Deno.test("every command's help shows its flags and an example, in 100 columns", () => {
  for (const command of COMMANDS) {
    const lines = helpFor(command);
    for (const flag of flagsOf(command)) {
      assert.ok(lines.some((line) => line.includes(`--${flag} `)));
    }
    assert.ok(lines.at(-1).includes("pqseal "), command.name);
    assert.deepEqual(lines.filter((line) => line.length > 100), []);
  }
});

Deno.test("wrong usage has status 2 and points to the help, and a failure has status 1", async () => {
  using s = sessionWith({ a: "" });
  const usage = (line, message) => s.fails(line, message, { code: 2 });
  assert.equal((await usage("", /Usage: pqseal COMMAND/)).stdout, "");
  await usage("encrpyt a", /did you mean encrypt\?\nSee `pqseal --help`/);
  await usage("encrypt a --armour", /did you mean --armor\?\nSee `pqseal encrypt --help`/);
  await usage("encrypt a keys/bob.pub -r keys/bob.pub -o b", /use --out-dir for several/);
  await usage("encrypt -r -", /standard input cannot carry both/);
  await s.fails("inspect b", /^pqseal: cannot inspect b: there is no such file or folder\n$/);
});

Deno.test("a command line that cannot work is refused before anything is read", async () => {
  const lines = [
    ["generate", /did you mean key generate/],
    ["key lst", /did you mean key list/],
    ["encrypt a -r", /-r needs a value/],
    ["encrypt a -o b -o c", /given twice/],
    ["encrypt a --force=no", /takes no value/],
    ["encrypt -x.txt", /starts with a dash goes after --/],
    ["encrypt a --out-dir=", /got an empty one/],
    ["encrypt ", /name is empty/],
    ["encrypt a -p -r bob", /--passphrase cannot go with --recipient/],
    ["encrypt a -i key", /needs --sign/],
    ["encrypt a --format gpg", /one of pqseal, age/],
    ["encrypt a -p --chunk-size 5000", /power of two/],
    ["encrypt a --jobs 0", /from 1 to 64/],
    ["decrypt a --range 9", /START-END/],
    ["decrypt a --range 9-1", /ends before it starts/],
    ["decrypt a b --range 1-9", /one file/],
    ["decrypt a -o b --out-dir c", /cannot go with/],
    ["decrypt a -", /must be the only input/],
    ["decrypt a --from bob --ignore-signer", /cannot go with/],
    ["convert a", /whom to encrypt to/],
    ["inspect a b", /takes one argument/],
    ["armor a", /--label is required/],
    ["dearmor a --label lower", /upper-case/],
  ];
  for (const [line, message] of lines) {
    await assert.rejects(runCommand(line.split(" "), fakeHost().host), (error) => {
      assert.match(error.message, message);
      return error instanceof UsageError;
    });
  }
});

Deno.test("flags are written in any of the usual ways", () => {
  const ways = [
    "-a -f -o b -r x -r y a",
    "a -afob -rx --recipient=y",
    "-fa --output b -rx -ry -- a",
  ];
  for (const way of ways) {
    const args = parseOwnFlags(way.split(" "), FLAGS);
    assert.deepEqual(
      [
        args.operands,
        args.one("output"),
        args.all("recipient"),
        args.has("armor"),
        args.has("force"),
      ],
      [["a"], "b", ["x", "y"], true, true],
    );
  }
  assert.equal(parseOwnFlags(["--cipher", "aes_256_gcm"], FLAGS).one("cipher"), "AES-256-GCM");
});

Deno.test("sizes take units", () => {
  const sizes = { "0": 0, "4096": 4096, "64K": 65536, "4MiB": 4 << 20, "1 g": 1 << 30 };
  for (const [text, size] of Object.entries(sizes)) assert.equal(parseSize(text, "--a"), size);
  for (const text of ["", "1.5M", "0x10", "K", "99999999T"]) {
    assert.throws(() => parseSize(text, "--a"), UsageError);
  }
});

Deno.test("only an encrypted file's extension is taken off, and only if a name is left", () => {
  const names = { "a.pdf.pqs": "a.pdf", "A.AGE": "A", "a.pqs.asc": "a", "a.pqs.pqs": "a.pqs" };
  for (const [name, plain] of Object.entries(names)) assert.equal(withoutExtension(name), plain);
  for (const name of ["a.pdf", ".pqs", "d/.pqs", "..pqs", "d/...pqs"]) {
    assert.equal(withoutExtension(name), undefined);
  }
});

Deno.test("a file's name cannot drive the terminal", async () => {
  using s = new Session();
  await s.fails(["inspect", "a\x1b[2J\nb"], /^[^\n]*a\\u001b\[2J\\u000ab[^\n]*\n$/);
});

Deno.test("errors are coloured on a terminal, unless NO_COLOR", { ignore: !hasPty }, async () => {
  using s = new Session();
  for (const NO_COLOR of ["", "1"]) {
    const { transcript } = await runInPty([...PQSEAL, "nonsense"], { env: { ...s.env, NO_COLOR } });
    assert.equal(transcript.includes("\x1b["), !NO_COLOR);
  }
});
