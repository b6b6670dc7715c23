import assert from "node:assert/strict";
import { encrypt } from "../../mod.ts";
import {
  CASES,
  EVERY_IDENTITY,
  flipped,
  KIB,
  MIB,
  PQS,
  sessionWith,
  stagedSize,
  UNIX,
  until,
} from "../fs/cases.ts";
import { assertBytes, bytes, sample, text } from "../helpers.ts";
import { CTRL_C, hasPty, quote, runInPty } from "../pty.ts";
import { PQSEAL, type Session } from "./session.ts";

const DATA = sample(MIB);
const SEALED = await PQS.sealed(DATA);
const LOCKED = await encrypt(bytes("hi"), { passphrase: "sesame", workFactor: 4 });

const unixTest = (name: string, fn: () => Promise<void>) => Deno.test({ name, fn, ignore: !UNIX });

/** Decrypts to `out` from a pipe that stalls, and sends a signal once some plaintext is written. */
async function killed(s: Session, signal: Deno.Signal) {
  const child = s.spawn("decrypt -i keys/bob.key -o out --force");
  const pipe = child.stdin.getWriter();
  await pipe.write(SEALED.subarray(0, -1));
  await until(() => stagedSize(s) > 0);
  child.kill(signal);
  const result = await child.output();
  await pipe.close().catch(() => {});
  return result;
}

const SIGNALS = ["INT", "TERM", "HUP", "QUIT", "ALRM", "USR1", "USR2", "XCPU", "ABRT", "PROF"];
for (const signal of SIGNALS.map((name) => `SIG${name}`)) {
  unixTest(`${signal} leaves the old file, and nothing else`, async () => {
    using s = sessionWith({ out: "old" });
    const { code, stderr } = await killed(s, signal);
    assert.deepEqual([code, text(stderr)], [130, ""]);
    assert.deepEqual([s.list(), s.text("out")], [["keys", "out"], "old"]);
  });
}

unixTest("after SIGKILL nothing has the final name", async () => {
  using s = sessionWith();
  await killed(s, "SIGKILL");
  assert.ok(!s.list().includes("out"));
});

unixTest("a signal stops the threads too", async () => {
  using s = sessionWith({ a: "" });
  // The file is sparse, and the limit keeps a command that does not stop from filling the disk.
  Deno.truncateSync(s.path("a"), 8192 * MIB);
  const child = s.spawnShell(
    `ulimit -f 4194304; eval exec "$PQSEAL" encrypt a -r keys/bob.pub -j2`,
  );
  await until(() => stagedSize(s) > 2 * MIB);
  child.kill("SIGTERM");
  assert.deepEqual([(await child.output()).code, s.list()], [130, ["a", "keys"]]);
});

Deno.test("Ctrl-C at a prompt leaves nothing, and the echo on", { ignore: !hasPty }, async () => {
  using s = sessionWith({ "a.pqs": LOCKED });
  const line = `${quote(...PQSEAL)} decrypt a.pqs; echo "status $?"; stty -a`;
  const answers = [["Passphrase", `ses${CTRL_C}`]];
  const { transcript } = await runInPty(line, { answers, cwd: s.folder, env: s.env });
  assert.match(transcript, /status 130\n[^]*\secho\s/);
  assert.deepEqual(s.list(), ["a.pqs", "keys"]);
});

Deno.test("a wrong passphrase leaves the old file", async () => {
  using s = sessionWith({ "a.pqs": LOCKED, a: "old" });
  const env = { PQSEAL_PASSPHRASE: "wrong" };
  await s.fails("decrypt a.pqs --force", /the passphrase is not the one/, { env });
  assert.equal(s.text("a"), "old");
});

unixTest("a write that fails leaves the old file, in every format and on the threads", async () => {
  using s = sessionWith({ a: DATA, big: "", "out/big.pqs": "old" });
  Deno.truncateSync(s.path("big"), 20 * MIB);
  for (const { format, extension, sealed } of CASES) {
    s.write(format + extension, await sealed(DATA));
    s.write(`out/${format}`, "old");
  }
  const before = s.list("out");
  const lines = [
    `decrypt ${CASES.map((c) => c.format + c.extension).join(" ")} ${EVERY_IDENTITY}`,
    "encrypt a big -r keys/bob.pub",
    `convert pqseal.pqs -i keys/bob.key -r keys/bob.pub -a`,
  ];
  for (const line of lines) {
    // Deno's own cache must not meet the limit.
    await s.ok(`${line.split(" ")[0]} --help`);
    const { code, stderr } = await s.shell(`ulimit -f 1000; pqseal ${line} --out-dir out --force`);
    assert.match(stderr, /^(pqseal: cannot .*: file too large\n)+(pqseal: 0 of .*\n)?$/);
    assert.deepEqual([code, s.list("out")], [1, before]);
  }
  for (const name of before) assert.equal(s.text(`out/${name}`), "old");
});

Deno.test("a full disk is called that", { ignore: Deno.build.os !== "linux" }, async () => {
  using s = sessionWith({ "a.pqs": SEALED });
  const { code, stderr } = await s.shell("pqseal decrypt a.pqs -i keys/bob.key -o - >/dev/full");
  assert.deepEqual([code, stderr], [1, "pqseal: cannot decrypt a.pqs: the disk is full\n"]);
});

for (const { format, sealed } of CASES) {
  Deno.test(`${format}: a pipe gets no byte that is not authentic`, async () => {
    using s = sessionWith();
    const input = flipped(await sealed(DATA), 100 * KIB);
    const { data } = await s.fails(`decrypt ${EVERY_IDENTITY}`, /damaged|changed/, { input });
    assert.ok(data.length <= (["qcrypto", "pqc"].includes(format) ? 0 : 100 * KIB));
    assertBytes(data, DATA.subarray(0, data.length));
  });
}

unixTest("an output is never the input, a key or the passphrase file", async () => {
  using s = sessionWith({ a: "only copy", locked: LOCKED, pw: "sesame\n" });
  Deno.linkSync(s.path("a"), s.path("hard"));
  Deno.symlinkSync("keys/bob.pub", s.path("soft"));
  const names = ["a", "pw", "keys/bob.pub", "keys/alice.key"];
  const before = names.map((name) => s.text(name));
  const line = "encrypt a -r keys/bob.pub --force -o";
  await s.fails(`${line} hard`, /hard is the input of this command/);
  await s.fails(`${line} soft`, /soft is a public key of this command/);
  await s.fails(`${line} keys/../keys/alice.key`, /is a secret key, and is never replaced/);
  await s.fails(`${line} a/`, /is a folder/);
  await s.fails("armor a --label A -o a --force", /is the input/);
  await s.fails("decrypt locked --passphrase-file pw -o pw --force", /is the passphrase file/);
  assert.deepEqual(names.map((name) => s.text(name)), before);
});

Deno.test("an output is never part of the keyring", async () => {
  using s = sessionWith({ a: "" });
  await s.ok("recipient add keys/alice.pub");
  const index = `${s.env.PQSEAL_HOME}/index.json`;
  await s.fails(["encrypt", "a", "-r", "alice", "-f", "-o", index], /part of the keyring/);
});

unixTest("nor is it the input through a redirection or a FIFO", async () => {
  using s = sessionWith({ a: "only copy" });
  for (
    const rest of ["-o a --force <a", "<a >>a", "a -o - >>a", "pipe -o pipe", "-o pipe <>pipe"]
  ) {
    const { code, stderr } = await s.shell(
      `test -p pipe || mkfifo pipe; pqseal encrypt -r keys/bob.pub ${rest}`,
    );
    assert.match(stderr, /the input of this command/);
    assert.deepEqual([code, s.text("a")], [1, "only copy"]);
  }
});

Deno.test("a file that appears during the run is not replaced", async () => {
  using s = sessionWith();
  const child = s.spawn("encrypt -r keys/bob.pub -o out");
  await until(() => stagedSize(s) >= 0);
  s.write("out", "theirs");
  await child.stdin.close();
  const { code, stderr } = await child.output();
  assert.match(text(stderr), /out already exists/);
  assert.deepEqual([code, s.list(), s.text("out")], [1, ["keys", "out"], "theirs"]);
});

unixTest("a FIFO and /dev/null are written directly, without --force", async () => {
  using s = sessionWith({ "a.pqs": SEALED });
  const line = "decrypt a.pqs -i keys/bob.key -o";
  const { code, data } = await s.shell(`mkfifo pipe; cat pipe & pqseal ${line} pipe && wait`);
  assertBytes(data, DATA);
  assert.deepEqual([code, Deno.statSync(s.path("pipe")).isFifo], [0, true]);
  await s.ok(`${line} /dev/null`, /decrypted a.pqs to .dev.null/);
  assert.ok(Deno.statSync("/dev/null").isCharDevice);
});

unixTest("a closed pipe ends quietly, with no claim of success", async () => {
  using s = sessionWith({ "a.pqs": SEALED });
  for (const line of ["decrypt a.pqs -i keys/bob.key", "encrypt a.pqs -r keys/bob.pub"]) {
    const { stderr } = await s.shell(`(pqseal ${line} -o -; echo "status $?" >&2) | head -c 1`);
    assert.equal(stderr, "status 1\n");
  }
});
