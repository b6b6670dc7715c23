import assert from "node:assert/strict";
import { rebuildIndex } from "../../lib/keyring/rebuild.ts";
import { toAgeRecipient } from "../../lib/schemes/age/keys.ts";
import { encryptionPublicKey, signaturePublicKey } from "../../lib/schemes/sare/keys.ts";
import { encrypt, parsePublicKeys, sign, verify } from "../../mod.ts";
import { bytes, refuses } from "../helpers.ts";
import { builtAround, daysFromNow, person } from "../keys/people.ts";
import { scratch } from "./scratch.ts";

const bob = await person("Bob"), data = bytes("a letter");
const bareAge = toAgeRecipient(bob.secret.publicKey);

Deno.test("expiry and revocation follow a key into age's form and SARE's halves", async () => {
  using keyring = scratch();
  const [forAge] = await parsePublicKeys(toAgeRecipient(bob.key).export());
  await keyring.addRecipient(forAge, { alias: "age" });
  await keyring.addRecipient(await bob.certified({ expires: daysFromNow(-1) }));
  await refuses(async () => encrypt(data, { to: [await keyring.publicKey("age")] }), "expired");
  await keyring.addCertificates(await bob.revocation());
  await refuses(async () => encrypt(data, { to: [await keyring.refresh(forAge)] }), "revoked");

  const carol = await person("Carol", { suite: "sare" });
  await keyring.addCertificates((await carol.revoked()).export());
  const to = [await keyring.refresh(encryptionPublicKey(carol.key))];
  await refuses(() => encrypt(data, { to }), "revoked");
  const bare = { data, from: [signaturePublicKey(carol.key)], known: keyring };
  await refuses(async () => verify(await sign(data, { signer: carol.secret }), bare), "revoked");
  const from = [await keyring.refresh(signaturePublicKey(carol.key))];
  await refuses(
    async () => verify(await sign(data, { signer: carol.secret }), { data, from }),
    "revoked",
  );
});

Deno.test("a key built around a revoked one's part does not lift the revocation", async () => {
  const keys = [await bob.revoked(), await builtAround(bob.key)];
  for (const order of [keys, keys.toReversed()]) {
    using keyring = scratch();
    for (const key of order) await keyring.addRecipient(key);
    await refuses(async () => encrypt(data, { to: [await keyring.refresh(bareAge)] }), "revoked");
  }
});

Deno.test("a key built around a SARE half gets neither its place nor its name", async () => {
  using keyring = scratch();
  const { key } = await person("Carol", { suite: "sare" }), half = encryptionPublicKey(key);
  await keyring.addRecipient(await builtAround(key));
  const entry = await keyring.addRecipient(await keyring.refresh(half), { alias: "carol" });
  assert.deepEqual([entry.fingerprint, entry.name], [half.fingerprint, undefined]);
  assert.equal(await keyring.who("carol"), half.fingerprint);
});

Deno.test("a damaged record of a part is reported, and rebuilt", async () => {
  using keyring = scratch();
  await keyring.addRecipient(await bob.revoked());
  for (const damage of ["", "x"]) {
    Deno.writeTextFileSync(keyring.file(`parts/${bareAge.fingerprint}.txt`), damage);
    await refuses(() => keyring.refresh(bareAge), "malformed", /key rebuild/);
    assert.match((await rebuildIndex(keyring.store)).join(), /parts.* is kept as/);
    assert.ok((await keyring.refresh(bareAge)).revocation);
  }
});

Deno.test("a part's revocation counts, whether it or the known key has it", async () => {
  using keyring = scratch();
  const carol = await person("Carol", { suite: "sare" }), revoked = await carol.revoked();
  const signature = await sign(data, { signer: carol.secret });
  const check = (whole, known) =>
    verify(signature, { data, from: [signaturePublicKey(whole)], known });
  await keyring.addRecipient(await carol.certified({ expires: daysFromNow(9) }));
  await check(carol.key, keyring);
  await refuses(() => check(revoked, keyring), "revoked");
  await refuses(() => check(carol.key, [revoked]), "revoked");
  const expired = await carol.secret.publicKey.withCertificates(
    await carol.secret.certify({ expires: daysFromNow(-1) }),
  );
  await refuses(() => check(carol.secret.publicKey, [expired]), "expired");

  await keyring.addRecipient(await bob.certified({ expires: daysFromNow(9) }));
  const to = [await keyring.refresh(toAgeRecipient(await bob.revoked()))];
  await refuses(() => encrypt(data, { to }), "revoked");
});
