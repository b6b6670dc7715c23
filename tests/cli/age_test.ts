import assert from "node:assert/strict";
import * as typage from "age-encryption";
import { assertBytes, sample, text } from "../helpers.ts";
import { Session } from "./session.ts";

const fixture = (name) => Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));
const SHORT = text(fixture("age/x25519.pub")).trim(), LONG = text(fixture("age/hybrid.pub")).trim();
const data = sample(70_000);

function session(...fixtures) {
  const s = new Session();
  s.write("a", data);
  for (const name of fixtures) s.write(name, fixture(`age/${name}`));
  return s;
}

Deno.test("encrypt -r age1... writes an age file, and says if it is not post-quantum", async () => {
  using s = session("x25519.key", "hybrid.key");
  await s.ok(`encrypt a -r ${SHORT}`, /not post-quantum/);
  const { data: plain, stderr } = await s.ok("decrypt a.age -i x25519.key -o -");
  assertBytes(plain, data);
  assert.doesNotMatch(stderr, /signed by/);
  const report = JSON.parse((await s.ok("inspect a.age --json")).stdout);
  assert.deepEqual(
    [report.format, report.postQuantum, report.signed, report.plaintextSize],
    ["age", false, false, data.length],
  );
  await s.fails(`decrypt a.age -i x25519.key -o b --from ${SHORT}`, /not signed/);
  await s.fails("decrypt a.age -i hybrid.key -o b", /someone else/);

  assert.doesNotMatch((await s.ok(`encrypt a -r ${LONG} -o pq`)).stderr, /not post-quantum/);
  const range = await s.ok("decrypt pq -i hybrid.key --range 65530-65540 -o -");
  assertBytes(range.data.subarray(0, 10), data.subarray(65530, 65540));
});

Deno.test("encrypt refuses what an age file cannot do", async () => {
  using s = session("x25519.key");
  s.write("team", `# team\n${SHORT}\nssh-ed25519 AAAAC3NzaC1lZDI1NTE5 bob\n`);
  await s.fails(`encrypt a -r ${SHORT} -r ${LONG}`, /cannot be mixed/);
  await s.fails(`encrypt a -r ${SHORT} --sign`, /pqseal sign/);
  await s.fails(`encrypt a -r ${SHORT.slice(0, -1)}`, /mistyped/);
  await s.fails("encrypt a -R team", /line 3 .*SSH/);
  const { stderr } = await s.fails("encrypt a -R x25519.key", /secret key/);
  assert.doesNotMatch(stderr, /AGE-SECRET/);
});

Deno.test("decrypt takes a protected identity file, a passphrase and pasted armor", async () => {
  using s = session("protected.key.age", "passphrase.age", "x25519.age");
  const env = { PQSEAL_PASSPHRASE: "correct horse" };
  const input = `Hello,\r\n${text(fixture("age/armored.age")).replaceAll("\n", "\r\n> ")}`;
  for (const line of ["decrypt -i protected.key.age", "decrypt passphrase.age -o -"]) {
    assertBytes((await s.ok(line, undefined, { env, input })).data, fixture("short.txt"));
  }
  await s.fails("decrypt x25519.age -i protected.key.age", /passphrase is not the one/, {
    env: { PQSEAL_PASSPHRASE: "wrong" },
  });
});

Deno.test("a standard key of the keyring is an age key", async () => {
  using s = session();
  await s.ok("key generate --name Alice --no-passphrase");
  const recipient = (await s.ok("key public --format age")).stdout.trim();
  const identity = (await s.ok("key export --format age")).stdout.match(/^AGE-.*/m)[0];
  const encrypter = new typage.Encrypter(), decrypter = new typage.Decrypter();
  encrypter.addRecipient(recipient);
  decrypter.addIdentity(identity);

  await s.ok("encrypt a -r Alice --format age");
  assertBytes(await decrypter.decrypt(s.read("a.age")), data);
  s.write("b.age", await encrypter.encrypt(data));
  await s.ok("decrypt b.age");
  assertBytes(s.read("b"), data);

  await s.ok("key generate --name High --suite high --no-passphrase");
  await s.fails("encrypt a -r High --format age -o c", /high suite/);
  await s.fails("key public High --format age", /high suite/);
});

Deno.test("age's own keys can live in the keyring", async () => {
  using s = session("x25519.key", "x25519.age", "hybrid.pub", "hybrid.key");
  await s.ok("key import x25519.key");
  assertBytes((await s.ok("decrypt x25519.age -o -")).data, fixture("short.txt"));
  await s.ok("recipient add hybrid.pub --as bob");
  await s.ok("encrypt a -r bob");
  assertBytes((await s.ok("decrypt a.age -i hybrid.key -o -")).data, data);
});
