// Every way to give a key, crossed with every place where its expiry or revocation can be known.

import assert from "node:assert/strict";
import { fromHex } from "../../formats/base/bytes.ts";
import { encodePrefixed } from "../../formats/sare/signature.ts";
import { seedOf } from "../../lib/keys/master_key.ts";
import { signAttached } from "../../lib/keys/sare_family.ts";
import { toAgeRecipient } from "../../lib/schemes/age/keys.ts";
import { encryptionPublicKey, signaturePublicKey } from "../../lib/schemes/sare/keys.ts";
import { decrypt, encrypt, sign, verify } from "../../mod.ts";
import { bytes, refuses } from "../helpers.ts";
import { alone, daysFromNow, person } from "../keys/people.ts";
import { scratch } from "./scratch.ts";

const SUBKEYS = {
  standard: { to: toAgeRecipient },
  sare: { to: encryptionPublicKey, from: signaturePublicKey },
};

const outcome = (work) => work.then(() => "valid", (error) => error.code ?? Promise.reject(error));

/** The forms in which a key can be given, none of which shows a certificate. */
async function formsOf(primary, subkeyOf) {
  const subkey = subkeyOf?.(primary);
  return Object.entries({ primary, ...subkey && { subkey, "lone subkey": await alone(subkey) } });
}

for (const [suite, subkeys] of Object.entries(SUBKEYS)) {
  const bob = await person("Bob", { suite }), bare = bob.secret.publicKey;
  const signature = await sign("x", { signer: bob.secret, attached: true });
  const sealed = await encrypt("x", { to: [bare], signer: bob.secret });
  const states = {
    valid: bob.key,
    expired: await bob.certified({ expires: daysFromNow(-1) }),
    revoked: await bob.revoked(),
  };

  for (const [state, key] of Object.entries(states)) {
    Deno.test(`${suite}: a key that is ${state} is so in every form`, async () => {
      using listed = scratch();
      using removed = scratch();
      using bySubkey = scratch();
      for (const keyring of [listed, removed]) await keyring.addRecipient(key);
      await removed.removeRecipient("bob");
      await bySubkey.addRecipient(subkeys.to(key));
      const sources = {
        "a list": [key],
        "a list with a bare copy first": [bare, key],
        "a list with only a subkey": [(subkeys.from ?? subkeys.to)(key)],
        "a keyring": listed,
        "a keyring that it was removed from": removed,
        "a keyring that was given a subkey": bySubkey,
        "a directory that only looks up": { lookUp: (...query) => listed.lookUp(...query) },
      };
      const check = async (what, work) => assert.equal(await outcome(work), state, what);

      for (const [source, known] of Object.entries(sources)) {
        for (const [form, given] of await formsOf(bare, subkeys.to)) {
          await check(`to ${form}, ${source}`, encrypt("x", { to: [given], known }));
        }
        for (const [form, given] of await formsOf(bare, subkeys.from)) {
          const options = { from: [given], known, keys: [bob.secret] };
          await check(`verify from ${form}, ${source}`, verify(signature, options));
          await check(`decrypt from ${form}, ${source}`, decrypt(sealed, options));
        }
        const signing = { passphrase: "p", workFactor: 1, format: key.format, signer: bob.secret };
        await check(`signer, ${source}`, encrypt("x", { ...signing, known }));
      }

      await check("its own subkey in to", encrypt("x", { to: [subkeys.to(key)] }));
      if (!subkeys.from) return;
      const half = subkeys.from(key), lone = await alone(half);
      for (const keys of [[half], [lone, key], [key, lone], [bare, half], [lone, half]]) {
        await check("only from", verify(signature, { from: keys }));
        await check("only known", verify(signature, { known: keys }));
      }
    });
  }

  Deno.test(`${suite}: a renewal in known reaches a stale copy and its subkey`, async () => {
    const renewed = await bob.certified({ created: daysFromNow(1) });
    using keyring = scratch();
    await keyring.addRecipient(renewed);
    for (const known of [[renewed], keyring]) {
      for (const key of [states.expired, subkeys.to(states.expired)]) {
        assert.equal(await outcome(encrypt("x", { to: [key], known })), "valid");
      }
      const from = [subkeys.from?.(states.expired) ?? states.expired];
      assert.equal(await outcome(verify(signature, { from, known })), "valid");
    }
  });
}

Deno.test("a revoked signing subkey does not pass by naming another primary key", async () => {
  const bob = await person("Bob", { suite: "sare" }), revoked = await bob.revoked();
  const forged = signAttached(seedOf(bob.secret).seed, fromHex("AB".repeat(32)), bytes("x"));
  const from = [await alone(signaturePublicKey(bob.key))];
  using keyring = scratch();
  await keyring.addRecipient(revoked);
  for (const known of [[revoked], keyring]) {
    await refuses(() => verify(encodePrefixed(forged), { from, known }), "revoked");
  }
});
