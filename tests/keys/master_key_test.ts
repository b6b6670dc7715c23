import assert from "node:assert/strict";
import { seedOf } from "../../lib/keys/master_key.ts";
import {
  decrypt,
  encrypt,
  MasterKey,
  parsePublicKeys,
  parseSecretKeys,
  PqsealError,
  PublicKey,
} from "../../mod.ts";
import { bytes, refuses } from "../helpers.ts";
import { manglings, person } from "./people.ts";

for (const suite of ["standard", "high", "sare"]) {
  Deno.test(`a ${suite} key opens with its passphrase, however an accent is typed`, async () => {
    const key = await MasterKey.generate({ suite });
    const file = await key.export({ passphrase: "caf\u00e9", workFactor: 4 });
    const again = await MasterKey.parse(file, { passphrase: () => "cafe\u0301" });
    assert.equal(again.publicKey.fingerprint, key.publicKey.fingerprint);
    await refuses(() => MasterKey.parse(file, { passphrase: "cafe" }), "wrong-passphrase");
    await refuses(() => MasterKey.parse(file), "wrong-passphrase", /none was given/);
    await refuses(
      () => MasterKey.parse(file, { passphrase: assert.fail, maxWorkFactor: 3 }),
      "limit",
    );
    await refuses(() => key.export({ passphrase: "" }), "malformed", /empty/);
  });
}

Deno.test("a master key shows no secret when it is printed or serialised", async () => {
  const key = await MasterKey.generate();
  const shown = [
    Deno.inspect(key, { depth: 20, showHidden: true, getters: true }),
    JSON.stringify(key),
  ];
  assert.deepEqual(Reflect.ownKeys(key), ["publicKey"]);
  for (const text of shown) {
    assert.match(text, new RegExp(key.publicKey.fingerprint));
    assert.doesNotMatch(text, /seed|Uint8Array|"0":/i);
    assert.ok(!text.toLowerCase().includes(seedOf(key).seed.toHex()));
  }
});

Deno.test("keys and certificates are read as people save them", async () => {
  const { secret, key, revocation } = await person("Alice");
  for (const [name, file] of manglings(await secret.export())) {
    assert.equal((await parseSecretKeys(file))[0].publicKey.fingerprint, key.fingerprint, name);
  }
  for (const [name, file] of manglings(key.export())) {
    assert.equal((await parsePublicKeys(file))[0].export(), key.export(), name);
  }
  for (const [name, file] of manglings(await revocation())) {
    assert.ok((await key.withCertificates(file)).revocation, name);
  }
});

Deno.test("the wrong kind of key is named, and never quoted", async () => {
  const { secret, key } = await person(), file = await secret.export();
  const { message } = await refuses(
    () => parsePublicKeys(file),
    "malformed",
    /secret key.*not a public/,
  );
  assert.ok(!message.includes(file.split("\n")[1]));
  await refuses(() => parseSecretKeys(key.export()), "malformed", /public key.*not a secret/);
  await refuses(() => MasterKey.parse(file + file), "malformed", /2 master keys/);
  await refuses(() => PublicKey.parse(file), "malformed", /0 public keys/);
  await refuses(() => MasterKey.generate({ suite: "low" }), "unsupported");
});

Deno.test("a certificate that could not be read back is not issued", async () => {
  const key = await MasterKey.generate();
  await refuses(() => key.certify({ name: "a".repeat(2000) }), "limit");
  await refuses(() => key.certify({ expires: new Date("soon") }), "malformed", /date/);
  await refuses(() => key.revoke({ reason: "bored" }), "malformed", /reason/);
});

Deno.test("a key that cannot be unlocked keeps no other from being tried", async () => {
  const { secret, key } = await person();
  const sealed = await encrypt(bytes("a"), { to: [key], anonymous: true });
  const broken = { unlock: () => Promise.reject(new PqsealError("malformed", "it is damaged")) };
  await decrypt(sealed, { keys: [broken, { unlock: () => Promise.resolve([secret]) }] });
  await refuses(() => decrypt(sealed, { keys: [broken] }), "malformed", /damaged/);
});
