import assert from "node:assert/strict";
import { encryptionPublicKey, signaturePublicKey } from "../../lib/entry/sare.ts";
import { readSareHome } from "../../lib/keyring/sare_home.ts";
import { MasterKey } from "../../mod.ts";
import { assertBytes, sample } from "../helpers.ts";
import { Session } from "./session.ts";

const peer = (name) => Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));
const ID = "FB5429A755C681AEB9DEE828B4DB3CA438";
const OWN = "E1261D6A404B105FB66AE7982E15E1AF457A7354285815FE0D9046717A1525A2";
const FRIEND = "A0B0892671513D074AD3F60DC24FC67A4F50735F9FABB453DD4CFA18E213D30A";

const HOME = {
  [`private_keys/MASTER_${ID}.pem`]: peer("sare/plain.key"),
  [`public_keys/PUB_${OWN}.pem`]: peer("sare/plain.pub"),
  [`revocations/REVOC_${OWN}.asc`]: peer("sare/revocation.asc"),
  [`recipients/RECIPIENT_${FRIEND}.pem`]: peer("sare/protected.pub"),
  "saredb.json": new TextEncoder().encode(JSON.stringify({
    key_associations: { [ID]: { public_key_id: OWN, revocation_certificate_id: OWN } },
    recipients: {
      [FRIEND.slice(0, 10)]: { fullchain_fingerprint: FRIEND, comment: "work", date_added: 1e9 },
    },
  })),
};

function withHome(changes = {}) {
  const session = new Session();
  for (const [name, data] of Object.entries({ ...HOME, ...changes })) {
    if (data !== undefined) session.write(`.sare/${name}`, data);
  }
  return session;
}

const listed = async (session, what) =>
  JSON.parse((await session.ok(`${what} list --json`)).stdout);

Deno.test("key import brings over a SARE folder, revokes nothing and changes nothing", async () => {
  using session = withHome();
  const names = session.list(".sare");
  await session.ok("key import .sare", /imported the key .*Test Key/);
  const [own] = await listed(session, "key"), [friend] = await listed(session, "recipient");
  assert.deepEqual([own.fingerprint, own.status], [OWN, "valid"]);
  assert.deepEqual([friend.fingerprint, friend.comment], [FRIEND, "work"]);
  assert.equal(Date.parse(friend.added), 1e12);
  assertBytes((await session.ok("key public")).data, peer("sare/plain.pub"));
  await session.ok("key import .sare", /already/);
  assert.deepEqual(session.list(".sare"), names);
  for (const [name, data] of Object.entries(HOME)) assertBytes(session.read(`.sare/${name}`), data);
});

Deno.test("a bad file in a SARE folder is reported, and the rest is imported", async () => {
  using session = withHome({ "private_keys/MASTER_00.pem": "nonsense" });
  await session.fails("key import .sare", /MASTER_00.pem: it is not a secret key/);
  assert.equal((await listed(session, "key"))[0].name, "Test Key");
  assert.equal((await listed(session, "recipient")).length, 1);
});

Deno.test("a recipient that was removed in SARE stays removed", async () => {
  const { publicKey } = await MasterKey.generate({ suite: "sare" });
  const left = `recipients/RECIPIENT_${publicKey.fingerprint}.pem`;
  using session = withHome({ [left]: publicKey.export() });
  const { recipients, problems } = await readSareHome(session.path(".sare"));
  assert.deepEqual([recipients.map(({ key }) => key.fingerprint), problems], [[FRIEND], []]);
});

Deno.test("a lost or damaged SARE index loses no key, and a lost file is reported", async () => {
  for (const [index, count] of [[undefined, 0], ["{ cut", 1]]) {
    using session = withHome({ "saredb.json": index });
    const { secrets, recipients, problems } = await readSareHome(session.path(".sare"));
    assert.deepEqual([secrets.length, recipients.length, problems.length], [1, 1, count]);
    assert.equal(secrets[0].publicKey.validation.name, "Test Key");
  }
  using session = withHome({ [`private_keys/MASTER_${ID}.pem`]: undefined });
  assert.match((await readSareHome(session.path(".sare"))).problems.join(), /file is missing/);
  assert.equal(await readSareHome(session.folder), undefined);
});

Deno.test("the ordinary commands work with SARE keys", async () => {
  using session = new Session();
  await session.ok("key generate --suite sare --no-passphrase --name Alice --expires 1y");
  session.write("a", sample(5000));
  await session.ok("encrypt a --sign", /SARE 0.1.1 cannot[^]*SHA3-256/);
  assert.match((await session.ok("inspect a.sare")).stdout, /sare/);
  const opened = await session.ok("decrypt a.sare --from alice -o -", /signed by Alice/);
  assertBytes(opened.data, sample(5000));
  await session.ok("sign a -a");
  await session.ok("verify a", /good signature/);
  await session.ok("key renew --expires 2y");

  await session.ok("key generate --no-passphrase -o new.key");
  await session.ok("convert a.sare -r new.key.pub -o a.pqs");
  assertBytes((await session.ok("decrypt a.pqs -i new.key -o -")).data, sample(5000));

  const words = (await session.ok("key export --mnemonic")).data;
  await session.ok("key restore --no-passphrase -o again.key", /sare key/, { input: words });
  await session.ok("decrypt a.sare -i again.key -o b");
  await session.ok("revocation new --reason compromised -o revoked");
  await session.ok("revocation import revoked");
  await session.fails("verify a", /revoked/);
});

Deno.test("a recipient file that SARE left empty gives an error and no output", async () => {
  using session = new Session();
  session.write("key", peer("sare/plain.key"));
  session.write("a.sare", peer("sare/empty_recipient.sare"));
  await session.fails("decrypt a.sare -i key", /holds no data/);
});

Deno.test("half of a key works until the keyring knows that the whole is revoked", async () => {
  using session = new Session();
  const { publicKey } = await MasterKey.parse(peer("sare/plain.key"));
  session.write("verifying.pem", signaturePublicKey(publicKey).export());
  session.write("encrypting.pem", encryptionPublicKey(publicKey).export());
  session.write("a", peer("short.txt"));
  session.write("a.sig", peer("sare/short.sig"));
  await session.ok("verify a --from verifying.pem", /good signature/);
  await session.ok("encrypt a -r encrypting.pem");
  session.write("whole.pem", publicKey.export());
  await session.ok("recipient add whole.pem");
  await session.ok("revocation import -", /revoked/, { input: peer("sare/revocation.asc") });
  await session.fails("verify a --from verifying.pem", /revoked/);
  await session.fails("encrypt a -r encrypting.pem -o b", /revoked/);
});
