import assert from "node:assert/strict";
import { rebuildIndex } from "../../lib/keyring/rebuild.ts";
import { statusOf } from "../../lib/keys/trust.ts";
import { toAgeRecipient } from "../../lib/schemes/age/keys.ts";
import { encryptionPublicKey } from "../../lib/schemes/sare/keys.ts";
import { encrypt } from "../../mod.ts";
import { refuses } from "../helpers.ts";
import { alone, builtAround, daysFromNow, person } from "../keys/people.ts";
import { scratch } from "./scratch.ts";

for (const [suite, subkeyOf] of [["standard", toAgeRecipient], ["sare", encryptionPublicKey]]) {
  const bob = await person("Bob", { suite }), other = await person("Other");
  const subkey = await alone(subkeyOf(bob.key));
  const forged = {
    valid: await builtAround(bob.key),
    expired: await builtAround(bob.key, { expires: daysFromNow(-1) }),
    revoked: await builtAround(bob.key, { revoked: true }),
  };
  const status = async (keyring, key = subkey) => statusOf(await keyring.refresh(key));

  Deno.test(`${suite}: a later claimant neither blocks a subkey nor lifts its revocation`, async () => {
    for (const claimant of Object.values(forged)) {
      for (const listed of [true, false]) {
        using keyring = scratch();
        await keyring.addRecipient(bob.key);
        await (listed
          ? keyring.addRecipient(claimant)
          : keyring.addCertificates(claimant.export()));
        assert.equal(await status(keyring), "valid");
        await rebuildIndex(keyring.store);
        assert.equal(await status(keyring), "valid");
        await keyring.addCertificates(await bob.revocation());
        await keyring.removeRecipient("bob");
        assert.equal((await keyring.refresh(subkey)).revocation.name, "Bob");
      }
    }
  });

  Deno.test(`${suite}: in a list of known keys, the first claimant owns the subkey`, async () => {
    assert.ok(await encrypt("x", { to: [subkey], known: [bob.key, forged.revoked] }));
    const known = [await bob.revoked(), forged.valid];
    await refuses(() => encrypt("x", { to: [subkey], known }), "revoked");
  });

  Deno.test(`${suite}: an earlier forgery yields to the true key when it is named or own`, async () => {
    using keyring = scratch();
    for (const key of [forged.revoked, bob.key]) await keyring.addRecipient(key);
    assert.equal(await status(keyring), "revoked");
    assert.equal(await status(keyring, bob.key), "valid");
    assert.equal(await status(keyring, subkeyOf(bob.key)), "valid");
    await keyring.addSecretKey(bob.secret);
    assert.equal(await status(keyring), "valid");
  });

  Deno.test(`${suite}: an earlier forgery can be taken out`, async () => {
    using keyring = scratch();
    for (const key of [forged.valid, await bob.revoked()]) await keyring.addRecipient(key);
    await keyring.removeRecipient("mallory");
    assert.equal(await status(keyring), "revoked");

    using blocked = scratch();
    for (const key of [subkey, forged.revoked]) await blocked.addRecipient(key);
    await blocked.removeRecipient("mallory");
    assert.equal(await status(blocked), "revoked");
    blocked.store.remove("remembered", forged.revoked.fingerprint);
    assert.equal(await status(blocked), "valid");
  });

  Deno.test(`${suite}: a key that an older release did not record keeps its place`, async () => {
    using keyring = scratch();
    await keyring.addRecipient(bob.key, { added: daysFromNow(-1) });
    Deno.removeSync(keyring.file("parts"), { recursive: true });
    await keyring.addRecipient(forged.revoked);
    assert.equal(await status(keyring), "valid");

    for (const mend of [() => keyring.addRecipient(other.key), () => rebuildIndex(keyring.store)]) {
      keyring.store.remove("part", "complete");
      await keyring.store.write("part", subkey.fingerprint, `${forged.revoked.fingerprint}\n`);
      await mend();
      assert.equal(await status(keyring), "valid");
    }
  });

  Deno.test(`${suite}: an older release's record keeps the first key's revocation`, async () => {
    using keyring = scratch();
    await keyring.addRecipient(await bob.revoked(), { added: daysFromNow(-1) });
    await keyring.addRecipient(forged.valid);
    keyring.store.remove("part", "complete");
    const record = `${forged.valid.fingerprint}\n${bob.fingerprint}\n`;
    await keyring.store.write("part", subkey.fingerprint, record);
    assert.equal(await status(keyring), "revoked");
    await keyring.addRecipient(other.key);
    assert.equal(await status(keyring), "revoked");
  });
}
