// What a caller without a type checker can pass.

import assert from "node:assert/strict";
import { generateAgeIdentity } from "../../lib/entry/age.ts";
import { encrypt, MasterKey, RangeReader, sign } from "../../mod.ts";
import { refuses, sample } from "../helpers.ts";

const data = sample(10), signer = await MasterKey.generate(), to = [signer.publicKey];
const NOT_TEXT = { name: "TypeError", message: /must be a string/ };

Deno.test("a passphrase that is not a string is refused, not turned into one", async () => {
  const keys = [signer, await MasterKey.generate({ suite: "sare" }), generateAgeIdentity()];
  for (const passphrase of [Promise.resolve("secret"), () => "secret", sample(8)]) {
    const lock = { passphrase, workFactor: 1 };
    for (const format of ["pqseal", "age", "sare", "pqc"]) {
      await assert.rejects(encrypt(data, { ...lock, format }), NOT_TEXT);
    }
    for (const key of keys) await assert.rejects(key.export(lock), NOT_TEXT);
  }
});

Deno.test("a comment that no reader would accept is not written", async () => {
  for (const comment of [null, 5, {}, new Date(), data]) {
    await assert.rejects(encrypt(data, { to, comment }), NOT_TEXT);
    await assert.rejects(sign(data, { signer, comment }), NOT_TEXT);
  }
});

Deno.test("a certificate that no reader would accept is not issued", async () => {
  await refuses(() => signer.revoke({ name: null, reason: "compromised" }), "malformed", /"name"/);
  await refuses(() => signer.certify({ expires: null }), "malformed", /"expires"/);
});

Deno.test("a range source that gives an ArrayBuffer is not taken for an empty file", async () => {
  const file = await encrypt(data, { to });
  const read = (at, length) => Promise.resolve(file.slice(at, at + length).buffer);
  await assert.rejects(
    RangeReader.open({ size: file.length, read }, { keys: [signer] }),
    TypeError,
  );
});

Deno.test("a range of an armored file is refused before the passphrase is asked", async () => {
  const file = new Blob([await encrypt(data, { passphrase: "p", workFactor: 1, armor: true })]);
  const passphrase = () => assert.fail("it asked");
  await refuses(() => RangeReader.open(file, { passphrase }), "unsupported", /decrypted whole/);
});
