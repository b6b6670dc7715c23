// What the command does with the process that it is given: permissions, signals, standard input.

import assert from "node:assert/strict";
import { translateHabit } from "../../lib/cli/args/habits.ts";
import { MIB, PQS, sessionWith, stagedSize, until } from "../fs/cases.ts";
import { sample, text } from "../helpers.ts";
import { quote } from "../pty.ts";
import { PQSEAL } from "./session.ts";

const test = (name, fn) => Deno.test({ name, fn, ignore: Deno.build.os !== "linux" });
const SEALED = await PQS.sealed("hello");
const DECRYPT = `eval "$INSTALLED" decrypt -q -i $PWD/keys/bob.key`;

test("paths that take every permission work, however they are reached", async () => {
  using s = sessionWith({ "a.pqs": SEALED });
  const ram = Deno.makeTempDirSync({ dir: "/dev/shm" });
  Deno.symlinkSync(ram, s.path("link"));
  try {
    const { stderr, stdout } = await s.shell(`
      ${DECRYPT} a.pqs -o${ram}/attached
      ${DECRYPT} a.pqs --out-dir=link/linked
      (cp a.pqs keys/bob.key link; cd ${ram}; eval "$INSTALLED" decrypt -q a.pqs -i bob.key)
      export PQSEAL_HOME=${ram}/keyring
      eval "$INSTALLED" recipient add -q keys/alice.pub
      echo first >log; ${DECRYPT} /dev/fd/5 -o /dev/fd/6 5<a.pqs 6>>log
      cd ${ram}; cat attached linked/a a`);
    assert.deepEqual([stderr, stdout, s.text("log")], ["", "hello".repeat(3), "first\nhello"]);
    assert.ok(s.list("link/keyring").includes("index.json"));
  } finally {
    Deno.removeSync(ram, { recursive: true });
  }
});

test("any other run gives up all but read, write and env", async () => {
  using s = sessionWith({ "a.pqs": SEALED });
  s.write(
    "probe.js",
    `addEventListener("unload", () => console.log(
    ["read", "write", "env", "net", "run", "ffi", "sys", "import"]
      .filter((name) => Deno.permissions.querySync({ name }).state === "granted").join()));`,
  );
  const command = quote(...PQSEAL.toSpliced(4, 3, "--allow-all", "--preload=./probe.js"));
  const granted = async (variables: string, output: string) =>
    (await s.shell(`${variables} ${command} decrypt a.pqs -i keys/bob.key -o ${output}`)).stdout;
  assert.equal(await granted("", "a"), "read,write,env\n");
  assert.equal(await granted("", "/dev/null"), "read,write,env\n");
  assert.match(await granted("TMPDIR=/dev/shm", "b"), /net,run/);
});

test("a SIGHUP that was ignored stays ignored", async () => {
  using s = sessionWith();
  await s.shell("mkfifo slow");
  const child = s.spawnShell(
    `trap '' HUP; eval exec "$INSTALLED" decrypt -i keys/bob.key -o a <slow`,
  );
  const sealed = await PQS.sealed(sample(MIB));
  const pipe = (await Deno.open(s.path("slow"), { write: true })).writable.getWriter();
  await pipe.write(sealed.subarray(0, -1));
  await until(() => stagedSize(s) > 0);
  child.kill("SIGHUP");
  await pipe.write(sealed.subarray(-1));
  await pipe.close();
  assert.deepEqual([(await child.output()).code, s.read("a").length], [0, MIB]);
});

test("a signal ends a computation that never yields", async () => {
  const signals = new URL("../../lib/cli/signals.ts", import.meta.url);
  const code = `
    import { ifSlowKey, listenForSignals } from "${signals}";
    const suspendSignalHandlers = listenForSignals(() => Deno.exit(130));
    await ifSlowKey({ suspendSignalHandlers }, "SPHINCS+-SHA2-128f-simple", () => {
      Deno.kill(Deno.pid, "SIGTERM");
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
    });`;
  const args = ["eval", PQSEAL.find((word) => word.startsWith("--config")), code];
  assert.equal((await new Deno.Command(PQSEAL[0], { args }).output()).signal, "SIGTERM");
});

test("a non-blocking standard input is made to block, and is still read whole", async () => {
  using s = sessionWith();
  await s.shell("mkfifo slow");
  // dd leaves the flag on the open FIFO, which the command inherits.
  const child = s.spawnShell(`exec <slow; dd iflag=nonblock count=0 status=none; : >started
    eval exec "$PQSEAL" decrypt -i keys/bob.key`);
  const pipe = (await Deno.open(s.path("slow"), { write: true })).writable.getWriter();
  const flags = () =>
    /flags:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${child.pid}/fdinfo/0`))[1];
  const O_NONBLOCK = 0o4000;
  await until(() => s.list().includes("started") && !(parseInt(flags(), 8) & O_NONBLOCK));
  await pipe.write(SEALED);
  await pipe.close();
  assert.equal(text((await child.output()).stdout), "hello");
});

Deno.test("age's and gpg's habits get our command line", async () => {
  const cases = {
    "-d note": "decrypt note",
    "--decrypt -i key.txt -o out note.age": "decrypt -i key.txt -o out note.age",
    "-r bob file": "encrypt -r bob file",
    "-sea -r bob file": "encrypt --sign -a -r bob file",
    "-c file": "encrypt -p file",
    "--verify a.sig a": "verify --sig a.sig a",
    "--gen-key": "key generate",
    "--batch --passphrase sesame -d a": "decrypt a",
    "-d -i AGE-SECRET-KEY-1ABC a": "decrypt -i KEY a",
  };
  for (const [typed, meant] of Object.entries(cases)) {
    assert.equal(translateHabit(typed.split(" ")), `pqseal ${meant}`);
  }
  assert.equal(translateHabit(["--nonsense"]), undefined);
  using s = sessionWith();
  await s.fails("-d note", /try: pqseal decrypt note/, { code: 2 });
});
