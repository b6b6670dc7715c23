import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { armor } from "../../lib/entry/armor.ts";
import { encodeKey, generateKey } from "../../lib/entry/qcrypto.ts";
import { decrypt, inspect, MasterKey, parsePublicKeys, parseSecretKeys } from "../../mod.ts";
import { assertBytes, bytes, refuses, sample, text } from "../helpers.ts";
import { fixture, flipped, PASSPHRASE, publicKey, secretKey } from "./qcrypto_fixtures.ts";

const kyber = await secretKey("kyber"), signing = await secretKey("mldsa65");

Deno.test("each of qcrypto's secret keys gives the public key that qcrypto wrote", async () => {
  for (const name of ["kyber", "protected", "dilithium3", "falcon512", "mldsa65", "sphincs"]) {
    const file = fixture(`${name}.pub`), form = text(file).startsWith("---") ? "armored" : "raw";
    assertBytes(await encodeKey((await secretKey(name)).publicKey, { form }), file, name);
  }
  const digest = Buffer.from(await crypto.subtle.digest("SHA-256", fixture("kyber.pub")));
  assert.equal(kyber.publicKey.fingerprint, digest.toString("hex", 0, 16).toUpperCase());
});

Deno.test("keys are written with qcrypto's sizes and labels, and read back", async () => {
  const passphrase = PASSPHRASE;
  for (
    const [key, options, expected] of [
      [kyber.publicKey, {}, 1184],
      [kyber.publicKey, { form: "base64" }, 1580],
      [kyber.publicKey, { form: "armored" }, "PUBLIC KEY"],
      [kyber, {}, 2400],
      [kyber, { form: "base64" }, 3200],
      [kyber, { form: "armored" }, "PRIVATE KEY"],
      [kyber, { passphrase }, 2459],
      [kyber, { form: "armored", passphrase }, "ENCRYPTED PRIVATE KEY"],
      [signing.publicKey, { form: "armored" }, "SIG PUBLIC KEY"],
      [signing, { form: "armored" }, "SIG PRIVATE KEY"],
      [signing, { form: "armored", passphrase }, "SIG ENCRYPTED PRIVATE KEY"],
    ]
  ) {
    const file = await encodeKey(key, options);
    assert.equal(text(file).match(/^-----BEGIN QCRYPTO (.*)-----\n/)?.[1] ?? file.length, expected);
    const [back] = await (key.publicKey ? parseSecretKeys : parsePublicKeys)(file, { passphrase });
    assert.equal(await back.export(), await key.export());
  }
});

Deno.test("a form that qcrypto could not read is refused", async () => {
  await refuses(() => encodeKey(signing, { form: "base64" }), "unsupported");
  await refuses(() => encodeKey(kyber, { form: "base64", passphrase: "x" }), "unsupported");
  await refuses(() => encodeKey(kyber, { form: "armor" }), "unsupported");
  await refuses(() => encodeKey(kyber.publicKey, { passphrase: "x" }), "unsupported");
  await refuses(() => kyber.export({ passphrase: "" }), "malformed", /empty/);
  await refuses(async () => encodeKey(await MasterKey.generate()), "unsupported");
});

Deno.test("text keys are read as people save them", async () => {
  const wrap = (text, end) => text.replace(/.{1,76}/g, `$&${end}`);
  const savings = [
    (text) => bytes(`\ufeff${text}\r\n`),
    (text) => new Uint8Array(Buffer.from(`\ufeff${text}\r\n`, "utf16le")),
    (text) => new Uint8Array(Buffer.from(text, "utf16le").swap16()),
    (text) => wrap(text, "\r"),
    (text) => wrap(text, "\u00a0 \n    "),
    (text) => `Here is the replacement\n\n> ${wrap(text, "\n> ")}\nThanks\n`,
  ];
  for (const form of ["base64", "armored"]) {
    for (const save of savings) {
      const saved = async (key) => save(text(await encodeKey(key, { form })));
      const [pub] = await parsePublicKeys(await saved(kyber.publicKey));
      const [secret] = await parseSecretKeys(await saved(kyber));
      assert.equal(pub.fingerprint, kyber.publicKey.fingerprint);
      assert.equal(await secret.export(), await kyber.export());
    }
  }
});

Deno.test("a list of base64 keys gives them all", async () => {
  const keys = [kyber.publicKey, await publicKey("protected")];
  const lines = await Promise.all(keys.map((key) => encodeKey(key, { form: "base64" })));
  const found = await parsePublicKeys(lines.map(text).join("\n"));
  assert.deepEqual(found.map((key) => key.fingerprint), keys.map((key) => key.fingerprint));
});

Deno.test("a raw key that starts like an encrypted file is still a key", async () => {
  const file = fixture("kyber.pub");
  file.set([1, 1, 4, 0x41, 0]);
  assert.equal((await parsePublicKeys(file))[0].suite, "Kyber768");
});

Deno.test("a passphrase is tried as typed, composed and decomposed", async () => {
  const file = await kyber.export({ passphrase: "cafe\u0301" });
  await parseSecretKeys(file, { passphrase: "caf\u00e9" });
  for (const passphrase of ["cafe", "", undefined]) {
    await refuses(() => parseSecretKeys(file, { passphrase }), "wrong-passphrase");
  }
  assert.deepEqual((await inspect(bytes(file))).details, { protected: true, suite: "Kyber768" });
});

Deno.test("a key of the wrong kind is named", async () => {
  await refuses(() => parsePublicKeys(fixture("kyber.key")), "malformed", /is a secret key/);
  await refuses(() => parseSecretKeys(fixture("kyber.pub")), "malformed", /is a public key/);
  await refuses(() => parsePublicKeys(fixture("mldsa65.sig")), "malformed", /is a signature/);
  await refuses(() => decrypt(fixture("kyber.pub"), {}), "malformed", /is a public key/);
});

Deno.test("what only has a key's size is not encrypted to", async () => {
  for (const content of [new Uint8Array(1184), sample(1184), bytes("a".repeat(1184))]) {
    await refuses(() => parsePublicKeys(content), "malformed", /not a public key/);
    await refuses(() => parsePublicKeys(armor("QCRYPTO PUBLIC KEY", content)), "malformed");
  }
  await refuses(() => parsePublicKeys(armor("OTHER KEY", fixture("kyber.pub"))), "malformed");
  const cut = armor("QCRYPTO PUBLIC KEY", fixture("kyber.pub").subarray(0, 800));
  await refuses(() => parsePublicKeys(cut), "truncated", /800 bytes .* 1184/);
});

Deno.test("damage to a secret key is named, and the message shows none of it", async () => {
  const dilithium = await encodeKey(await generateKey("Dilithium2"));
  const files = [fixture("kyber.key"), fixture("mldsa65.key"), dilithium];
  for (const file of files) {
    await refuses(() => parseSecretKeys(flipped(file, 301, 4)), "malformed", /key is damaged/);
  }
  for (let length = 11; length < 80; length++) {
    const damaged = dilithium.with(25, length);
    await refuses(() => parseSecretKeys(damaged), "malformed", /^the name of its algorithm is da/);
  }
  const wrapped = fixture("dilithium3.key");
  const passphrase = () => assert.fail("it must not be asked for");
  await refuses(() => parseSecretKeys(wrapped.subarray(0, -1), { passphrase }), "truncated");
  await refuses(() => parseSecretKeys(wrapped.with(23, 2)), "malformed", /flag is 2/);
  await refuses(() => parseSecretKeys(wrapped.with(21, 0x32)), "unsupported", /newer qcrypto/);
  await refuses(() => parseSecretKeys(wrapped.with(22, 0x0d)), "malformed", /binary mode/);
});

Deno.test("a secret key shows nothing but its public half", () => {
  assert.deepEqual(Object.keys(JSON.parse(JSON.stringify(kyber))), ["publicKey"]);
  assert.doesNotMatch(Deno.inspect(kyber, { showHidden: true, depth: 9 }), /Uint8Array/);
});
