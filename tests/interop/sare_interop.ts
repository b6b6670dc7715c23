import assert from "node:assert/strict";
import { masterKeyId } from "../../lib/entry/sare.ts";
import { decrypt, encrypt, MasterKey, sign } from "../../mod.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, refuses, sample } from "../helpers.ts";
import { runInPty } from "../pty.ts";
import { installSare } from "./peers/sare.ts";

const peer = await installSare();
const passphrase = "correct horse";
const confirmed = (prompt, answer) => [[prompt, answer], ["Confirm (y/N): ", "y"]];

/** Runs the real SARE with its keys in the session's `.sare`, and gives what it showed. */
async function sare(session, line, answers = []) {
  const options = { answers, cwd: session.folder, env: peer.env(session.folder) };
  return (await runInPty([peer.cli, ...line.split(" ")], options)).transcript;
}

/** Puts one of our keys where SARE looks for its own. */
async function install(session, key, options) {
  const id = masterKeyId(key), { fingerprint } = key.publicKey;
  const certificate = await key.certify({ name: "Alice", expires: new Date("2090-01-01") });
  session.write(`.sare/private_keys/MASTER_${id}.pem`, await key.export(options));
  session.write(`.sare/public_keys/PUB_${fingerprint}.pem`, key.publicKey.export() + certificate);
  const pair = { public_key_id: fingerprint, revocation_certificate_id: fingerprint };
  session.write(".sare/saredb.json", JSON.stringify({ key_associations: { [id]: pair } }));
  return id;
}

Deno.test("SARE opens our protected key, and derives the same names and words", async () => {
  using session = new Session();
  const key = await MasterKey.generate({ suite: "sare" });
  const id = await install(session, key, { passphrase });
  const shown = await sare(session, `masterkey export ${id}`, [["passphrase: ", passphrase]]);
  for (const expected of [id, key.publicKey.fingerprint, "2090-01-01", await key.toMnemonic()]) {
    assert.ok(shown.includes(expected), shown);
  }
});

Deno.test("SARE verifies our certificates and signatures", async () => {
  using session = new Session();
  await session.ok("sare-cli masterkey generate --unencrypted-keyfiles --name Alice --expires 1y");
  await session.ok("key public -o alice.pem");
  const comment = confirmed("for this recipient: ", "none");
  assert.match(await sare(session, "recipient add alice.pem", comment), /Verified: Yes/);

  // SARE has no command that reads a revocation, but it checks any certificate beside a key.
  const revocation = (await session.ok("revocation new --reason compromised")).stdout;
  const [key] = session.text("alice.pem").split(/(?=-----BEGIN SARE VALIDATION)/);
  session.write("revoked.pem", key + revocation.replaceAll("REVOCATION", "VALIDATION"));
  assert.match(await sare(session, "recipient add revoked.pem", comment), /Verified: Yes/);

  session.write("a", sample(100_000));
  await session.ok("sare-cli signature generate a a.sig");
  assert.match(await sare(session, "signature verify a.sig a"), /is VALID/);
  assert.match(await sare(session, "signature verify a.sig alice.pem"), /is INVALID/);
  const signer = await MasterKey.generate({ suite: "sare" });
  session.write("b", sample(50));
  session.write("b.sig", await sign(sample(50), { signer, attached: true }));
  assert.match(await sare(session, "signature verify b.sig b"), /is VALID/);
});

Deno.test("SARE opens our files at exactly the sizes that we do not warn of", async () => {
  using session = new Session();
  const key = await MasterKey.generate({ suite: "sare" });
  const signer = await MasterKey.generate({ suite: "sare" });
  const id = await install(session, key);
  const locked = { format: "sare", passphrase, workFactor: 10 }, to = [key.publicKey];
  for (const options of [{ to }, { to, signer }, locked, { ...locked, signer }]) {
    for (const size of [0, 1, 2031, 2032, 2033, 2047, 2048]) {
      let warned = false;
      const onWarning = (message) => warned ||= message.includes("cannot");
      session.write("in", await encrypt(sample(size), { ...options, onWarning }));
      const answers = options.to ? [] : [["passphrase for the file: ", passphrase]];
      const shown = await sare(session, `decrypt in out --masterkey-id ${id}`, answers);
      assert.match(shown, warned ? /panicked/ : /successfully decrypted/);
      if (!warned) assertBytes(session.read("out"), sample(size));
    }
  }
});

Deno.test("we take over a folder that SARE made, and read what it writes", async () => {
  using session = new Session();
  const made = await sare(session, "masterkey generate", [
    ...confirmed("Full Name: ", "Alice"),
    ...confirmed("Email: ", "alice@example.org"),
    ...confirmed("Key is valid for?", "1y"),
    ["Enter your passphrase: ", passphrase],
  ]);
  const id = /Master Key ID: (\w+)/.exec(made)[1];
  const [kept, removed] = [
    await MasterKey.generate({ suite: "sare" }),
    await MasterKey.generate({ suite: "sare" }),
  ];
  for (const { publicKey } of [kept, removed]) {
    session.write("friend.pem", publicKey.export());
    await sare(session, "recipient add friend.pem", confirmed("for this recipient: ", "work"));
  }
  await sare(session, `recipient remove ${removed.publicKey.fingerprint.slice(0, 10)}`);

  const env = { PQSEAL_PASSPHRASE: passphrase }, unlock = [["passphrase: ", passphrase]];
  await session.ok("key import .sare", /imported the key .*Alice/, { env });
  const recipients = JSON.parse((await session.ok("recipient list --json")).stdout);
  assert.deepEqual(
    recipients.map(({ fingerprint, comment }) => [fingerprint, comment]),
    [[kept.publicKey.fingerprint, "work"]],
  );
  const [own] = session.list(".sare/public_keys");
  assertBytes((await session.ok("key public")).data, session.read(`.sare/public_keys/${own}`));

  session.write("a", sample(100_000));
  await sare(session, `signature generate a a.sig --masterkey-id ${id}`, unlock);
  await session.ok("sare-cli signature verify a.sig a", /good signature.*Alice/);
  await sare(session, "encrypt symmetric a a.sare", [["symmetric encryption: ", passphrase]]);
  await session.ok("sare-cli decrypt a.sare b", undefined, { env });
  assertBytes(session.read("b"), sample(100_000));

  const to = `--recipient ${kept.publicKey.fingerprint} --masterkey-id ${id}`;
  assert.match(await sare(session, `encrypt asymmetric a lost ${to}`, unlock), /successfully/);
  await refuses(() => decrypt(session.read("lost"), { keys: [kept] }), "malformed", /no data/);
  await session.ok(`revocation import .sare/revocations/${session.list(".sare/revocations")[0]}`);
  await session.fails("verify a", /revoked/);
});
