// Commands run in the test's own process, one after another, and share nothing.

import assert from "node:assert/strict";
import { PqsealError } from "../../formats/base/error.ts";
import { FLAGS } from "../../lib/cli/args/flags.ts";
import { explain, prefixErrors } from "../../lib/cli/ui/failure.ts";
import { familyOfSuite } from "../../lib/keys/suites.ts";
import { FORMATS } from "../../lib/schemes/table.ts";
import { runInProcess as run } from "./fake_host.ts";
import { Session } from "./session.ts";

async function withKey(s: Session, name: string) {
  const env = { PQSEAL_HOME: s.path(name) };
  const made = await run(`key generate --no-passphrase --name ${name}`, { env });
  assert.equal(made.code, 0, made.stderr);
  return env;
}

Deno.test("each run has its own streams, keyring and status", async () => {
  using s = new Session();
  const ann = await withKey(s, "Ann"), ben = await withKey(s, "Ben");
  for (const input of ["first", "second"]) {
    const encrypted = await run("encrypt --sign", { env: ann, input });
    assert.match(encrypted.stderr, /to standard output, for Ann .*, signed by Ann/);
    const decrypted = await run("decrypt", { env: ann, input: encrypted.data });
    assert.deepEqual([decrypted.code, decrypted.stdout], [0, input]);
    const refused = await run("decrypt", { env: ben, input: encrypted.data });
    assert.deepEqual([refused.code, refused.stdout], [1, ""]);
    assert.match(refused.stderr, /^pqseal: cannot decrypt standard input/);
  }
  assert.equal((await run("encrypt --armour")).code, 2);
});

Deno.test("--quiet, the use of standard input and protected files end with the run", async () => {
  using s = new Session();
  const env = await withKey(s, "Ann"), note = s.path("note");
  s.write("note", "hello");
  const quiet = await run(["-q", "encrypt", note], { env });
  assert.deepEqual([quiet.code, quiet.stderr], [0, ""]);
  // The last run protected `note` as its input.
  assert.match((await run(["decrypt", "-f", `${note}.pqs`], { env })).stderr, /^decrypted /);
  const { stdout: publicKey } = await run("key public", { env });
  assert.equal((await run("recipient add -", { env, input: publicKey })).code, 0);
  assert.equal((await run("encrypt", { env, input: "data" })).code, 0);
});

Deno.test("a passphrase comes from the run's own environment or prompts", async () => {
  const env = { PQSEAL_PASSPHRASE: "from the environment" };
  const { data: input } = await run("encrypt -p", { env, input: "hello" });
  assert.match((await run("decrypt", { input })).stderr, /no terminal to ask on/);
  const { stdout, questions } = await run("decrypt", { input, answers: [env.PQSEAL_PASSPHRASE] });
  assert.deepEqual([stdout, questions], ["hello", ["Passphrase for standard input: "]]);
});

Deno.test("any command that succeeds warns once of an unused passphrase", async () => {
  using s = new Session();
  const env = await withKey(s, "Ann"), unused = ["--passphrase-file", s.path("pw")];
  await run("sare-cli masterkey generate --unencrypted-keyfiles", { env });
  const lines = ["key renew", "revocation new --reason compromised"];
  for (const line of [...lines, "sare-cli revocation new", "sare-cli masterkey export"]) {
    const { code, stderr } = await run([...line.split(" "), ...unused], { env });
    assert.deepEqual([code, stderr.match(/nothing used/g)?.length], [0, 1], stderr);
  }
  const failed = await run(["key", "renew", "nobody", ...unused], { env });
  assert.deepEqual([failed.code, failed.stderr.includes("nothing used")], [1, false]);
});

Deno.test("an aborted run fails, skips its other files and leaves no output", async () => {
  using s = new Session();
  const env = await withKey(s, "Ann"), signal = AbortSignal.abort(new Error("stopped"));
  for (const name of ["in/a", "in/b"]) s.write(name, "hello");
  const { code, stderr } = await run(["encrypt", s.path("in/a"), s.path("in/b")], { env, signal });
  assert.deepEqual([code, stderr.match(/stopped/g).length, s.list("in")], [1, 1, ["a", "b"]]);
});

Deno.test("advice follows an error's reason or errno, which a prefix keeps", async () => {
  const cause = new PqsealError("limit", "any words", { reason: "work-factor" });
  const error = await prefixErrors("cannot go on", () => Promise.reject(cause)).catch((e) => e);
  assert.deepEqual([error.code, error.reason, error.cause], ["limit", "work-factor", cause]);
  assert.equal(explain(error), "cannot go on: any words; --max-work-factor raises it");
  assert.equal(explain(new PqsealError("limit", "scrypt work factor")), "scrypt work factor");
  const full = Object.assign(new Error("Kein Platz (os error 28)"), { code: "ENOSPC" });
  assert.equal(explain(full), "the disk is full");
});

Deno.test("--format and --suite offer just what the library has", async () => {
  assert.deepEqual(FLAGS.format.choices.toSorted(), FORMATS.map(({ name }) => name).sort());
  // The library lists its suites only in this error.
  await assert.rejects(familyOfSuite("none"), {
    message: new RegExp(`one of ${FLAGS.suite.choices.join(", ")}$`),
  });
});
