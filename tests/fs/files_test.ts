import assert from "node:assert/strict";
import { decryptFile, encryptFile } from "../../lib/fs/mod.ts";
import { decrypt, PqsealError } from "../../mod.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, refuses, sample } from "../helpers.ts";
import { CASES, flipped, KIB, MIB, modeOf, once, PQS, UNIX } from "./cases.ts";

for (const { format, seal, open, sealed } of CASES) {
  Deno.test(`${format}: files of any size come back, readable by their owner alone`, async () => {
    using s = new Session();
    for (const size of [0, 1, 64 * KIB, 2 * MIB + 1]) {
      s.write("a", sample(size));
      await encryptFile(s.path("a"), s.path(`${size}`), seal);
      const result = await decryptFile(s.path(`${size}`), s.path(`${size}.out`), open);
      assert.equal(result.format, format);
      assertBytes(s.read(`${size}.out`), sample(size));
      if (UNIX) assert.equal(modeOf(s.path(`${size}.out`)), 0o600);
    }
  });

  Deno.test(`${format}: damage anywhere leaves the old file, and nothing else`, async () => {
    using s = new Session();
    const file = await sealed(sample(70 * KIB));
    const places = [0, 9, 40, 700, 1200, 1500, 3000, 40 * KIB, -40, -17, -1];
    const damaged = [
      // SARE's header has fields that nothing authenticates, and that no key depends on.
      ...places.filter((at) => format !== "sare" || at !== 40).map((at) => flipped(file, at)),
      ...places.map((at) => file.subarray(0, at)),
      Uint8Array.from([...file, 10]),
    ];
    s.write("out", "old");
    for (const data of damaged) {
      s.write("a", data);
      const work = decryptFile(s.path("a"), s.path("out"), { ...open, force: true });
      await assert.rejects(work, PqsealError);
      assert.deepEqual([s.list(), s.text("out")], [["a", "out"], "old"]);
    }
  });

  Deno.test(`${format}: a file that shrinks while it is streamed is not sealed as whole`, async () => {
    using s = new Session();
    s.write("a", sample(4 * MIB));
    const onProgress = once(() => Deno.truncateSync(s.path("a"), 2 * MIB));
    const work = () => encryptFile(s.path("a"), s.path("out"), { ...seal, onProgress });
    await refuses(work, "tampered", /changed while it was being read/);
    assert.deepEqual(s.list(), ["a"]);
  });

  Deno.test(`${format}: a file that grows while it is streamed is never cut`, async () => {
    using s = new Session();
    s.write("a", sample(2 * MIB));
    const onProgress = once(() => Deno.writeFileSync(s.path("a"), sample(99), { append: true }));
    const work = () => encryptFile(s.path("a"), s.path("out"), { ...seal, onProgress });
    // An envelope has stated its length by then.
    if (format === "pqc") {
      return void await refuses(work, "tampered", /longer than its stated size/);
    }
    await work();
    assertBytes((await decrypt(s.read("out"), open)).data, s.read("a"));
  });

  Deno.test(`${format}: a file whose stated size is wrong is read to its end`, {
    ignore: Deno.build.os !== "linux",
  }, async () => {
    using s = new Session();
    await encryptFile("/proc/version", s.path("out"), seal);
    const { data } = await decrypt(s.read("out"), open);
    assert.notEqual(data.length, Deno.statSync("/proc/version").size);
    assertBytes(data, Deno.readFileSync("/proc/version"));
  });
}

for (const format of ["pqseal", "age", "sare", "pqc"]) {
  Deno.test(`${format}: a wrong passphrase leaves the old file`, async () => {
    using s = new Session();
    s.write("a", "secret"), s.write("out", "old");
    await encryptFile(s.path("a"), s.path("b"), { format, passphrase: "right", workFactor: 4 });
    const work = () => decryptFile(s.path("b"), s.path("out"), { passphrase: "no", force: true });
    await refuses(work, "wrong-passphrase");
    assert.deepEqual([s.list(), s.text("out")], [["a", "b", "out"], "old"]);
  });
}

Deno.test("the input is never the output, by any path or link", { ignore: !UNIX }, async () => {
  using s = new Session();
  s.write("d/a", "only copy");
  Deno.symlinkSync("d/a", s.path("soft"));
  Deno.symlinkSync("d", s.path("folder"));
  Deno.linkSync(s.path("d/a"), s.path("hard"));
  for (const output of ["d/a", "./d//a", "d/../d/a", "soft", "hard", "folder/a"]) {
    const work = () => encryptFile(s.path("d/a"), s.path(output), { ...PQS.seal, force: true });
    await refuses(work, "unsupported", /is the input itself/);
  }
  assert.equal(s.text("d/a"), "only copy");
});

Deno.test("link/.. means what it means to the system", { ignore: !UNIX }, async () => {
  using s = new Session();
  s.write("d/e/keep", ""), s.write("d/a", "meant"), s.write("a", "other"), s.write("out", "other");
  Deno.symlinkSync("d/e", s.path("link"));
  await encryptFile(s.path("link/../a"), s.path("link/../out"), { ...PQS.seal, force: true });
  assertBytes((await decrypt(s.read("d/out"), PQS.open)).data, s.read("d/a"));
  assert.equal(s.text("out"), "other");
});

Deno.test("aborting leaves nothing behind", async () => {
  using s = new Session();
  s.write("a", sample(3 * MIB));
  const stop = new AbortController();
  const options = { ...PQS.seal, signal: stop.signal, onProgress: () => stop.abort() };
  await assert.rejects(encryptFile(s.path("a"), s.path("out"), options), { name: "AbortError" });
  assert.deepEqual(s.list(), ["a"]);
});

Deno.test("a folder, a missing file and a bad number of jobs are refused", async () => {
  using s = new Session();
  s.write("a", "");
  await refuses(() => encryptFile(s.folder, s.path("out"), PQS.seal), "malformed", /folder/);
  await assert.rejects(encryptFile(s.path("b"), s.path("out"), PQS.seal), Deno.errors.NotFound);
  for (const jobs of [0, 1.5, 65]) {
    await refuses(() => encryptFile(s.path("a"), s.path("out"), { ...PQS.seal, jobs }), "limit");
  }
  assert.deepEqual(s.list(), ["a"]);
});

Deno.test("an abort ends a read of a FIFO that stalls", { ignore: !UNIX }, async () => {
  using s = new Session();
  await s.shell("mkfifo pipe");
  using writer = Deno.openSync(s.path("pipe"), { read: true, write: true });
  writer.writeSync(sample(10));
  const stop = new AbortController(), reason = new Error("enough");
  const onProgress = () => setTimeout(() => stop.abort(reason));
  const options = { ...PQS.seal, signal: stop.signal, onProgress };
  await assert.rejects(encryptFile(s.path("pipe"), s.path("out"), options), reason);
  assert.deepEqual(s.list(), ["pipe"]);
});
