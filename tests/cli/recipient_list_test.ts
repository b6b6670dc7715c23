import assert from "node:assert/strict";
import { toAgeRecipient } from "../../lib/entry/age.ts";
import { Keyring } from "../../lib/keyring/mod.ts";
import { decrypt, parsePublicKeys, PublicKey, sign } from "../../mod.ts";
import { bytes, refuses } from "../helpers.ts";
import { person } from "../keys/people.ts";
import { Session } from "./session.ts";

const [ann, bob, eve] = await Promise.all(
  ["Ann", "Bob", "Eve"].map((name) => person(name, { email: `${name.toLowerCase()}@example.org` })),
);
const ageOf = ({ key }) => toAgeRecipient(key).export().trim();
const oneLine = ({ key }) => key.export().replaceAll("\n", " ");

async function sessionKnowing(...people) {
  const s = new Session();
  for (const { key } of people) await new Keyring(s.env.PQSEAL_HOME).addRecipient(key);
  return s;
}

async function readersOf(file: Uint8Array) {
  const names = [];
  for (const { secret, key } of [ann, bob, eve]) {
    await decrypt(file, { keys: [secret] }).then(() => names.push(key.validation.name), () => {});
  }
  return names.join();
}

Deno.test("a key that is commented out is no reader, in the library too", async () => {
  const lists = [`# ${oneLine(eve)}\n`, eve.key.export().replace(/^(?=.)/gm, "  #")];
  for (const gone of lists) {
    const keys = await parsePublicKeys(gone + ann.key.export());
    assert.deepEqual(keys.map((key) => key.fingerprint), [ann.fingerprint]);
    assert.equal((await PublicKey.parse(gone + ann.key.export())).fingerprint, ann.fingerprint);
    await refuses(() => parsePublicKeys(gone), "malformed", /comments/);
  }
  await refuses(() => parsePublicKeys(`Ann # not ${oneLine(eve)}`), "malformed", /after a #/);
});

Deno.test("beside a sound key, whatever looks like a key and is unusable is refused", async () => {
  const damaged = [
    ageOf(bob).slice(1),
    bob.secret.publicKey.export().replace("-----BEGIN", "----BEGIN"),
    bob.secret.publicKey.export().replaceAll("PQSEAL", "PGP"),
    bob.secret.publicKey.export().split("\n").slice(1, -2).join("\n"),
    "sk-ssh-ed25519@openssh.com AAAAGnNr",
  ];
  for (const text of damaged) {
    await assert.rejects(parsePublicKeys(`${ann.key.export()}${text}\n`), /line \d+/);
  }
});

Deno.test("a list takes names, addresses and fingerprints, and reports every other line", async () => {
  using s = await sessionKnowing(ann, bob);
  const run = async (list: string) => {
    s.write("list", list);
    const { data, stderr } = await s.ok("encrypt -q -R list", undefined, { input: "x" });
    return [await readersOf(data), stderr];
  };
  assert.deepEqual(await run("# team\r\nann # lead\r\n\r\nB <bob@example.org>\r\n"), [
    "Ann,Bob",
    "",
  ]);
  assert.deepEqual(await run(`${bob.fingerprint}\nEve\n${eve.key.export()}`), ["Bob,Eve", ""]);
  const [readers, said] = await run("Ann\nCarol\nhunter2 is mine\n");
  assert.equal(readers, "Ann");
  assert.match(said, /line 2 \("Carol"\) is neither[^]*line 3 is neither/);

  for (const line of ["carol@example.org", eve.fingerprint, "eve.pub"]) {
    s.write("list", `Ann\n${line}\n`);
    await s.fails("encrypt -R list", /line 2 .*names no key/);
  }
  s.write("list", ann.key.export() + await eve.secret.export());
  await s.fails("encrypt -R list", /secret key/);
});

Deno.test("a key inside a mail works, and the names in the mail are no readers", async () => {
  using s = await sessionKnowing(ann, bob);
  const head = `Date: Mon\nFrom: e@example.org\nTo: Carol,\n Bob <bob@example.org>\nDKIM: b=\n ${
    "Ab9/".repeat(16)
  }\n\n`;
  const body = `My key:\n${eve.key.export()}\nRegards\nAnn\noffice@example.org\n${
    "AB12".repeat(10)
  }\n`;
  const pgp = "-----BEGIN PGP PUBLIC KEY BLOCK-----\nmQ==\n-----END PGP PUBLIC KEY BLOCK-----\n";
  for (const mail of [head + body + pgp, body]) {
    s.write("mail", mail);
    const { data } = await s.ok("encrypt -R mail", /adds no reader/, { input: "x" });
    assert.equal(await readersOf(data), "Eve");
  }
  s.write("list", `the team\nAnn\n${eve.key.export()}`);
  await s.ok("encrypt -R list", /makes Ann .* a reader/, { input: "x" });
});

Deno.test("a fingerprint or an age recipient never means a file", async () => {
  using s = await sessionKnowing();
  s.write("tool", "x");
  s.write("tool.sig", await sign(bytes("x"), { signer: eve.secret }));
  for (const name of [ann.fingerprint, ann.fingerprint.slice(0, 8).toLowerCase()]) {
    s.write(name, eve.key.export());
    await s.fails(`verify tool --from ${name}`, /never means a file/);
    await s.fails(`encrypt tool -r ${name}`, /never means a file/);
    await s.ok(`verify tool --from ./${name}`);
  }
  for (const line of ["recipient add", "encrypt tool -R"]) {
    await s.fails(`${line} ${ann.fingerprint}`, /never means a file/, { code: 2 });
  }
  s.write(ann.fingerprint, await eve.secret.export());
  await s.fails(`sign tool -i ${ann.fingerprint} -o other`, /never means a file/);
  s.write(eve.fingerprint, eve.key.export());
  await s.ok(`verify tool --from ${eve.fingerprint}`);

  const { generateAgeIdentity } = await import("../../lib/entry/age.ts");
  const identity = generateAgeIdentity({ postQuantum: false });
  const recipient = identity.publicKey.export().trim();
  s.write(recipient, eve.key.export());
  const { data } = await s.ok(`encrypt -r ${recipient}`, undefined, { input: "x" });
  await decrypt(data, { keys: [identity] });
});

Deno.test("keys that a pattern put after -r are refused, unless they are marked as files", async () => {
  using s = await sessionKnowing();
  s.write("a.pub", ann.key.export());
  s.write("b.pub", bob.key.export());
  s.write("note", `Dear Ann, Bob's key is\n${bob.key.export()}`);
  for (const line of ["encrypt note -r a.pub b.pub", "encrypt -R a.pub b.pub note"]) {
    await s.fails(line, /b\.pub would not be a reader/, { code: 2 });
  }
  await s.fails("convert note -r a.pub b.pub", /would not be a reader/, { code: 2 });
  s.write("c.pub", "ssh-ed25519 AAAAC3Nz");
  await s.fails("encrypt note -r a.pub c.pub", /would not be a reader/, { code: 2 });
  await s.ok("encrypt -r a.pub note");
  await s.ok("encrypt -r a.pub -- b.pub");
  await s.ok("encrypt b.pub -r a.pub -f");
});
