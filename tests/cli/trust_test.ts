import assert from "node:assert/strict";
import { Keyring } from "../../lib/keyring/mod.ts";
import { toAgeRecipient } from "../../lib/schemes/age/keys.ts";
import { encrypt, sign } from "../../mod.ts";
import { bytes } from "../helpers.ts";
import { builtAround, daysFromNow, person } from "../keys/people.ts";
import { Session } from "./session.ts";

const bob = await person("Bob"), mallory = await person("Bob"), data = bytes("a letter");

Deno.test("two keyrings: exchange, signed encryption, loss, restoring and revocation", async () => {
  using a = new Session();
  using b = new Session();
  const made = await a.ok("key generate --name Alice --expires 2y --no-passphrase");
  const [, spare] = /until it is imported, is (.*)/.exec(made.stderr);
  await b.ok("key generate --name Bob --no-passphrase");
  b.write("alice.pub", (await a.ok("key public")).stdout);
  await b.ok("recipient add alice.pub", /added Alice/);
  await a.ok("recipient add -", /added Bob/, { input: (await b.ok("key public")).stdout });

  a.write(
    "to-alice.pqs",
    (await b.ok("encrypt -r alice --sign", /for Alice/, { input: "hi" })).data,
  );
  b.write("to-bob.pqs", (await a.ok("encrypt -r bob --sign", /for Bob/, { input: "ho" })).data);
  assert.match((await a.ok("inspect to-alice.pqs")).stdout, /Alice \(/);

  const words = (await a.ok("key export --mnemonic")).stdout;
  await a.fails("key remove alice", /--yes/);
  await a.ok("key remove alice --yes");
  await a.fails("decrypt to-alice.pqs", /no secret key/);
  await a.ok("key restore --no-passphrase", /restored/, { input: words.toUpperCase() });
  assert.equal((await a.ok("decrypt to-alice.pqs --from bob -o -", /signed by Bob/)).stdout, "hi");

  for (const side of [a, b]) await side.ok(["revocation", "import", spare], /revoked Alice/);
  await b.ok("recipient add alice.pub", /the key is revoked/);
  for (const who of ["alice", "alice.pub"]) await b.fails(`encrypt -r ${who}`, /is revoked/);
  await b.fails("decrypt to-bob.pqs", /is revoked.*--ignore-signer/);
  const opened = await b.ok("decrypt to-bob.pqs --ignore-signer -o -", /nothing was verified/);
  assert.equal(opened.stdout, "ho");
  await a.fails("sign", /is revoked/);
  await a.fails("key renew", /is revoked/);
  await a.ok("key public --format age", /is revoked, which age cannot tell/);
  assert.equal((await a.ok("decrypt to-alice.pqs -o -")).stdout, "hi");
});

Deno.test("a revoked or expired key is refused as an age recipient too", async () => {
  using s = new Session();
  const keyring = new Keyring(s.env.PQSEAL_HOME), line = toAgeRecipient(bob.key).export();
  await keyring.addRecipient(await bob.certified({ expires: daysFromNow(-1) }));
  const added = await s.ok(["recipient", "add", line.trim(), "--as", "short"], /is expired/);
  assert.doesNotMatch(added.stderr, /another key/);
  await s.fails(["encrypt", "-r", line.trim()], /expired on/);
  await keyring.addCertificates(await bob.revocation());
  s.write("list", line);
  await s.fails("encrypt -R list", /is revoked/);
  assert.match((await s.ok("recipient list")).stdout, /short: age \w+, revoked/);
});

Deno.test("a revocation in a file counts when the file has the key's name", async () => {
  using s = new Session();
  await new Keyring(s.env.PQSEAL_HOME).addRecipient(bob.key);
  s.write("bob", (await bob.revoked()).export());
  await s.fails("encrypt -r bob", /is revoked/);
});

Deno.test("a key that claims another's name is never shown or taken as that key", async () => {
  using s = new Session();
  const keyring = new Keyring(s.env.PQSEAL_HOME);
  await keyring.addRecipient(bob.key);
  s.write("new.pub", mallory.key.export());
  s.write("a.sig", await sign(data, { signer: mallory.secret, attached: true }));
  await s.ok("recipient add new.pub", /already belongs to another key/);
  const { stdout, stderr } = await s.ok("verify a.sig --json", /claims another key's name/);
  assert.doesNotMatch(stdout + stderr, /Bob/);
  await s.fails("verify a.sig --from bob", /not the one required/);
  s.write("bob", mallory.key.export());
  await s.fails("encrypt -r bob", /both a key file and a key in the keyring/);
  await keyring.removeRecipient("bob");
  const alone = await s.ok("verify a.sig --json");
  assert.doesNotMatch(alone.stdout + alone.stderr, /Bob/);
});

Deno.test("control characters in names and comments are escaped wherever they show", async () => {
  using s = new Session();
  const nasty = "Eve\x1b[2J\r\n\u202e\x9b",
    eve = await person(nasty),
    options = { signer: eve.secret, comment: nasty };
  const keyring = new Keyring(s.env.PQSEAL_HOME);
  await keyring.addSecretKey(eve.secret, { publicKey: eve.key, comment: nasty });
  s.write("a.sig", await sign(data, { ...options, attached: true }));
  s.write("a.pqs", await encrypt(data, { ...options, to: [eve.key] }));
  s.write("eve.pub", (await eve.revoked()).export());
  for (
    const line of [
      "key list",
      "verify a.sig --json",
      "decrypt a.pqs",
      "inspect eve.pub",
      "revocation import eve.pub",
      "revocation list",
      "encrypt",
    ]
  ) {
    const { stdout, stderr } = await s.run(line);
    assert.match(stdout + stderr, /Eve\\u001b/, line);
    assert.doesNotMatch((stdout + stderr).replaceAll("\n", ""), /[\p{Cc}\u202e]/u, line);
  }
});

Deno.test("a forged key around an age recipient draws a warning, and does not block it", async () => {
  using s = new Session();
  await new Keyring(s.env.PQSEAL_HOME).addRecipient(bob.key);
  s.write("forged.pub", (await builtAround(bob.key, { revoked: true })).export());
  s.write("list", toAgeRecipient(bob.key).export());
  await s.ok("revocation import forged.pub", /Bob .* has the same encryption subkey/);
  await s.ok("recipient add forged.pub", /of that key only/);
  await s.ok("encrypt -R list", undefined, { input: "hi" });

  const env = { PQSEAL_HOME: s.path("other") };
  await s.ok("recipient add list --as bob", undefined, { env });
  await s.ok("recipient add forged.pub", /bob .* is revoked too/, { env });
});

Deno.test("importing a revocation renames no key", async () => {
  using s = new Session();
  const keyring = new Keyring(s.env.PQSEAL_HOME), ann = await person("Ann");
  for (const key of [bob.key, ann.key]) await keyring.addRecipient(key);
  const renamed = (who, name) => who.certified({ name, created: daysFromNow(1) });
  const riders = [await renamed(ann, "Boss"), await renamed(bob, "Chief")];
  s.write("mail", riders.map((key) => key.export()).join("") + await bob.revocation());
  await s.ok("revocation import mail", /revoked Bob/);
  const entries = (await keyring.list()).map(({ name, revoked }) => [name, revoked]);
  assert.deepEqual(entries, [["Bob", true], ["Ann", false]]);
});

Deno.test("a revocation inside a secret key file counts", async () => {
  using s = new Session();
  s.write("open.key", await bob.secret.export() + await bob.revocation());
  const locked = await bob.secret.export({ passphrase: "p", workFactor: 1 });
  s.write("locked.key", locked + await bob.revocation());
  s.env.PQSEAL_PASSPHRASE = "p";
  for (const name of ["open.key", "locked.key"]) await s.fails(`sign -i ${name}`, /is revoked/);
  await s.ok("key import locked.key", /is revoked/);
  await s.fails("encrypt", /is revoked/);
  s.env.PQSEAL_HOME = s.path("other");
  s.write("bob.pub", bob.key.export());
  await s.ok("revocation import open.key", /revoked/);
  await s.fails("encrypt -r bob.pub", /is revoked/);
});
