import assert from "node:assert/strict";
import { masterKeyId, signaturePublicKey } from "../../lib/entry/sare.ts";
import { readSareHome } from "../../lib/keyring/sare_home.ts";
import { decrypt, encrypt, MasterKey, parsePublicKeys, PublicKey, verify } from "../../mod.ts";
import { assertBytes, refuses, text } from "../helpers.ts";
import { vector, vectorJson, vectorTest, vectorUrl } from "../vectors.ts";

const file = (name) => vector(`sare/${name}`);
const secret = (name) => MasterKey.parse(file(`${name}.key.pem`));
const known = (name) => PublicKey.parse(file(`${name}.pub.pem`));

const CHECKS = {
  plaintext() {},

  async "master-key"(name, { key, passphrase, same_as }, { keys }) {
    if (same_as) return assertBytes(file(name), file(same_as));
    const master = await MasterKey.parse(file(name), { passphrase });
    assert.equal(master.publicKey.fingerprint, keys[key].fingerprint);
    assert.equal(masterKeyId(master), keys[key].master_key_id);
    assert.equal(await master.toMnemonic(), keys[key].mnemonic);
    assert.equal(await master.export(), text(file(`${key}.key.pem`)));
  },

  async "public-key"(name, { fingerprint, certificate, authentic, expired }) {
    if (authentic === false) return refuses(() => PublicKey.parse(file(name)), "bad-signature");
    const key = await PublicKey.parse(file(name));
    assert.equal(key.fingerprint, fingerprint);
    assert.equal(key.export(), text(file(name)));
    const { name: owner, email, expires } = key.validation ?? {};
    assert.equal(owner && `${owner} <${email}>`, certificate?.issuer);
    assert.equal(expires && expires / 1000, certificate?.expiry_date);
    if (expired) await refuses(() => encrypt(file("short.txt"), { to: [key] }), "expired");
  },

  async "signature-public-key"(name, { key }) {
    const [half] = await parsePublicKeys(file(name));
    assert.equal(half.export(), text(file(name)));
    assert.equal(half.fingerprint, signaturePublicKey(await known(key)).fingerprint);
    const options = { data: file("short.txt"), from: [half] };
    await verify(file("short.sig"), options);
    await refuses(() => verify(file("forged.sig"), options), "wrong-signer");
  },

  async revocation(name, { key, authentic, certificate }) {
    const revoking = (await known(key)).withCertificates(file(name));
    if (!authentic) return refuses(() => revoking, "bad-signature");
    const { revocation } = await revoking;
    assert.equal(revocation.created / 1000, certificate.revocation_date);
    assert.equal(
      revocation.reason === "compromised",
      certificate.revocation_reason === "Compromised",
    );
  },

  async signature(name, { key, plaintext, attached, authentic }) {
    const data = file(plaintext), from = [await known(key)];
    if (!authentic) {
      await refuses(() => verify(file(name), { data, from }), "bad-signature", /other keys/);
      const bob = [await known("bob")];
      return refuses(() => verify(file(name), { data, from: bob }), "wrong-signer");
    }
    const { signer, message } = await verify(file(name), attached ? { from } : { data, from });
    assert.equal(signer.fingerprint, from[0].fingerprint);
    assert.deepEqual(message, attached ? data : undefined);
    await refuses(() => verify(file(name), { data: file("plain-1.bin"), from }), "bad-signature");
    const expired = [await known("alice.expired")];
    await refuses(() => verify(file(name), { data, from: expired }), "expired");
  },

  async "passphrase-encrypted"(name, { passphrase, plaintext }) {
    assertBytes((await decrypt(file(name), { passphrase })).data, file(plaintext));
  },

  async "recipient-encrypted"(name, { sender, recipient, plaintext, recoverable }) {
    const options = { keys: [await secret(recipient)], from: [await known(sender)] };
    if (!recoverable) return refuses(() => decrypt(file(name), options), "malformed", /no data/);
    const { data, signer } = await decrypt(file(name), options);
    assertBytes(data, file(plaintext));
    assert.equal(signer.fingerprint, options.from[0].fingerprint);
  },
};

vectorTest("every SARE vector gives the right result", async (t) => {
  const manifest = vectorJson("sare/manifest.json");
  for (const [name, entry] of Object.entries(manifest.files)) {
    if (name === "home/saredb.json") continue;
    await t.step(name, async () => void await CHECKS[entry.kind](name, entry, manifest));
  }
});

vectorTest("SARE's key directory gives its keys and comments, and revokes nothing", async () => {
  const { keys } = vectorJson("sare/manifest.json");
  const { secrets, recipients, problems } = await readSareHome(
    Deno.realPathSync(vectorUrl("sare/home")),
  );
  assert.deepEqual(problems, []);
  assert.deepEqual(
    secrets.map(({ publicKey: key }) => [key.fingerprint, key.validation.name, key.revocation]),
    [[keys.alice.fingerprint, keys.alice.name, undefined]],
  );
  assert.deepEqual(
    recipients.map(({ key, comment, added }) => [key.fingerprint, comment, added / 1000]),
    [[keys.bob.fingerprint, "Bob from the test suite", 1797848325]],
  );
});
