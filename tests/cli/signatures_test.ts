import assert from "node:assert/strict";
import { Keyring } from "../../lib/keyring/mod.ts";
import { sign } from "../../mod.ts";
import { bytes, sample } from "../helpers.ts";
import { person } from "../identity/people.ts";
import { Session } from "./session.ts";

const alice = await person("Alice");

Deno.test("a detached signature names its signer, date and comment, or fails", async () => {
  using s = new Session();
  await new Keyring(s.env.PQSEAL_HOME).addSecretKey(alice.secret, { publicKey: alice.key });
  s.write("-a é", "release");
  await s.ok(["sign", "--comment", "stable", "--", "-a é"], /as Alice/);
  await s.ok(
    ["verify", "--", "-a é"],
    /signed by Alice .* on \d{4}-\d\d-\d\d\n {2}comment: stable/,
  );
  await s.fails(["verify", "./-a é.sig", "--sig", "./-a é"], /swapped/);
  s.write("-a é", "releasE");
  const { stdout } = await s.fails(["verify", "--json", "./-a é.sig"], /not what was signed/);
  assert.deepEqual([JSON.parse(stdout).verified, JSON.parse(stdout).code], [
    false,
    "bad-signature",
  ]);
});

Deno.test("an unknown signer's message is withheld, and the fingerprint shown", async () => {
  using s = new Session();
  s.write("a.key", await alice.secret.export());
  s.write("a.pub", alice.key.export());
  const { data: input } = await s.ok("sign -i a.key --attached -a", undefined, { input: "hello" });
  assert.equal((await s.fails("verify", new RegExp(alice.fingerprint), { input })).stdout, "");
  assert.equal((await s.ok("verify --from a.pub", /by Alice/, { input })).stdout, "hello");
});

Deno.test("an attached signature does not vouch for other data", async () => {
  using s = new Session();
  await new Keyring(s.env.PQSEAL_HOME).addRecipient(alice.key);
  s.write("a.sig", await sign(bytes("hello"), { signer: alice.secret, attached: true }));
  s.write("a", "other");
  await s.fails("verify a", /not the message inside/);
  await s.fails("verify --sig a.sig", /not the message inside/, { input: "other" });
  assert.equal((await s.fails("verify a.sig", /a was not verified/)).stdout, "");
  assert.equal((await s.ok("verify a.sig -o -", /warning: a was not verified/)).stdout, "hello");
  s.write("a", "hello");
  await s.ok("verify a.sig");
});

Deno.test("a large file's signature is the same on any number of threads", async () => {
  using s = new Session();
  s.write("a.key", await alice.secret.export());
  s.write("a.pub", alice.key.export());
  s.write("large", sample(33 << 20));
  await s.ok("sign large -i a.key --jobs 1");
  await s.ok("verify large --from a.pub --jobs 3", /good signature/);
  await s.fails("verify large --from a.pub --jobs 0", /--jobs/, { code: 2 });
});
