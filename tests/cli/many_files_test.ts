import assert from "node:assert/strict";
import { decrypt, encrypt } from "../../mod.ts";
import {
  bob,
  CASES,
  EVERY_IDENTITY,
  flipped,
  MIB,
  modeOf,
  PQS,
  sessionWith,
  UNIX,
} from "../fs/cases.ts";
import { bytes, text } from "../helpers.ts";
import { hasPty, quote, runInPty } from "../pty.ts";
import { PQSEAL } from "./session.ts";

const opened = async (file: Uint8Array) => text((await decrypt(file, PQS.open)).data);

Deno.test("one command opens files of every format", async () => {
  using s = sessionWith();
  for (const { format, extension, sealed } of CASES) {
    s.write(format + extension, await sealed(format));
  }
  const names = CASES.map(({ format, extension }) => format + extension).join(" ");
  await s.ok(`decrypt ${names} ${EVERY_IDENTITY} --out-dir new/out`, /5 of 5 files decrypted\n$/);
  for (const { format } of CASES) assert.equal(s.text(`new/out/${format}`), format);
  if (UNIX) assert.equal(modeOf(s.path("new/out")), 0o700);
});

Deno.test("one failure stops no other file, and shows in the summary and status", async () => {
  const good = await PQS.sealed("good");
  using s = sessionWith({ "a.pqs": flipped(good, -1), "b.pqs": good, "b": "old", "z.pqs": good });
  const { code, stderr } = await s.run(
    "decrypt a.pqs b.pqs gone.pqs keys z.pqs -i keys/bob.key -q",
  );
  const lines = [
    /a.pqs: .*not authentic/,
    /b already exists/,
    /no such file/,
    /a folder/,
    /1 of 5 .*4 failed/,
  ];
  assert.equal(stderr.trim().split("\n").length, lines.length);
  stderr.trim().split("\n").forEach((line, i) => assert.match(line, lines[i]));
  assert.deepEqual([code, s.text("b"), s.text("z")], [1, "old", "good"]);
  assert.deepEqual(s.list(), ["a.pqs", "b", "b.pqs", "keys", "z", "z.pqs"]);
});

Deno.test("a key is unlocked once, and a passphrase asked once", { ignore: !hasPty }, async () => {
  const secret = { passphrase: "sesame", workFactor: 4 };
  using s = sessionWith({ locked: await bob.export(secret) });
  for (const name of ["a", "b"]) {
    s.write(`${name}.pqs`, await PQS.sealed(name));
    s.write(`${name}2.pqs`, await encrypt(bytes(name), secret));
  }
  for (const line of ["decrypt a.pqs b.pqs -i locked", "decrypt a2.pqs b2.pqs"]) {
    const { transcript } = await s.onTerminal(line, [["Passphrase", "sesame"]]);
    assert.equal(transcript.match(/Passphrase/g).length, 1);
    assert.match(transcript, /2 of 2 files decrypted/);
  }
});

Deno.test("one bar covers all the files", { ignore: !hasPty }, async () => {
  using s = sessionWith({ a: new Uint8Array(4 * MIB), b: new Uint8Array(2 * MIB) });
  // The bar is only for work that takes long, so the clock is made to race.
  s.write("clock.js", "let time = 0; performance.now = () => time += 1000;");
  const line = `${
    quote(...PQSEAL.toSpliced(2, 0, "--preload=./clock.js"))
  } encrypt a b -r keys/bob.pub`;
  const { transcript } = await runInPty(line, { cwd: s.folder, env: s.env });
  assert.deepEqual([...new Set(transcript.match(/% of \d+ MiB/g))], ["% of 6 MiB"]);
});

Deno.test("no output replaces another file's input or output, even with --force", async () => {
  using s = sessionWith({ "x/a": "first", "y/a": "second", "b": "plain", "b.pqs": "only copy" });
  const twins = await s.run("encrypt x/a y/a -r keys/bob.pub --out-dir out --force");
  assert.match(twins.stderr, /cannot encrypt y.a: another input's output is also called/);
  assert.deepEqual([twins.code, await opened(s.read("out/a.pqs"))], [1, "first"]);
  const chain = await s.run("encrypt b b.pqs -r keys/bob.pub --force");
  assert.match(chain.stderr, /cannot encrypt b: the output b.pqs is the input/);
  assert.deepEqual([chain.code, s.text("b.pqs")], [1, "only copy"]);
});

Deno.test(
  "--recursive mirrors a tree, and follows no link out of it",
  { ignore: !UNIX },
  async () => {
    using s = sessionWith({ "tree/.a": "a", "tree/d/é f": "b" });
    Deno.mkdirSync(s.path("tree/empty"));
    Deno.symlinkSync("../keys", s.path("tree/folder"));
    Deno.symlinkSync("../keys/bob.key", s.path("tree/file"));
    await s.shell("mkfifo tree/pipe");
    await s.ok("encrypt --recursive tree --out-dir sealed -r keys/bob.pub", /2 of 2 .*; 3 skipped/);
    assert.deepEqual(s.list("sealed"), [".a.pqs", "d", "empty"]);
    s.write("sealed/notes.txt", "");
    await s.ok("decrypt --recursive sealed --out-dir back -i keys/bob.key", /skipped sealed.notes/);
    assert.deepEqual(s.list("back"), [".a", "d", "empty"]);
    assert.deepEqual([s.text("back/.a"), s.text("back/d/é f")], ["a", "b"]);
  },
);

Deno.test("--recursive writes through no link in the output tree", { ignore: !UNIX }, async () => {
  using s = sessionWith({ "tree/a": "", "tree/d/b": "", "away/old": "old" });
  Deno.mkdirSync(s.path("out"));
  Deno.symlinkSync("../away/old", s.path("out/a.pqs"));
  Deno.symlinkSync("../away", s.path("out/d"));
  await s.fails("encrypt --recursive tree --out-dir out -r keys/bob.pub -f", /0 of 2 files/);
  assert.deepEqual([s.list("away"), s.text("away/old")], [["old"], "old"]);
});

Deno.test("--recursive does not encrypt its own outputs again", async () => {
  using s = sessionWith({ "t/a": "a", "t/a.pqs": "", "u/a": "a", "u/out/earlier.pqs": "" });
  await s.ok("encrypt --recursive t -r keys/bob.pub -f", /t.a.pqs: it is encrypted already/);
  assert.equal(await opened(s.read("t/a.pqs")), "a");
  await s.ok("encrypt --recursive u --out-dir u/out -r keys/bob.pub");
  assert.deepEqual([s.list("t"), s.list("u/out")], [["a", "a.pqs"], ["a.pqs", "earlier.pqs"]]);
});

Deno.test("several trees keep their own names", async () => {
  using s = sessionWith({ "t/a": "t", "u/a": "u" });
  await s.ok("encrypt --recursive t u/ --out-dir out -r keys/bob.pub");
  for (const tree of ["t", "u"]) assert.equal(await opened(s.read(`out/${tree}/a.pqs`)), tree);
});

Deno.test("a name that is not UTF-8 is a failure, not an omission", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  using s = sessionWith({ "t/a": "" });
  const { code, stderr } = await s.shell(
    `echo >"t/$(printf 'caf\\351')"; pqseal encrypt --recursive t -r keys/bob.pub`,
  );
  assert.match(stderr, /its name is not UTF-8[^]*1 of 2 files encrypted, 1 failed/);
  assert.equal(code, 1);
});
