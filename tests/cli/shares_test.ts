import assert from "node:assert/strict";
import { seedIfShares } from "../../lib/cli/keys/restore_shares.ts";
import { MAX_WORDS } from "../../lib/cli/keys/share_text.ts";
import { splitSeed } from "../../lib/cli/keys/shares.ts";
import { WORDS } from "../../lib/cli/keys/slip39.ts";
import { seedOf } from "../../lib/keys/master_key.ts";
import { wordsFromSeed } from "../../lib/keys/mnemonic.ts";
import { MasterKey } from "../../mod.ts";
import { run } from "../../scripts/project.ts";
import { shamirPython } from "../interop/peers/shamir.ts";
import { testUnless } from "../ship/shipping.ts";
import { Session } from "./session.ts";

const RESTORE = "key restore --no-passphrase";
const random = (size) => crypto.getRandomValues(new Uint8Array(size));
const read = (text) => seedIfShares(text, assert.fail);
const edit = (share, change) => change(share.split(" ")).join(" ");

for (const suite of ["standard", "high", "sare"]) {
  Deno.test(`a ${suite} key is split, and the command that is shown restores it`, async () => {
    using s = new Session();
    const key = await MasterKey.generate({ suite }), { fingerprint } = key.publicKey;
    s.write("a.key", await key.export());
    const notes = new RegExp(`suite: ${suite}\nfingerprint: ${fingerprint}\n`);
    const { stdout, stderr } = await s.ok("key split a.key --shares 5 --threshold 3", notes);
    assert.match(stdout, new RegExp(`^([a-z]+( [a-z]+){${suite === "sare" ? 109 : 32}}\n){5}$`));
    const [a, , c, , e] = stdout.split("\n"), input = [e, a, c].join("\n");
    const line = /restore: pqseal (.*)/.exec(stderr)[1];
    await s.ok(`${line} --no-passphrase -o b`, new RegExp(fingerprint), { input });
    await s.ok(`${RESTORE} -o c`, new RegExp(fingerprint), { input: `${input}\n${stderr}` });
    await s.fails(`${RESTORE} -o d --fingerprint 01234567`, /the shares do not give/, { input });
    await s.fails(`${RESTORE} -o d`, /too few shares: it takes 3 .* are 2\n$/, {
      input: [a, c, a].join("\n"),
    });
  });
}

Deno.test("numbers that make no split are refused", async () => {
  using s = new Session();
  await s.fails("key split --shares 3", /--threshold/, { code: 2 });
  await s.fails("key split --shares 17 --threshold 2", /16/, { code: 2 });
  await s.fails("key split --shares 2 --threshold 3", /never meet/, { code: 2 });
  await s.fails("key split --shares 2 --threshold 1", /whole key/, { code: 2 });
});

Deno.test("shares are read however they were written down", () => {
  const numbered = (share) => share.split(" ").map((word, i) => `${i + 1}. ${word}`);
  const inColumns = (cells, rows) =>
    Array.from({ length: rows }, (_, row) => cells.filter((_, i) => i % rows === row).join("  "));
  for (const seed of [random(32), random(128), new Uint8Array(32)]) {
    const all = splitSeed(seed, 2, 4), two = [all[3], all[1]];
    for (
      const text of [
        two.join(" "),
        two.join("\r\n").toUpperCase(),
        two.join("\n").replace(/([a-z]{4})[a-z]+/g, "$1"),
        two.join("\n").replace(/(.{30}\S*) /g, "$1\n"),
        two.map((share, i) => `Share ${i + 1} of 4, kept by Bob:\n${share}`).join("\n\n"),
        two.flatMap(numbered).join("\n"),
        two.flatMap((share) => inColumns(numbered(share), 11)).join("\n"),
        [...all, ...two].join("\n"),
      ]
    ) assert.deepEqual(read(text), seed, text);
  }
  const seed = random(128);
  assert.deepEqual(read(splitSeed(seed, 16, 16).join("\n")), seed);
});

Deno.test("each mistake is named by its place, and no word of a share is shown", () => {
  const seed = random(32), [a, b, c] = splitSeed(seed, 2, 3);
  const misspelt = edit(b, (words) => words.with(6, "qqqqq"));
  const next = (word) => WORDS[(WORDS.indexOf(word) + 1) % WORDS.length];
  const mixed = /lines 1 and 2 are of different keys, or of different splits|do not fit together/;
  const messageFor = (lines) => {
    try {
      read(lines.join("\n"));
    } catch (error) {
      assert.equal(error.code, "malformed");
      return error.message;
    }
    assert.fail("the shares were accepted");
  };
  for (
    const [lines, message] of [
      [[a], /too few shares: it takes 2 different ones, and there is 1/],
      [[a, splitSeed(seed, 2, 3)[1]], mixed],
      [[a, splitSeed(random(32), 2, 3)[1], b], mixed],
      [[a, misspelt], /^word 7 of line 2 is not in the SLIP-39 list/],
      [[misspelt], /^word 7 of line 1 is not/],
      [[a, edit(b, (words) => words.with(9, next(words[9])))], /checksum .* line 2/],
      [[a, edit(b, (words) => words.toSpliced(9, 1))], /line 2 has a word too few/],
      [splitSeed(random(16), 2, 2), /not a pqseal key's: they hold 16 bytes/],
    ]
  ) assert.match(messageFor(lines), message);
  // A message that is the same for another key's shares tells nothing about either.
  const [x, y] = splitSeed(random(32), 2, 3);
  assert.equal(
    messageFor([x, edit(y, (words) => words.with(6, "zzzzz"))]),
    messageFor([a, misspelt]),
  );
  const warnings = [];
  assert.deepEqual(seedIfShares([a, misspelt, c].join("\n"), (text) => warnings.push(text)), seed);
  assert.match(warnings.join(), /left out.*word 7 of line 2/);
});

Deno.test("shares have a limit, and a paper backup is not taken for them", () => {
  const [share] = splitSeed(random(32), 1, 1), most = Math.floor(MAX_WORDS / 33);
  assert.equal(read(`${share}\n`.repeat(most)).length, 32);
  assert.throws(() => read(`${share}\n`.repeat(most + 1)), { code: "limit" });
  for (let i = 0; i < 50; i++) {
    const words = wordsFromSeed(random(32));
    assert.equal(read(words), undefined);
    assert.equal(read(edit(words, (all) => all.with(3, "qqqqq"))), undefined);
  }
});

Deno.test("the package's additions to arrays stay out of loops", () => {
  for (const name in []) assert.fail(name);
  assert.ok("slip39Generate" in []);
});

const PYTHON = shamirPython();
const MISSING = !PYTHON && "run tests/interop/peers/shamir.ts to install shamir-mnemonic";
const trezor = async (code, ...args) =>
  (await run([
    PYTHON,
    "-c",
    `from sys import argv\nfrom shamir_mnemonic import *\n${code}`,
    ...args,
  ]))
    .stdout.trim();

testUnless(MISSING, "shares pass both ways between pqseal and Trezor's tool", async () => {
  for (const suite of ["high", "sare"]) {
    using s = new Session();
    const key = await MasterKey.generate({ suite }), hex = seedOf(key).seed.toHex();
    s.write("a.key", await key.export());
    const ours = (await s.ok("key split a.key --shares 5 --threshold 3")).stdout.split("\n");
    assert.equal(
      await trezor("print(combine_mnemonics(argv[1:]).hex())", ...ours.slice(2, 5)),
      hex,
    );
    const theirs = await trezor(
      "print(*generate_mnemonics(1, [(3, 5)], bytes.fromhex(argv[1]))[0][1:4], sep='\\n')",
      hex,
    );
    const restored = new RegExp(key.publicKey.fingerprint);
    await s.ok(`${RESTORE} --suite ${suite}`, restored, { input: theirs });
  }
});

testUnless(
  MISSING,
  "Trezor's groups and older shares are read, up to a limit on work",
  async () => {
    const seed = random(32);
    const made = async (needed, groups, options) =>
      (await trezor(
        `for group in generate_mnemonics(${needed}, ${groups}, bytes.fromhex(argv[1]), ${options}):
        print(*group, sep='\\n')`,
        seed.toHex(),
      )).split("\n");
    const grouped = await made(2, "[(2, 3), (1, 1), (2, 2)]", "extendable=False");
    assert.deepEqual(read(grouped.join("\n")), seed);
    assert.deepEqual(read(grouped.slice(2).join("\n")), seed);
    assert.throws(() => read(grouped.slice(2, 5).join("\n")), /it takes 2 of their groups/);
    const costly = await made(1, "[(1, 1)]", "iteration_exponent=7");
    assert.throws(() => read(costly[0]), { code: "limit" });
  },
);

Deno.test("shares and a paper backup are not overwritten, even with --force", async () => {
  using s = new Session();
  await s.ok("key generate --no-passphrase --name A");
  s.write("note", "text");
  s.write("shares", (await s.ok("key split --shares 3 --threshold 2")).stdout);
  await s.ok("key export --paper -o sheet.html");
  for (const name of ["shares", "sheet.html"]) {
    await s.fails(`encrypt note -o ${name} --force`, /a secret key/);
  }
});
