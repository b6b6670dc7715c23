import assert from "node:assert/strict";
import { ByteReader } from "../../formats/base/reader.ts";
import { discardUnfinished, streamOutput, writeTarget, writeWhole } from "../../lib/fs/output.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, bytes, refuses, sample } from "../helpers.ts";
import { modeOf, UNIX } from "./cases.ts";

const NEW = bytes("new");

/** Writes a target, and does something else while it is under way. */
function writeWhile(target, meanwhile: () => void) {
  return writeTarget(target, async (output) => {
    await output.write(new ByteReader(NEW));
    meanwhile();
  });
}

Deno.test("nothing has the final name until all is written", async () => {
  using s = new Session();
  await writeWhile(
    { path: s.path("a") },
    () => assert.match(s.list().join(), /^\.pqseal-\w+\.tmp$/),
  );
  assert.deepEqual([s.list(), s.text("a")], [["a"], "new"]);
});

Deno.test("a file is replaced only with force, and only by a whole one", async () => {
  using s = new Session();
  const path = s.path("a");
  s.write("a", "old");
  await assert.rejects(writeWhole({ path }, NEW), Deno.errors.AlreadyExists);
  await assert.rejects(writeWhile({ path, force: true }, () => assert.fail("late")), /late/);
  assert.deepEqual([s.list(), s.text("a")], [["a"], "old"]);
  await writeWhole({ path, force: true }, NEW);
  assert.deepEqual([s.list(), s.text("a")], [["a"], "new"]);
});

Deno.test("a file that appears during the run is not replaced", async () => {
  using s = new Session();
  const work = writeWhile({ path: s.path("a") }, () => s.write("a", "theirs"));
  await assert.rejects(work, Deno.errors.AlreadyExists);
  assert.deepEqual([s.list(), s.text("a")], [["a"], "theirs"]);
});

Deno.test("a guarded file that appears during the run stays, even with force", async () => {
  using s = new Session();
  const target = { path: s.path("a"), force: true, guard: () => "a key" };
  await refuses(() => writeWhile(target, () => s.write("a", "key")), "unsupported", /is a key/);
  assert.deepEqual([s.list(), s.text("a")], [["a"], "key"]);
});

Deno.test("a folder, or a name that only a folder can have, is no output", async () => {
  using s = new Session();
  s.write("d/a", "old");
  for (const name of ["d", "new/", "new/.", "d/a/"]) {
    await assert.rejects(writeWhole({ path: s.path(name), force: true }, NEW), /is a folder/);
  }
  await assert.rejects(writeWhole({ path: s.path("new/a") }, NEW), /folder of .*new.a does not/);
  assert.deepEqual([s.list(), s.text("d/a")], [["d"], "old"]);
});

Deno.test("the longest name that a folder allows can be written", async () => {
  using s = new Session();
  await writeWhole({ path: s.path("n".repeat(255)) }, NEW);
  assert.equal(s.text("n".repeat(255)), "new");
});

Deno.test("a secret is private from its first byte", { ignore: !UNIX }, async () => {
  using s = new Session();
  s.write("a", "old");
  Deno.chmodSync(s.path("a"), 0o666);
  await writeWhile({ path: s.path("a"), force: true, secret: true }, () => {
    assert.equal(modeOf(s.path(s.list()[0])), 0o600);
  });
  assert.equal(modeOf(s.path("a")), 0o600);
});

Deno.test("a replaced file keeps its links and its privacy", { ignore: !UNIX }, async () => {
  using s = new Session();
  s.write("d/a", "old");
  Deno.chmodSync(s.path("d/a"), 0o600);
  Deno.symlinkSync("d/a", s.path("link"));
  await writeWhole({ path: s.path("link"), force: true }, NEW);
  assert.equal(Deno.readLinkSync(s.path("link")), "d/a");
  assert.deepEqual([s.text("d/a"), modeOf(s.path("d/a"))], ["new", 0o600]);
});

Deno.test("a dangling link is not followed", { ignore: !UNIX }, async () => {
  using s = new Session();
  Deno.symlinkSync("elsewhere", s.path("link"));
  await assert.rejects(writeWhole({ path: s.path("link") }, NEW), Deno.errors.AlreadyExists);
  await writeWhole({ path: s.path("link"), force: true }, NEW);
  assert.deepEqual([s.list(), s.text("link")], [["link"], "new"]);
});

Deno.test("a signal handler can remove what is unfinished", async () => {
  using s = new Session();
  await assert.rejects(writeWhile({ path: s.path("a") }, discardUnfinished), Deno.errors.NotFound);
  assert.deepEqual(s.list(), []);
});

Deno.test("a sink that takes a few bytes at a time gets them all", async () => {
  const data = sample(1000), taken = [];
  const take = (part) => (taken.push(...part.subarray(0, 7)), Math.min(part.length, 7));
  const sink = { write: (part) => Promise.resolve(take(part)), writeSync: take };
  await streamOutput(sink).write(new ByteReader(data));
  assertBytes(Uint8Array.from(taken), data);
});
