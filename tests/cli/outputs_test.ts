import assert from "node:assert/strict";
import { encrypt } from "../../mod.ts";
import { bob, PQS, sessionWith, UNIX } from "../fs/cases.ts";
import { bytes } from "../helpers.ts";
import { quote } from "../pty.ts";
import { PQSEAL } from "./session.ts";

const SEALED = await PQS.sealed("hello");
const TO = "-r keys/bob.pub", KEY = "-i keys/bob.key";
const test = (name, fn) => Deno.test({ name, fn, ignore: !UNIX });
const linuxTest = (name, fn) => Deno.test({ name, fn, ignore: Deno.build.os !== "linux" });

test("a derived name is never written through a link or a FIFO", async () => {
  using s = sessionWith({ a: "x", "b.pqs": SEALED, victim: "old" });
  await s.shell("mkdir out; mkfifo b; for n in a.pqs a.sig out/b; do ln -s $PWD/victim $n; done");
  await s.fails(`decrypt b.pqs ${KEY} -f`, /b is not a regular file.*-o/);
  for (const line of [`encrypt a ${TO}`, `sign a ${KEY}`, `decrypt b.pqs ${KEY} --out-dir out`]) {
    await s.fails(`${line} -f`, /is a link, which is not followed/);
  }
  await s.shell("mkdir -p ~/.qcrypto/kem; ln -s $PWD/victim ~/.qcrypto/kem/public.key");
  await s.fails("qcrypto gen-key --force", /is a link.*--public/);
  assert.equal(s.text("victim"), "old");
  await s.ok(`decrypt b.pqs ${KEY} -f -o out/b`);
  assert.equal(s.text("victim"), "hello");
});

test("--force keeps many keys in one file, a damaged key and a locked identity", async () => {
  const key = await bob.export();
  const locked = await encrypt(bytes("x"), { passphrase: "p", workFactor: 2, format: "age" });
  const kept = {
    many: `# ours\n${key.repeat(1000)}`,
    damaged: key.slice(0, 80),
    "key.age": locked,
  };
  using s = sessionWith({ a: "x", "note.age": locked, prose: "words\n".repeat(20_000), ...kept });
  for (const name in kept) {
    await s.fails(`encrypt a ${TO} -f -o ${name}`, /secret key.*choose another name with -o/);
  }
  for (const name of ["note.age", "prose"]) await s.ok(`encrypt a ${TO} -f -o ${name}`);
});

for (const ino of [0, 2 ** 60]) {
  test(`the guards hold where every inode number is ${ino}`, async () => {
    using s = sessionWith({ a: "only copy", other: "another file" });
    s.write(
      "inodes.js",
      `
      const blurred = (owner, name) => {
        const real = owner[name];
        owner[name] = function (...given) {
          return Object.assign(real.apply(this, given), { ino: ${ino} });
        };
      };
      blurred(Deno, "statSync");
      blurred(Deno, "lstatSync");
      blurred(Deno.FsFile.prototype, "statSync");
      blurred(process.getBuiltinModule("node:fs"), "fstatSync");`,
    );
    Deno.linkSync(s.path("a"), s.path("hard"));
    const command = quote(...PQSEAL.toSpliced(2, 0, "--preload=./inodes.js"));
    for (const rest of ["-o a -f <a", "a -o hard -f", "a -c >>a", "<a >>a"]) {
      const { code, stderr } = await s.shell(`${command} encrypt ${TO} ${rest}`);
      assert.match(stderr, /the input of this command/);
      assert.deepEqual([code, s.text("a")], [1, "only copy"]);
    }
    assert.equal((await s.shell(`${command} encrypt ${TO} -o other -f <a`)).code, 0);
  });
}

linuxTest("a name that is not UTF-8 is refused, and never taken for another", async () => {
  using s = sessionWith({ a: "x", "d/caf\ufffd": "twin" });
  const BAD = `"$(printf 'caf\\351')"`;
  await s.shell(`echo real >d/${BAD}`);
  for (const command of ["$PQSEAL", "$INSTALLED"]) {
    for (const rest of [`a -o ${BAD}`, `a --out-dir ${BAD}`, `d/${BAD}`]) {
      const { code, stderr } = await s.shell(
        `set -- encrypt ${TO} ${rest}; eval "${command}" '"$@"'`,
      );
      assert.match(stderr, /not UTF-8/);
      assert.notEqual(code, 0);
    }
  }
  assert.deepEqual([s.list(), s.list("d").length], [["a", "d", "keys"], 2]);
  await s.fails(`encrypt --recursive d ${TO}`, /not UTF-8[^]*1 of 2 files/);
  await s.shell(`eval "$INSTALLED" encrypt a ${TO} -o meant\ufffd`);
  assert.ok(s.list().includes("meant\ufffd"));
});

test("a name of 255 bytes works, and a longer derived one is explained", async () => {
  const [data, sealed, key] = ["d", "s", "k"].map((letter) => letter.repeat(255));
  using s = sessionWith({ [data]: "x", [key]: await bob.export() });
  await s.fails(`encrypt ${data} ${TO}`, /is too long; choose another with -o/);
  await s.fails(`sign ${data} ${KEY}`, /is too long; choose another with -o/);
  await s.ok(`encrypt ${data} ${TO} -o ${sealed}`);
  const { stdout, stderr } = await s.ok(`decrypt ${sealed} -i ${key} -cq`);
  assert.deepEqual([stdout, stderr], ["x", ""]);
  await s.ok(`sign ${data} -i ${key} --attached -f -o ${sealed}`);
  await s.ok(`verify ${sealed} --from keys/bob.pub`, /good signature/);
});

test("a tilde that the shell left alone is the home folder", async () => {
  using s = sessionWith({ "a.pqs": SEALED });
  await s.ok(`decrypt a.pqs ${KEY} --out-dir=~/opened`);
  await s.ok(`encrypt ~/opened/a ${TO} -o ~/again`);
  assert.deepEqual([s.list(), s.list("../home")], [["a.pqs", "keys"], ["again", "opened"]]);
});

test("an input that the shell emptied is refused, and an empty one is not", async () => {
  using s = sessionWith({ a: "x" });
  for (const line of [`encrypt a ${TO}`, `sign a ${KEY}`]) {
    const { code, stderr } = await s.shell(`pqseal ${line} >a`);
    assert.match(stderr, /the shell has emptied a/);
    assert.deepEqual([code, s.list()], [1, ["a", "keys"]]);
  }
  assert.equal((await s.shell(`pqseal encrypt a ${TO} >log`)).code, 0);
});

test("a key from a pipe draws no warning", async () => {
  using s = sessionWith({ "a.pqs": SEALED });
  const line = `cat keys/bob.key | pqseal decrypt a.pqs -cq -i /dev/fd/7 7<&0 </dev/null`;
  const { stdout, stderr } = await s.shell(line);
  assert.deepEqual([stdout, stderr], ["hello", ""]);
});

test("-c writes to standard output, and a redirection without it gets a hint", async () => {
  using s = sessionWith({ a: "x" });
  const line = `pqseal encrypt a ${TO} -c >b; pqseal convert b ${KEY} ${TO} -c >c`;
  assert.equal((await s.shell(`${line}; pqseal decrypt c ${KEY} --stdout`)).stdout, "x");
  await s.fails(`encrypt a ${TO} -c -o d`, /--stdout cannot go with --output/, { code: 2 });
  await s.fails(`encrypt a b ${TO} -c`, /-c names one output/, { code: 2 });
  for (
    const [rest, hinted] of [[">out", true], ["| cat", true], [">/dev/null", false], [
      "-q >out",
      false,
    ]]
  ) {
    const { stderr } = await s.shell(`eval "$INSTALLED" encrypt a -f ${TO} ${rest}`);
    assert.equal(/hint: .* -c /.test(stderr), hinted, rest);
  }
  assert.ok(s.list().includes("a.pqs"));
});
