// Commands that succeed, but perhaps not as the user meant.

import assert from "node:assert/strict";
import { generateAgeIdentity } from "../../lib/entry/age.ts";
import { Keyring } from "../../lib/keyring/mod.ts";
import { decrypt, encrypt } from "../../mod.ts";
import { bytes } from "../helpers.ts";
import { daysFromNow, person } from "../keys/people.ts";
import { hasPty } from "../pty.ts";
import { Session } from "./session.ts";

const ann = await person("Ann"), note = bytes("a note");
const onTerminal = (name, fn) => Deno.test({ name, fn, ignore: !hasPty });

async function annsSession(options = {}) {
  const s = new Session();
  await new Keyring(s.env.PQSEAL_HOME).addSecretKey(ann.secret, { publicKey: ann.key, ...options });
  s.write("note", note);
  s.write("pw", "tall gates\n");
  return s;
}

const silent = async (s, line, options?) =>
  assert.equal((await s.ok(line, undefined, options)).stderr, "");

Deno.test("one passphrase for the key and the file draws a warning", async () => {
  using s = await annsSession({ passphrase: "tall gates", workFactor: 2 });
  await s.ok("encrypt -q note -p --sign --passphrase-file pw", /same passphrase/);
  s.write("old.pqs", await encrypt(note, { to: [ann.key] }));
  await s.ok("convert -q old.pqs -p --passphrase-file pw -o new.pqs", /same passphrase/);
  const env = { PQSEAL_NEW_PASSPHRASE: "blue hens" };
  await silent(s, "encrypt -qf note -p --sign --passphrase-file pw", { env });
});

Deno.test("a passphrase that nothing used draws a warning", async () => {
  using s = await annsSession();
  const env = { PQSEAL_PASSPHRASE: "tall gates" };
  await s.ok("encrypt -q note --passphrase-file pw", /nothing used .* -p encrypts/);
  await s.ok("encrypt -qf note", /nothing used .*PQSEAL_PASSPHRASE/, { env });
  await silent(s, "encrypt -qf note -r ann", { env });
  for (const line of ["decrypt note.pqs -o -", "sign note", "key export --mnemonic"]) {
    await s.ok(`${line} -q --passphrase-file pw`, /nothing used/);
  }
});

Deno.test("no error repeats a passphrase", { ignore: Deno.build.os === "windows" }, async () => {
  using s = await annsSession();
  for (const name of ["PQSEAL_PASSPHRASE", "PQSEAL_NEW_PASSPHRASE"]) {
    const { code, stderr } = await s.shell(
      `export ${name}="$(printf 'velvet\\351')"; pqseal encrypt -p note`,
    );
    assert.deepEqual([code, stderr.includes(name), stderr.includes("velvet")], [1, true, false]);
  }
  const { stderr } = await s.fails("encrypt -p note --passphrase-file velvet", /no such file/);
  assert.doesNotMatch(stderr, /velvet/);
});

Deno.test("a name that says another format draws a warning", async () => {
  using s = await annsSession();
  await s.ok("encrypt -q note -o a.age", /--format age/);
  await s.ok("encrypt -q note --format age -a -o a.pqs.asc", /--format pqseal/);
  await s.ok("convert -q a.age -r ann -o a.gpg", /gpg cannot open/);
  await s.ok("sign -q note -o note.asc", /-a writes text/);
  await s.ok("decrypt -q a.age -o plain.pqs", /holds plaintext/);
  await s.ok("envelope pack -q note -o parcel.pqs", /holds plaintext/);
  await silent(s, "encrypt -q note -a -o b.pqs.asc");
  await silent(s, "encrypt -q note -o b.bin");
});

Deno.test("a classical key draws a warning wherever it is taken into use", async () => {
  using s = new Session();
  const identity = generateAgeIdentity({ postQuantum: false });
  s.write("old.key", await identity.export());
  await s.ok("key import -q old.key --as old", /not post-quantum/);
  await s.ok("key default -q old", /not post-quantum/);
  await s.ok("encrypt -q", /not post-quantum/, { input: "x" });
  await s.ok(["recipient", "add", "-q", identity.publicKey.export().trim()], /not post-quantum/);
});

Deno.test("a key that expires within 30 days draws a warning", async () => {
  for (const [days, expected] of [[29, /expires on/], [31, /^$/]]) {
    const publicKey = await ann.certified({ expires: daysFromNow(days) });
    using s = await annsSession({ publicKey });
    await s.ok("encrypt -q note -r ann", expected);
    await s.ok("sign -q note", expected);
    let said = "";
    await encrypt(note, { to: [publicKey], onWarning: (message) => said += message });
    assert.match(said, expected);
  }
});

Deno.test("convert --sign says what nobody vouched for", async () => {
  using s = await annsSession();
  const stranger = await person("Eve"), to = [ann.key];
  s.write("a.pqs", await encrypt(note, { to, comment: "I owe Eve" }));
  s.write("b.pqs", await encrypt(note, { to, signer: stranger.secret }));
  s.write("c.pqs", await encrypt(note, { to, signer: ann.secret }));
  await s.ok("convert -q a.pqs -r ann --sign -o a2", /not signed[^]*comment.*I owe Eve/);
  await s.ok("convert -q b.pqs -r ann --sign -o b2", /nobody vouched/);
  assert.doesNotMatch((await s.ok("convert -q c.pqs -r ann --sign -o c2")).stderr, /vouched/);
});

Deno.test("convert keeps armor in place, and only there", async () => {
  using s = await annsSession();
  s.write("a.pqs", await encrypt(note, { to: [ann.key], armor: true }));
  await s.ok("convert a.pqs -r ann -o b.pqs");
  await s.ok("convert a.pqs -r ann -o a.pqs -f");
  assert.deepEqual([s.text("a.pqs").slice(0, 7), s.text("b.pqs").slice(0, 7)], [
    "-----BE",
    "PQSEALE",
  ]);
});

Deno.test("a passphrase that fails with an unseen space gets a hint", async () => {
  using s = new Session();
  s.write("a.pqs", await encrypt(note, { passphrase: "tall gates", workFactor: 2 }));
  const given = (PQSEAL_PASSPHRASE) => ({ env: { PQSEAL_PASSPHRASE } });
  await s.fails("decrypt a.pqs", /hint: .*trailing space/, given("tall gates "));
  await s.fails("decrypt a.pqs", /hint: .*no-break space/, given("tall\u00a0gates"));
  await s.fails("decrypt a.pqs", /^pqseal: /, given("tall gatez"));
});

onTerminal("a file's passphrase is asked three times, in every format", async () => {
  using s = new Session();
  const typing = (...answers) => answers.map((answer) => ["Passphrase for", answer]);
  for (const format of ["pqseal", "age", "sare", "pqc"]) {
    s.write("a", await encrypt(note, { passphrase: "right", workFactor: 2, format }));
    const { code } = await s.onTerminal("decrypt a -fo out", typing("no", "no", "right"));
    assert.deepEqual([code, s.text("out")], [0, "a note"]);
  }
  assert.equal((await s.onTerminal("decrypt a -fo out", typing("1", "2", "3"))).code, 1);
});

onTerminal(
  "an empty new passphrase offers a generated one, and a weak one is called so",
  async () => {
    using s = await annsSession();
    const { transcript } = await s.onTerminal("encrypt -p note", [["New pass", ""], ["[Y/n]", ""]]);
    const passphrase = /Generated: ((\w+-){11}\w+)/.exec(transcript)[1];
    assert.deepEqual((await decrypt(s.read("note.pqs"), { passphrase })).data, note);
    assert.equal(
      (await s.onTerminal("encrypt -fp note", [["New pass", ""], ["[Y/n]", "n"]])).code,
      1,
    );
    for (const [typed, weak] of [["password123456", true], ["tall gates hum loudly", false]]) {
      const run = await s.onTerminal("encrypt -fp note", [["New pass", typed], ["Repeat", typed]]);
      assert.deepEqual([run.code, /is weak/.test(run.transcript)], [0, weak]);
    }
  },
);

Deno.test("a secret that is typed in place of a name is not repeated", async () => {
  using s = await annsSession();
  const file = await ann.secret.export(), words = await ann.secret.toMnemonic();
  const body = file.split("\n")[2];
  const lines = [
    [body, "qcrypto", "decrypt", "--in", "note", "--out", "o", `--key=${file}`],
    [words.slice(0, 20), "inspect", words],
    ["velvet", "-d", "--password", "velvet", "note"],
  ];
  for (const [secret, ...line] of lines) {
    const { code, stdout, stderr } = await s.run(line);
    assert.ok(code > 0 && !(stdout + stderr).includes(secret), stdout + stderr);
  }
});

Deno.test("--force keeps a key's words, and another tool's secret key", async () => {
  using s = await annsSession();
  await s.ok("key export --mnemonic -o words");
  s.write("id", "-----BEGIN OPENSSH PRIVATE KEY-----\nAAAA\n");
  for (const name of ["words", "id"]) await s.fails(`encrypt note -fo ${name}`, /a secret key/);
});

Deno.test("verify does not pretend to write the message of a detached signature", async () => {
  using s = await annsSession();
  await s.ok("sign note");
  for (const flag of ["-c", "-fo pw"]) await s.fails(`verify note ${flag}`, /detached/);
});
