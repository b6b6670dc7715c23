// Slips that a newcomer makes, which must not pass in silence.

import assert from "node:assert/strict";
import { generateAgeIdentity } from "../../lib/entry/age.ts";
import { MasterKey } from "../../mod.ts";
import { Session } from "./session.ts";

async function session() {
  const s = new Session();
  await s.ok(["key", "generate", "--name", "Ann Lee", "--no-passphrase"]);
  await s.ok("key generate --name Bob --no-passphrase -o bob.key");
  s.write("papers/note", "hello");
  return s;
}

Deno.test("a secret key is not exported as if it were the public one", async () => {
  using s = await session();
  await s.fails("key export -o ann.pub", /would hold the secret key/, { code: 2 });
  await s.ok("key export -q -o ann.txt", /warning: this is the secret key, with no passphrase/);
  await s.ok("key export --paper -o sheet.pdf", /a browser needs .html/);
});

Deno.test("a misnamed passphrase does not leave an exported key unprotected", async () => {
  for (const key of [await MasterKey.generate(), generateAgeIdentity()]) {
    for (const slip of ["x", { password: "x" }, { passPhrase: "x" }]) {
      await assert.rejects(async () => await key.export(slip), TypeError);
    }
    await key.export({ passphrase: undefined, note: "x" });
  }
});

Deno.test("convert --recursive takes an encrypted file under any name", async () => {
  using s = await session();
  await s.ok("encrypt papers/note -o papers/taxes.bak");
  await s.ok("convert --recursive papers --out-dir new -r bob.key.pub", /1 of 1 .*1 skipped/);
  assert.equal((await s.ok("decrypt new/taxes.bak.pqs -i bob.key -c")).stdout, "hello");
});

Deno.test("another's signature is not replaced without a word", async () => {
  using s = await session();
  await s.ok("sign --manifest M papers");
  await s.fails("sign --manifest M papers -i bob.key", /--append adds[^]*already exists/);
  await s.ok("sign --manifest M papers -i bob.key -f -q", /no longer has its signature by/);
  await s.ok("sign --manifest M papers -i bob.key -f -q", /^$/);
});

Deno.test("a near miss is told what was probably meant", async () => {
  using s = await session();
  await s.ok("encrypt papers/note bob.key.pub", /bob.key.pub is a public key, and is no reader/);
  await s.fails("encrypt papers -r ann", /did you mean "Ann Lee"\?/);
  await s.ok("encrypt papers --exclude a,b", /--exclude a,b matches nothing/);
  await s.ok("decrypt papers.zip.pqs -o restored", /-x unpacks/);
  await s.fails("verify papers.zip.pqs", /decrypt --check/);
  await s.fails("key revoke", /revocation new/, { code: 2 });
  await s.fails("key restore", /key import/, { input: s.text("bob.key") });
  const input = (await s.ok("key export --mnemonic")).stdout,
    env = { PQSEAL_HOME: `${s.home}/new` };
  await s.fails("decrypt papers.zip.pqs", /keyring has no key of yours/, { env });
  await s.ok("key restore --no-passphrase", /has no name/, { input, env });
  await s.ok("revocation new --reason compromised -o gone", /not revoked yet/);
  await s.ok("revocation import gone", /others do not know yet/);
});
