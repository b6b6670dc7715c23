// What only Windows can show: devices, names that it changes, drives, shares and files in use.

import assert from "node:assert/strict";
import { baseName, folderOf, join } from "../../lib/fs/paths.ts";
import { writeWhole } from "../../lib/fs/output.ts";
import { foreignZip } from "../archive/foreign.ts";
import { PQS, sessionWith, UNIX, until } from "../fs/cases.ts";
import { assertBytes, bytes, sample, text } from "../helpers.ts";
import { testUnless } from "../ship/shipping.ts";
import { INSTALLED, PQSEAL } from "./session.ts";

const test = (name, fn) => testUnless(UNIX && "it needs Windows", name, fn);
const TO = "-r keys/bob.pub", KEY = "-i keys/bob.key";
const archiveOf = (...entries) => PQS.sealed(foreignZip(...entries));

test("-o NUL authenticates all and keeps nothing, and no derived name is a device", async () => {
  const sealed = await PQS.sealed("x");
  using s = sessionWith({ "a.pqs": sealed, "cut.pqs": sealed.slice(0, -1) });
  for (const name of ["NUL", "nul", "\\\\.\\NUL"]) await s.ok(`decrypt a.pqs ${KEY} -o ${name}`);
  await s.ok(`encrypt a.pqs ${TO} -o NUL`);
  await s.fails(`decrypt cut.pqs ${KEY} -o NUL`, /cut|damaged|changed/);
  await s.fails("key generate --no-passphrase -o NUL", /NUL.pub is a device/);
  const derived = writeWhole({ path: "nul", derived: true }, bytes("x"));
  await assert.rejects(derived, /nul is a device/);
  assert.deepEqual(s.list(), ["a.pqs", "cut.pqs", "keys"]);
});

test("a name that Windows would take for another is refused", async () => {
  using s = sessionWith({ ab: "mine", "ab..pqs": await PQS.sealed("x") });
  const faults = {
    "ab.": /final dot/,
    "ab:c": /forbids/,
    "CON": /device/,
    "d\\com1.txt": /device/,
  };
  for (const [name, why] of Object.entries(faults)) {
    await s.fails(`decrypt ab..pqs ${KEY} -f -o ${name}`, why);
    await s.fails(`encrypt ${name} ${TO} -o out`, why);
  }
  await s.fails(`decrypt ab..pqs ${KEY} -f`, /final dot.*choose another with -o/);
  await s.fails(`encrypt ab ${TO} -f -o AB`, /is the input/);
  await s.fails(`encrypt *.txt ${TO}`, /Get-Item/);
  assert.equal(s.text("ab"), "mine");
});

test("a person whose name no file can have is still looked up in the keyring", async () => {
  using s = sessionWith({ a: "x" });
  await s.ok("key generate --no-passphrase --name Con --email con@example.org");
  await s.ok("encrypt a -r Con");
  await s.fails(["encrypt", "a", "-f", "-r", "Who?"], /keyring/);
});

test("an archive's devices, streams, final dots and names of one spelling are refused", async () => {
  using s = sessionWith();
  const cases = [
    [["ok", "d/nul.txt"], /"d\/nul.txt" is a device.*--only/],
    [["ok", "ok:stream"], /forbids/],
    [["ok", "ok."], /final dot/],
    [["ok", "d /a"], /final dot or space/],
    [["ok", "x".repeat(256)], /too long/],
    [["ok", "OK"], /for the same/],
    [["ok", "d/a", "D"], /for the same/],
    [["ok", "D", "d/a"], /for the same/],
  ];
  for (const [i, [names, why]] of cases.entries()) {
    s.write("a.zip.pqs", await archiveOf(...names.map((name) => ({ name, data: name }))));
    await s.fails(`decrypt a.zip.pqs -x ${KEY}`, why);
    await s.ok(`decrypt a.zip.pqs -x ${KEY} --only ok -o part${i}`);
    assert.equal(s.text(`part${i}/ok`), "ok");
  }
});

test("a link is made, or the extraction fails and says what it takes", async () => {
  const link = { name: "l", data: "a", mode: 0o120777 };
  using s = sessionWith({ "a.zip.pqs": await archiveOf({ name: "a", data: "x" }, link) });
  const { code, stderr } = await s.run(`decrypt a.zip.pqs -x ${KEY}`);
  if (code === 0) return assert.equal(s.text("a/l"), "x");
  assert.match(stderr, /Developer Mode/);
  assert.deepEqual(s.list(), ["a.zip.pqs", "keys"]);
});

test("a drive's top and its working folder are kept apart", () => {
  assert.deepEqual(
    [join("C:", "a"), join("C:\\", "a/b"), join("C:\\"), join("\\\\host\\share\\", "a")],
    ["C:a", "C:\\a\\b", "C:\\", "\\\\host\\share\\a"],
  );
  assert.deepEqual(["C:a", "C:\\a", "ab:c"].map(folderOf), ["C:", "C:\\", "."]);
  assert.deepEqual(["C:a", "C:\\", "ab:c"].map(baseName), ["a", "", "ab:c"]);
});

const SPELLINGS = {
  "a drive": (folder) => `${folder}\\`,
  "a drive's working folder": (folder) => folder.slice(0, 2),
  "\\\\?\\": (folder) => `\\\\?\\${folder}\\`,
  "a share": (folder) => `\\\\localhost\\${folder[0].toLowerCase()}$${folder.slice(2)}\\`,
};
for (const [kind, spell] of Object.entries(SPELLINGS)) {
  test(`files, folders and the keyring are reached through ${kind}`, async () => {
    using s = sessionWith({ "d/sub/a": "x" });
    const at = spell(s.folder.replaceAll("/", "\\"));
    async function pqseal(...words) {
      const { code, stderr } = await new Deno.Command(INSTALLED[0], {
        args: [...INSTALLED.slice(1), ...words],
        cwd: s.folder,
        env: { ...s.env, PQSEAL_HOME: `${at}ring` },
      }).output();
      return code === 0 ? "" : text(stderr);
    }
    assert.equal(await pqseal("key", "generate", "--no-passphrase"), "");
    assert.equal(await pqseal("encrypt", `${at}d`), "");
    assert.equal(await pqseal("share", `${at}d.zip.pqs`, "-r", `${at}keys\\bob.pub`), "");
    assert.equal(await pqseal("decrypt", `${at}d.zip.pqs`, "-x", "-o", `${at}e`), "");
    assert.equal(s.text("e/sub/a"), "x");
    assert.match(await pqseal("decrypt", "d.zip.pqs", "-fo", `${at}d.zip.pqs`), /is the input/);
    assert.deepEqual(s.list(), ["d", "d.zip.pqs", "e", "keys", "ring"]);
  });
}

test("a file that is open for a moment is replaced, and a read-only one stays", async () => {
  using s = sessionWith({ a: "old", "a.pqs": await PQS.sealed("new") });
  const reader = Deno.openSync(s.path("a")), run = s.ok(`decrypt a.pqs -f ${KEY}`);
  await until(() => s.text("a") === "new" || s.list().some((name) => name.endsWith(".tmp")));
  await new Promise((resolve) => setTimeout(resolve, 300));
  reader.close();
  await run;
  assert.equal(s.text("a"), "new");

  s.write("a", "old");
  Deno.chmodSync(s.path("a"), 0o444);
  await s.fails(`decrypt a.pqs -f ${KEY}`, /another program has it open, or it is read-only/);
  assert.equal(s.text("a"), "old");
  Deno.chmodSync(s.path("a"), 0o644);
});

test("of signers who append at once, each is in the file or is told that it is not", async () => {
  using s = sessionWith({ a: "x" });
  await s.ok("key generate --no-passphrase");
  await s.ok("sign a");
  const runs = await Promise.all(Array.from({ length: 6 }, () => s.run("sign a --append")));
  const added = runs.filter(({ code }) => code === 0).length;
  assert.ok(added > 0);
  assert.equal(s.text("a.sig").match(/BEGIN/g).length, 1 + added);
  assert.deepEqual(s.list(), ["a", "a.sig", "keys"]);
  s.write("a.sig.lock", "");
  await s.fails("sign a --append", /another signer.*delete .*a\.sig\.lock/);
});

/** Runs a line of `cmd`, in which `%PQSEAL%` is the command. */
async function cmd(s, line, ...flags) {
  s.write("../line.cmd", `@${line}\r\n`);
  const words = PQSEAL.toSpliced(2, 0, ...flags).map((word) => `"${word}"`).join(" ");
  const { code, stderr } = await new Deno.Command("cmd", {
    args: ["/c", "..\\line.cmd"],
    cwd: s.folder,
    env: { ...s.env, PQSEAL: words },
  }).output();
  return { code, stderr: text(stderr) };
}

/** NTFS's inode numbers can be too large for a JavaScript number, and Wine's never are. */
const LARGE_INODES = `
  const stats = [[Deno, "statSync"], [Deno, "lstatSync"], [Deno.FsFile.prototype, "statSync"],
    [process.getBuiltinModule("node:fs"), "fstatSync"]];
  for (const [owner, name] of stats) {
    const real = owner[name];
    owner[name] = function (...given) {
      return Object.assign(real.apply(this, given), { ino: 2 ** 60 });
    };
  }`;

for (const [inodes, preload] of Object.entries({ "as they are": "", "large": LARGE_INODES })) {
  test(`no link or redirection makes the input the output, with inodes ${inodes}`, async () => {
    using s = sessionWith({ a: "only copy", "inodes.js": preload, "b.pqs": await PQS.sealed("b") });
    const pqseal = (rest) => cmd(s, `%PQSEAL% ${rest}`, "--preload=./inodes.js");
    Deno.linkSync(s.path("a"), s.path("hard"));
    for (const rest of ["a -fo A", "a -fo hard", "-fo a <a", "a -c >>a", "<a >>a"]) {
      const { code, stderr } = await pqseal(`encrypt ${TO} ${rest}`);
      // cmd may itself refuse to open one file for both.
      if (rest !== "<a >>a") assert.match(stderr, /the input of this command/, rest);
      assert.deepEqual([code, s.text("a")], [1, "only copy"]);
    }
    for (const line of ["share b.pqs -r keys/alice.pub", `convert b.pqs ${TO} -fo b.pqs`]) {
      const { code, stderr } = await pqseal(`${line} ${KEY}`);
      assert.equal(code, 0, stderr);
    }
  });
}

test("a folder comes back with its times, from a file and from standard input", async () => {
  const large = sample(9_000_000), then = new Date("2001-02-03T04:05:06Z");
  using s = sessionWith({ "d/sub/é ж": "small", "d/large": large, "d/skip/a": "" });
  Deno.mkdirSync(s.path("d/empty"));
  for (const name of ["large", "sub"]) Deno.utimeSync(s.path(`d/${name}`), then, then);
  await s.ok(`encrypt d\\ ${TO} --compress --exclude skip\\`, /to d.zip.pqs/);
  await s.ok(`decrypt d.zip.pqs ${KEY} -x --only sub\\ -o part`);
  assert.deepEqual(s.list("part"), ["sub"]);
  const { code, stderr } = await cmd(s, `%PQSEAL% decrypt ${KEY} -x -o e <d.zip.pqs`);
  assert.equal(code, 0, stderr);
  assert.deepEqual([s.list("e"), s.text("e/sub/é ж")], [["empty", "large", "sub"], "small"]);
  assertBytes(s.read("e/large"), large);
  for (const name of ["large", "sub"]) {
    assert.deepEqual(Deno.statSync(s.path(`e/${name}`)).mtime, then);
  }
});

test("every agent command says that there is none", async () => {
  using s = sessionWith();
  for (const word of ["start", "add", "list", "lock", "stop"]) {
    await s.fails(`agent ${word}`, /agent .*on Windows/);
  }
});
