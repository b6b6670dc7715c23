import assert from "node:assert/strict";
import { toAgeIdentity } from "../../lib/schemes/age/keys.ts";
import { decrypt, encrypt, inspect, MasterKey, parseSecretKeys, sign } from "../../mod.ts";
import { bytes, refuses, text } from "../helpers.ts";
import { person } from "./people.ts";

for (const suite of ["standard", "sare"]) {
  const bob = await person("Bob", { suite }), other = await person("Other", { suite });

  Deno.test(`${suite}: a revocation in a secret key file stays with the key`, async () => {
    const sealed = await encrypt("hi", { to: [bob.key] });
    for (const options of [{}, { passphrase: "p", workFactor: 1 }]) {
      const file = await bob.revocation() + await bob.secret.export(options);
      const parsed = await MasterKey.parse(file, options);
      const [again] = await parseSecretKeys(await parsed.export());
      for (const key of [parsed, again]) {
        await refuses(() => sign("x", { signer: key }), "revoked");
        await refuses(() => encrypt("x", { to: [other.key], signer: key }), "revoked");
        await refuses(() => encrypt("x", { to: [key.publicKey] }), "revoked");
        assert.equal(text((await decrypt(sealed, { keys: [key] })).data), "hi");
      }
      if (suite === "standard") assert.ok(toAgeIdentity(parsed).publicKey.revocation);
      const { details } = await inspect(bytes(file));
      if (details.protected) assert.equal(details.revocationFor, bob.fingerprint);
      else assert.equal(details.status, "revoked");
    }
  });

  Deno.test(`${suite}: another key's revocation in the file does not revoke this one`, async () => {
    const key = await MasterKey.parse(await bob.secret.export() + await other.revocation());
    assert.equal(key.publicKey.revocation, undefined);
  });
}
