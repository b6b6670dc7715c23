import assert from "node:assert/strict";
import { parseExpiry } from "../../lib/cli/args/expiry.ts";
import { Keyring } from "../../lib/keyring/mod.ts";
import { masterKeyId } from "../../lib/schemes/sare/keys.ts";
import { MasterKey, PublicKey } from "../../mod.ts";
import { refuses } from "../helpers.ts";
import { daysFromNow, manglings, person } from "../keys/people.ts";
import { hasPty } from "../pty.ts";
import { Session } from "./session.ts";

const alice = await person("Alice");

Deno.test("ten commands at once lose no entry", async () => {
  using s = new Session();
  for (let i = 0; i < 5; i++) s.write(`${i}.pub`, (await MasterKey.generate()).publicKey.export());
  await Promise.all([0, 1, 2, 3, 4].flatMap((i) => [
    s.ok(`recipient add ${i}.pub --as friend${i}`),
    s.ok(`key generate --no-passphrase --name me${i}`),
  ]));
  const keyring = new Keyring(s.env.PQSEAL_HOME);
  assert.equal(new Set((await keyring.list()).flatMap(({ answersTo }) => answersTo)).size, 10);
  for (let i = 0; i < 5; i++) await keyring.secretKey(`me${i}`);
});

Deno.test("a kill at any moment of writing leaves the keyring usable and unlocked", async () => {
  using s = new Session();
  const keyring = new Keyring(s.env.PQSEAL_HOME);
  await keyring.addSecretKey(alice.secret);
  let killed = 0;
  for (const changes of [1, 5, 9, 13, 17, 21]) {
    const watcher = Deno.watchFs(keyring.path);
    const child = s.spawn("key generate --no-passphrase"), ended = child.output();
    await child.stdin.close();
    const killing = (async () => {
      let seen = 0;
      for await (const { kind } of watcher) {
        if (kind === "access" || ++seen !== changes) continue;
        try {
          child.kill("SIGKILL");
        } catch {
          // It was quicker.
        }
      }
    })();
    const { signal } = await ended;
    if (signal) killed++;
    watcher.close();
    await killing;
    for (const { fingerprint } of await keyring.list()) await keyring.secretKey(fingerprint);
  }
  assert.ok(killed > 0 || Deno.build.os !== "linux");
  await s.ok("key rebuild");
  for (const { fingerprint } of await keyring.list()) await keyring.secretKey(fingerprint);
  assert.equal((await keyring.defaultKey()).fingerprint, alice.fingerprint);
});

Deno.test("a key as files: made, renewed, kept from harm, and imported", async () => {
  using s = new Session();
  await s.ok(
    "key generate --no-passphrase --name Carol --expires 1d -o c.key",
    /c\.key\.revocation/,
  );
  assert.deepEqual(s.list("../home"), []);
  if (Deno.build.os !== "windows") assert.equal(Deno.statSync(s.path("c.key")).mode & 0o777, 0o600);
  await s.fails("key generate --no-passphrase -o c.key", /a secret key/);
  await s.ok("key renew c.key --expires 2y");
  const { validation } = await PublicKey.parse(s.read("c.key.pub"));
  assert.ok(validation.name === "Carol" && validation.expires > daysFromNow(700));

  s.write("both", s.text("c.key") + s.text("c.key.pub"));
  await s.fails("key passphrase both --no-passphrase", /the rest would be lost/);
  await s.ok("key import both", /imported the key Carol/);
  s.write("c.key.pub", await alice.secret.export());
  await s.fails("key renew c.key", /holds something other than this key/);
});

Deno.test("a passphrase is changed and removed, and importing again does not", async () => {
  using s = new Session();
  const keyring = new Keyring(s.env.PQSEAL_HOME);
  await keyring.addSecretKey(alice.secret, {
    passphrase: " old ",
    workFactor: 2,
    publicKey: alice.key,
  });
  s.write("old", manglings(" old \nsecond line\n").find(([name]) => name === "UTF-16")[1]);
  s.write("a.key", await alice.secret.export());
  await s.ok("key import a.key", /already/);
  await s.fails("key passphrase --passphrase-file old", /PQSEAL_NEW_PASSPHRASE/);
  await s.ok("key passphrase --passphrase-file old --new-passphrase-file -", /new passphrase/, {
    input: "\ufeffnew \r\n",
  });
  await refuses(() => keyring.secretKey("alice"), "wrong-passphrase");
  await s.ok("key passphrase --no-passphrase", /no passphrase/, {
    env: { PQSEAL_PASSPHRASE: "new " },
  });
  await keyring.secretKey("alice");
});

Deno.test("restoring keeps a sound key's passphrase, and replaces a damaged file", async () => {
  using s = new Session();
  const keyring = new Keyring(s.env.PQSEAL_HOME), input = await alice.secret.toMnemonic();
  await keyring.addSecretKey(alice.secret, { passphrase: "a", workFactor: 2 });
  await s.ok("key restore --no-passphrase", /already; --force/, { input });
  await refuses(() => keyring.secretKey(alice.fingerprint), "wrong-passphrase");
  await s.ok("key restore --no-passphrase --force", /restored/, { input });
  await keyring.secretKey(alice.fingerprint);

  s.write(`../home/keyring/secret/${alice.fingerprint}.pem`, "x");
  await s.fails("encrypt", /cannot encrypt to your default key/);
  await s.ok("key restore --no-passphrase", /restored/, { input });
  await s.ok("encrypt");
  const { stderr } = await s.fails(["key", "import", input], /key restore/, { code: 2 });
  assert.ok(!stderr.includes(input.slice(0, 20)));
});

Deno.test("restoring and renewing drop no name or expiry that they were not told to", async () => {
  using s = new Session();
  const shared = await alice.certified({ expires: daysFromNow(9) });
  const input = await alice.secret.toMnemonic(), keyring = new Keyring(s.env.PQSEAL_HOME);
  s.write("a.pub", shared.export());
  await s.ok("key restore --no-passphrase -o a --force", undefined, { input });
  assert.equal(s.text("a.pub"), shared.export());

  await s.ok("key restore --no-passphrase", undefined, { input });
  await s.fails("key renew", /no certificate here/);
  await s.ok("recipient add a.pub");
  await s.ok("key restore --no-passphrase --email a@example.org", undefined, { input });
  const { name, expires } = (await keyring.publicKey("a@example.org")).validation;
  assert.deepEqual([name, expires], ["Alice", shared.validation.expires]);
  await s.ok("key renew ./a --expires 1d");
  assert.ok((await keyring.publicKey("alice")).validation.expires < daysFromNow(2));
});

Deno.test("key default chooses the key, and its age identity comes with a warning", async () => {
  using s = new Session();
  const keyring = new Keyring(s.env.PQSEAL_HOME);
  await keyring.addSecretKey(await MasterKey.generate());
  await keyring.addSecretKey(alice.secret, { publicKey: alice.key });
  await s.ok("key default alice", /is now Alice/);
  assert.equal((await keyring.defaultKey()).fingerprint, alice.fingerprint);
  await s.ok("key export --format age", /warning: .*pqseal's files as well/);
});

Deno.test("a protected key from a SARE folder is found by its master key id", async () => {
  using s = new Session();
  const key = await MasterKey.generate({ suite: "sare" }), id = masterKeyId(key);
  s.write(
    `sare/private_keys/MASTER_${id}.pem`,
    await key.export({ passphrase: "a", workFactor: 2 }),
  );
  const env = { PQSEAL_PASSPHRASE: "a" };
  await s.ok("key import sare", /imported/, { env });
  assert.equal((await s.ok(`key public ${id}`)).stdout, key.publicKey.export());
  await new Keyring(s.env.PQSEAL_HOME).addRecipient(key.publicKey, { alias: "old" });
  await s.ok("key import sare", /the key old .*already/, { env });
});

Deno.test("a damaged index stops the keyring, but no key file, until it is rebuilt", async () => {
  using s = new Session();
  await new Keyring(s.env.PQSEAL_HOME).addSecretKey(alice.secret, { publicKey: alice.key });
  s.write("../home/keyring/index.json", "{");
  s.write("a.pub", alice.key.export());
  await s.fails("key generate --no-passphrase", /is damaged.*key rebuild/);
  await s.ok("encrypt -r a.pub");
  await s.ok("key rebuild", /is kept as[^]*keys listed: 1/);
  const { stdout } = await s.ok("key list --json");
  assert.deepEqual(JSON.parse(stdout).map((key) => [key.name, key.default]), [["Alice", true]]);
  assert.doesNotMatch(stdout, /seed|MASTER|[\w+/]{65}/);
});

Deno.test("--expires takes a span, a day or never", () => {
  const now = new Date("2031-01-31T12:00:00Z"),
    day = (text) => parseExpiry(text, now)?.toISOString().slice(0, 13);
  assert.deepEqual(["1d", "2W", "1m", "2y", "2031-01-31", "Never"].map(day), [
    "2031-02-01T12",
    "2031-02-14T12",
    "2031-02-28T12",
    "2033-01-31T12",
    "2031-01-31T23",
    undefined,
  ]);
  for (const bad of ["", "0d", "2", "2031-02-30", "2031-01-30", "soon"]) {
    assert.throws(() => day(bad), /--expires/);
  }
});

Deno.test("--force replaces no secret key, nor the files that go with it", async () => {
  using s = new Session();
  await s.ok("key generate --no-passphrase -o a");
  s.write("locked", await alice.secret.export({ passphrase: "a", workFactor: 2 }));
  s.write("b.pub", s.read("a"));
  const contents = () => s.list().map((name) => s.text(name));
  const before = contents(), input = await alice.secret.toMnemonic();
  for (const command of ["generate", "restore"]) {
    for (const name of ["a", "locked", "b"]) {
      await s.fails(`key ${command} --no-passphrase --force -o ${name}`, /a secret key/, { input });
    }
  }
  assert.deepEqual(contents(), before);

  s.write("a", "no longer a key");
  await s.fails("key restore --no-passphrase -o a", /already exists/, { input });
  await s.ok("key restore --no-passphrase --force -o a", /restored/, { input });
  assert.equal((await PublicKey.parse(s.read("a.pub"))).fingerprint, alice.fingerprint);
});

Deno.test("an address with no @ gets a warning from each command that takes one", async () => {
  using s = new Session();
  const input = await alice.secret.toMnemonic(), warning = /warning: .*example\.org.* has no @/;
  const lines = [
    "key generate --no-passphrase",
    "key restore --no-passphrase",
    "key renew",
    "sare-cli masterkey generate --unencrypted-keyfiles",
  ];
  for (const line of lines) await s.ok(`${line} --email example.org`, warning, { input });
  for (const line of ["key renew", "key renew --email a@example.org", "key renew --email="]) {
    assert.doesNotMatch((await s.ok(line)).stderr, /no @/);
  }
});

Deno.test("so does one that is typed at the prompt", { ignore: !hasPty }, async () => {
  using s = new Session();
  const { code, transcript } = await s.onTerminal("key generate --no-passphrase --name A", [
    ["Email", "example.org"],
  ]);
  assert.equal(code, 0, transcript);
  assert.match(transcript, /has no @/);
});
