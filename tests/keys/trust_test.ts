import assert from "node:assert/strict";
import { seedOf } from "../../lib/keys/master_key.ts";
import { familyOfSuite } from "../../lib/keys/suites.ts";
import { checkSigner } from "../../lib/keys/trust.ts";
import { decrypt, encrypt, PublicKey, sign, verify } from "../../mod.ts";
import { bytes, refuses } from "../helpers.ts";
import { daysFromNow, person } from "./people.ts";

const data = bytes("a letter");

for (const suite of ["standard", "sare"]) {
  const alice = await person("Alice", { suite }), mallory = await person("Mallory", { suite });

  Deno.test(`${suite}: a certificate counts only if its own key made it`, async () => {
    const family = await familyOfSuite(suite);
    for (const kind of ["validation", "revocation"]) {
      const terms = { kind, name: "", email: "", created: new Date(), reason: "compromised" };
      const forged = family.armor(
        kind,
        await family.issue(seedOf(mallory.secret), alice.fingerprint, terms),
      );
      await refuses(() => alice.key.withCertificates(forged), "bad-signature", /not made by/);
      await refuses(() => PublicKey.parse(alice.key.export() + forged), "bad-signature");
    }
    const others = await mallory.revocation();
    await refuses(() => alice.key.withCertificates(others), "wrong-signer");
    await refuses(() => PublicKey.parse(alice.key.export() + others), "wrong-signer");
    const relabelled = (await alice.revocation()).replaceAll("REVOCATION", "VALIDATION");
    await refuses(() => alice.key.withCertificates(relabelled), "malformed");
  });

  Deno.test(`${suite}: an expired or revoked key is not encrypted to, and still decrypts`, async () => {
    const revoked = await alice.revoked(),
      expired = await alice.certified({ expires: daysFromNow(-1) });
    await refuses(() => encrypt(data, { to: [alice.key, revoked] }), "revoked");
    await refuses(() => encrypt(data, { to: [mallory.key, expired] }), "expired");
    const sealed = await encrypt(data, { to: [alice.key] });
    assert.deepEqual(
      (await decrypt(sealed, { keys: [alice.secret], known: [revoked] })).data,
      data,
    );
  });

  Deno.test(`${suite}: a revoked key's signature fails, wherever the revocation is known`, async () => {
    const revoked = await alice.revoked(), signer = alice.secret, keys = [mallory.secret];
    const signature = await sign(data, { signer });
    const sealed = await encrypt(data, { to: [mallory.key], signer });
    for (
      const trust of [
        { from: [revoked] },
        { from: [alice.key, revoked] },
        { known: [alice.key, revoked] },
        { from: [alice.key], known: [revoked] },
        { from: [alice.key], known: { lookUp: () => Promise.resolve([revoked]) } },
      ]
    ) {
      await refuses(() => verify(signature, { data, ...trust }), "revoked");
      await refuses(() => decrypt(sealed, { keys, ...trust }), "revoked");
    }
    const opened = await decrypt(sealed, { keys });
    assert.deepEqual([opened.signer, opened.unverifiedSigner], [undefined, alice.fingerprint]);
  });

  Deno.test(`${suite}: \`from\` is a condition that \`known\` does not widen`, async () => {
    const trust = { keys: [alice.secret], from: [alice.key], known: [mallory.key] };
    const to = [alice.key], signed = await encrypt(data, { to, signer: mallory.secret });
    await refuses(() => decrypt(signed, trust), "wrong-signer");
    await refuses(() => decrypt(signed, { ...trust, from: [] }), "wrong-signer");
    await refuses(
      async () => decrypt(await encrypt(data, { to }), trust),
      "wrong-signer",
      /not signed/,
    );
  });
}

Deno.test("the newest certificate counts, in any order, and none undoes a revocation", async () => {
  const { secret, revoked, revocation } = await person();
  const old = await secret.certify({ name: "old", created: daysFromNow(-2) });
  const recent = await secret.certify({
    name: "new",
    created: daysFromNow(1),
    expires: daysFromNow(2),
  });
  for (const both of [old + recent, recent + old]) {
    const key = await (await revoked("unspecified")).withCertificates(both);
    assert.deepEqual([key.validation.name, key.revocation.reason], ["new", "unspecified"]);
  }
  const reasons = [await revocation("compromised"), await revocation("unspecified")];
  for (const both of [reasons.join(""), reasons.toReversed().join("")]) {
    assert.equal((await secret.publicKey.withCertificates(both)).revocation.reason, "compromised");
  }
});

Deno.test("an expired key's signature passes, with a note, only if it is dated before", async () => {
  const { key } = await person("Alice", { expires: daysFromNow(-1) }), notes = [];
  checkSigner(key, daysFromNow(-2), { onWarning: (note) => notes.push(note) });
  assert.match(notes.join(), /^the signer's key expired on .*after the signature's date/);
  await refuses(() => checkSigner(key, key.validation.expires, {}), "expired");
  await refuses(() => checkSigner(key, undefined, {}), "expired", /no date/);
});
