import assert from "node:assert/strict";
import { MasterKey, PublicKey } from "../../mod.ts";
import { assertBytes, sample, text } from "../helpers.ts";
import { hasPty } from "../pty.ts";
import { Session } from "./session.ts";

const peer = (name) => Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));
const ID = "FB5429A755C681AEB9DEE828B4DB3CA438";
const FINGERPRINT = "E1261D6A404B105FB66AE7982E15E1AF457A7354285815FE0D9046717A1525A2";
const env = { PQSEAL_PASSPHRASE: "correct horse" };
const idsIn = ({ stdout }) => /Master Key ID: (\w{34})\n.*ID: (\w{64})/.exec(stdout).slice(1);

Deno.test("sare-cli: two people exchange a file and a signature", async () => {
  using alice = new Session(), bob = new Session();
  await alice.ok("key generate --no-passphrase");
  const generate = "sare-cli masterkey generate --unencrypted-keyfiles";
  const [aliceId] = idsIn(await alice.ok(`${generate} --name Alice --expires 1y`));
  const [bobId, bobKey] = idsIn(
    await bob.ok(`${generate} --no-validation-cert --hybrid-kem-algorithm x25519_kyber768`),
  );
  alice.write("bob.pem", (await bob.ok("key public")).data);
  bob.write("alice.pem", (await alice.ok(`key public ${aliceId}`)).data);
  assert.equal((await PublicKey.parse(alice.read("bob.pem"))).validation, undefined);
  assert.equal((await PublicKey.parse(bob.read("alice.pem"))).validation.name, "Alice");
  await alice.ok("sare-cli recipient add bob.pem");
  assert.match((await alice.ok("sare-cli recipient list")).stdout, new RegExp(bobKey));

  alice.write("a", sample(3000));
  const to = `--recipient ${bobKey} --masterkey-id ${aliceId}`;
  await alice.ok(`sare-cli encrypt asymmetric a plain.sare ${to}`, /not signed[^]*cannot decrypt/);
  await alice.ok(`sare-cli encrypt asymmetric a signed.sare ${to} --sign`, /SHA3-256 unencrypted/);
  // Her default key is not a SARE key, and is passed over.
  await alice.ok("sare-cli signature generate a a.sig");
  assert.equal(alice.read("a.sig").length, 51_411);
  for (const name of ["plain.sare", "signed.sare", "a.sig"]) bob.write(name, alice.read(name));

  await bob.ok(`sare-cli decrypt plain.sare a --masterkey-id ${bobId}`, /no signature/);
  assertBytes(bob.read("a"), sample(3000));
  await bob.fails("sare-cli signature verify a.sig a", /not known/);
  await bob.ok("sare-cli recipient add alice.pem");
  await bob.ok("sare-cli signature verify a.sig a", /good signature.*Alice/);
  await bob.fails("sare-cli signature verify a.sig alice.pem", /not what was signed/);
  await bob.fails("sare-cli decrypt signed.sare a", /--force/);
  await bob.ok("sare-cli decrypt signed.sare a --force", /signed by Alice/);
  await alice.ok(`sare-cli recipient remove ${bobKey.slice(0, 10)}`, /removed/);
});

Deno.test("sare-cli: a passphrase file, from a name with a leading dash", async () => {
  using session = new Session();
  session.write("-a", "hello");
  await session.ok("sare-cli encrypt symmetric --kdf-algorithm scrypt -- -a -b", /no effect/, {
    env,
  });
  assert.match(session.text("-b"), /^SARECRYPT/);
  await session.ok("sare-cli decrypt --passphrase-file - -- -b c", undefined, {
    input: "correct horse\n",
  });
  assert.equal(session.text("c"), "hello");
});

Deno.test("sare-cli: a key is exported, given a revocation and removed by its id", async () => {
  using session = new Session();
  session.write("key", peer("sare/plain.key"));
  await session.ok("key import key");
  assert.deepEqual(idsIn(await session.ok("sare-cli masterkey list")), [ID, FINGERPRINT]);
  const { stdout } = await session.ok(`sare-cli masterkey export ${ID.toLowerCase()}`);
  assert.ok(stdout.includes(text(peer("sare/plain.mnemonic")).trim()));
  assert.match(stdout, /pqseal key restore --suite sare\n/);

  const made = await session.ok(
    `sare-cli revocation new --reason compromised --masterkey-id ${ID}`,
  );
  assert.match((await session.ok("sare-cli revocation list")).stdout, /: not revoked/);
  await session.ok(["revocation", "import", made.stdout.trim()]);
  assert.match((await session.ok("sare-cli revocation list")).stdout, /: revoked/);
  await session.fails("sare-cli signature generate key key.sig", /revoked \(reason: compromised/);

  await session.fails(`sare-cli masterkey remove ${"0".repeat(34)} --yes`, /no SARE key called/);
  await session.fails(`sare-cli masterkey remove ${ID}`, /--yes/);
  await session.ok(`sare-cli masterkey remove ${ID} --yes`);
  await session.ok("sare-cli masterkey list", /no SARE key/);
});

Deno.test("sare-cli: a protected key is found by its id, which is then remembered", async () => {
  using session = new Session();
  const key = await MasterKey.parse(peer("sare/plain.key"));
  session.write("key", await key.export({ passphrase: "correct horse", workFactor: 2 }));
  await session.ok("key import key", undefined, { env });
  const sign = `sare-cli signature generate key key.sig --masterkey-id ${ID}`;
  await session.fails(sign, /needs a passphrase/);
  await session.ok(sign, /signed/, { env });
  assert.deepEqual(idsIn(await session.ok("sare-cli masterkey list")), [ID, FINGERPRINT]);
});

Deno.test("sare-cli: mistakes are usage errors, and help lists the commands", async () => {
  using session = new Session();
  for (
    const [line, message] of [
      ["", /needs a command/],
      ["masterkey lst", /did you mean masterkey list/],
      ["decrypt a", /takes IN OUT/],
      ["encrypt asymmetric a b", /--recipient is required/],
      ["masterkey generate --hybrid-sign-algorithm rsa", /ED25519_DILITHIUM3/],
      ["masterkey remove x --keep-key-files true", /not kept/],
    ]
  ) await session.fails(`sare-cli ${line}`, message, { code: 2 });
  assert.match((await session.ok("sare-cli --help")).stdout, /signature verify SIG IN/);
  assert.match((await session.ok("sare-cli decrypt --help")).stdout, /--masterkey-id ID/);
});

Deno.test(
  "sare-cli: on a terminal, a new key's details are asked for",
  { ignore: !hasPty },
  async () => {
    using session = new Session();
    const { code } = await session.onTerminal("sare-cli masterkey generate", [
      ["Name", "Alice"],
      ["Email", "alice@example.org"],
      ["Valid for", "2090-01-01"],
      ["New passphrase", "correct horse"],
      ["Repeat", "correct horse"],
    ]);
    assert.equal(code, 0);
    const listed = await session.ok("sare-cli masterkey list");
    assert.match(listed.stdout, /Alice <alice@example.org>.*valid, expiry 2090-01-0/);
    assert.match(
      (await session.ok(`inspect - --json`, undefined, {
        input: (await session.ok(`key export ${idsIn(listed)[0]}`)).data,
      })).stdout,
      /"protected": true/,
    );
  },
);
