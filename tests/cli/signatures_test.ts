import assert from "node:assert/strict";
import { decodeDocument, encodeDocument } from "../../formats/base/bson.ts";
import { concat } from "../../formats/base/bytes.ts";
import { Keyring } from "../../lib/keyring/mod.ts";
import { sign } from "../../mod.ts";
import { bytes, sample, text } from "../helpers.ts";
import { person } from "../keys/people.ts";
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

Deno.test("a file that only contains a signed message passes only if that is taken out", async () => {
  using s = new Session();
  for (const { secret, key } of [alice, await person("Sam", { suite: "sare" })]) {
    s.write("a.pub", key.export());
    const block = text(await sign(bytes("old"), { signer: secret, attached: true, armor: true }));
    for (const input of [`echo planted\n${block}`, `${block}x`, block.replace("\n", "\n>")]) {
      s.write("setup.sh", input);
      for (const line of ["verify setup.sh", "verify", "verify --sig setup.sh", "verify --json"]) {
        await s.fails(`${line} --from a.pub`, /rest of it is not signed.*-c/, { input });
      }
      const { stdout } = await s.ok("verify -qc setup.sh --from a.pub", /warning: .*not signed/);
      assert.equal(stdout, "old");
    }
    s.write("setup.sh", `\ufeff \r\n${block}\n\n`);
    assert.equal((await s.ok("verify -q setup.sh --from a.pub", /^$/)).stdout, "old");
  }
});

Deno.test("an unknown field in a SARE signature counts as unsigned content", async () => {
  using s = new Session();
  const { secret, key } = await person("Sam", { suite: "sare" });
  const signature = await sign(bytes("old"), { signer: secret, attached: true });
  const fields = Object.fromEntries(decodeDocument(signature.subarray(12), "it"));
  const planted = encodeDocument({ note: "\necho planted\n", ...fields });
  s.write("setup.sh", concat([signature.subarray(0, 12), planted]));
  s.write("a.pub", key.export());
  await s.fails("verify setup.sh --from a.pub", /rest of it is not signed/);
});
