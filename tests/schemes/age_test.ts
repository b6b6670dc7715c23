import assert from "node:assert/strict";
import * as typage from "age-encryption";
import { encodeKey } from "../../formats/age/keys.ts";
import { generateAgeIdentity, toAgeIdentity, toAgeRecipient } from "../../lib/entry/age.ts";
import {
  decrypt,
  DecryptStream,
  encrypt,
  inspect,
  MasterKey,
  parsePublicKeys,
  parseSecretKeys,
  RangeReader,
} from "../../mod.ts";
import { assertBytes, bytes, readAll, refuses, sample, streamOf, text } from "../helpers.ts";

const fixture = (name) => Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));
const PIECE = 65536;
const SIZES = [0, 1, PIECE - 1, PIECE, PIECE + 1, 2 * PIECE];
const plain = sample(100);
const hybrid = generateAgeIdentity(), classical = generateAgeIdentity({ postQuantum: false });

/** A header of these stanzas, with a MAC and a payload that are only well formed. */
const withStanzas = (...stanzas) =>
  bytes(`age-encryption.org/v1\n${stanzas.join("")}--- ${"A".repeat(43)}\n${"x".repeat(32)}`);
const X25519 = `-> X25519 CQ${"A".repeat(41)}\n${"A".repeat(43)}\n`;

Deno.test("age: the files that Go's age made open", async () => {
  const passphrase = "correct horse";
  for (
    const [file, key, expected] of [
      ["x25519.age", "x25519.key", "short.txt"],
      ["armored.age", "x25519.key", "short.txt"],
      ["x25519.age", "protected.key.age", "short.txt"],
      ["hybrid.age", "hybrid.key", "long.txt"],
      ["passphrase.age", "hybrid.key", "short.txt"],
    ]
  ) {
    const keys = await parseSecretKeys(fixture(`age/${key}`), { passphrase });
    const { data, ...result } = await decrypt(fixture(`age/${file}`), { keys, passphrase });
    assertBytes(data, fixture(expected), file);
    assert.deepEqual(result, { format: "age" });
  }
});

for (const generate of [typage.generateX25519Identity, typage.generateHybridIdentity]) {
  Deno.test(`age: both ways with age-encryption, after ${generate.name}`, async () => {
    const identity = await generate(), recipient = await typage.identityToRecipient(identity);
    const keys = await parseSecretKeys(identity);
    const to = await parsePublicKeys(
      `${await typage.identityToRecipient(await generate())}\n${recipient}`,
    );
    assert.equal(keys[0].publicKey.export(), `${recipient}\n`);
    const encrypter = new typage.Encrypter(), decrypter = new typage.Decrypter();
    encrypter.addRecipient(recipient);
    decrypter.addIdentity(identity);
    for (const data of SIZES.map((size) => sample(size))) {
      assertBytes(await decrypter.decrypt(await encrypt(data, { to })), data);
      assertBytes((await decrypt(await encrypter.encrypt(data), { keys })).data, data);
    }
    for (const data of [0, 1, 2, 24, 40, 41].map((size) => sample(size))) {
      const ours = text(await encrypt(data, { to, armor: true }));
      assertBytes(await decrypter.decrypt(typage.armor.decode(ours)), data);
      const theirs = typage.armor.encode(await encrypter.encrypt(data));
      assertBytes((await decrypt(bytes(theirs), { keys })).data, data);
    }
  });
}

Deno.test("age: a passphrase is written as typed, and read in any normal form", async () => {
  const forms = ["caf\u00e9", "cafe\u0301"];
  for (const passphrase of forms) {
    const encrypter = new typage.Encrypter(), decrypter = new typage.Decrypter();
    encrypter.setPassphrase(passphrase);
    encrypter.setScryptWorkFactor(4);
    decrypter.addPassphrase(passphrase);
    const ours = await encrypt(plain, { passphrase, format: "age", workFactor: 4 });
    assertBytes(await decrypter.decrypt(ours), plain);
    const theirs = await encrypter.encrypt(plain);
    for (const typed of forms) {
      assertBytes((await decrypt(theirs, { passphrase: typed })).data, plain);
    }
    await refuses(() => decrypt(theirs, { passphrase: "cafe" }), "wrong-passphrase");
    await refuses(() => decrypt(theirs, { keys: [hybrid] }), "no-key", /passphrase/);
  }
});

Deno.test("age: nothing is asked for a file that will be refused", async () => {
  const file = fixture("age/passphrase.age"), passphrase = () => assert.fail("it asked");
  await refuses(() => decrypt(file, { passphrase, maxWorkFactor: 9 }), "limit", /factor of 10/);
  await refuses(() => decrypt(file, { passphrase, from: [hybrid.publicKey] }), "wrong-signer");
  const locked = { publicKey: hybrid.publicKey, unlock: () => assert.fail("it unlocked") };
  await refuses(() => decrypt(fixture("age/x25519.age"), { keys: [locked] }), "no-key");
});

Deno.test("age: a standard pqseal key is an age key", async () => {
  const key = await MasterKey.generate(), recipient = toAgeRecipient(key.publicKey);
  const identity = (await toAgeIdentity(key).export()).split("\n")[1];
  assert.equal(`${await typage.identityToRecipient(identity)}\n`, recipient.export());

  const ours = await encrypt(plain, { to: [key.publicKey, recipient], format: "age" });
  assert.equal((await inspect(ours)).readers.length, 1);
  const encrypter = new typage.Encrypter(), decrypter = new typage.Decrypter();
  decrypter.addIdentity(identity);
  assertBytes(await decrypter.decrypt(ours), plain);
  encrypter.addRecipient(recipient.export().trim());
  const keys = [classical, hybrid, { publicKey: key.publicKey, unlock: () => [key] }];
  assertBytes((await decrypt(await encrypter.encrypt(plain), { keys })).data, plain);

  assert.equal(toAgeRecipient(classical.publicKey), classical.publicKey);
  assert.equal(toAgeIdentity(classical), classical);
  const revoked = await key.publicKey.withCertificates(await key.revoke({ reason: "compromised" }));
  await refuses(() => encrypt(plain, { to: [toAgeRecipient(revoked)] }), "revoked");
});

Deno.test("age: what the format cannot do is refused", async () => {
  const high = await MasterKey.generate({ suite: "high" }), to = [hybrid.publicKey];
  for (
    const [options, message] of [
      [{ to: [high.publicKey], format: "age" }, /high suite.*standard/],
      [{ to: [...to, classical.publicKey] }, /cannot be mixed/],
      [{ to, signer: high }, /pqseal sign/],
      [{ to, format: "pqseal" }, /age keys cannot/],
    ]
  ) await refuses(() => encrypt(plain, options), "unsupported", message);
  await refuses(() => toAgeIdentity(high), "unsupported", /high suite/);
  await refuses(() => decrypt(fixture("age/hybrid.age"), { keys: [high] }), "no-key");
  const zero = encodeKey("recipient", { type: "X25519", bytes: new Uint8Array(32) });
  await refuses(async () => encrypt(plain, { to: await parsePublicKeys(zero) }), "malformed");
});

Deno.test("age: only a classical recipient draws a warning", async () => {
  const warnings = [], onWarning = (message) => warnings.push(message);
  await encrypt(plain, { to: [hybrid.publicKey], onWarning });
  await encrypt(plain, { passphrase: "p", format: "age", workFactor: 1, onWarning });
  assert.deepEqual(warnings, []);
  await encrypt(plain, { to: [classical.publicKey], onWarning });
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /not post-quantum/);
});

Deno.test("age: inspect tells the readers, the size and whether it is post-quantum", async () => {
  for (
    const [name, type, postQuantum, size] of [
      ["x25519", "X25519", false, 25],
      ["armored", "X25519", false, 25],
      ["hybrid", "mlkem768x25519", true, 5000],
      ["passphrase", "passphrase", true, 25],
    ]
  ) {
    const report = await inspect(fixture(`age/${name}.age`));
    assert.deepEqual(
      [report.readers, report.postQuantum, report.plaintextSize, report.signed, report.armored],
      [[{ type }], postQuantum, size, false, name === "armored"],
    );
  }
  for (const size of SIZES) {
    const file = await encrypt(sample(size), { to: [classical.publicKey] });
    assert.equal((await inspect(streamOf(file, 999))).plaintextSize, size);
  }
  const odd = await inspect(withStanzas("-> x-grease\n\n", "-> constructor\n\n"));
  assert.deepEqual([odd.readers, odd.postQuantum], [[{ type: "constructor" }], undefined]);
  assert.equal((await inspect(withStanzas("-> other\n\n", X25519))).postQuantum, false);
});

Deno.test("age: a file for an SSH key or a plugin says so", async () => {
  const open = (...stanzas) => () => decrypt(withStanzas(...stanzas), { keys: [classical] });
  await refuses(open("-> ssh-ed25519 a b\n\n"), "no-key", /SSH key/);
  await refuses(open("-> piv-p256 a b\n\n"), "no-key", /plugin/);
  await refuses(open("-> tpm a\n\n"), "no-key", /plugin.*"tpm"/);
  await refuses(open(X25519, "-> ssh-rsa a\n\n"), "no-key", /someone else.*SSH key/);
});

Deno.test("age: the header has limits, also on an endless stream", async () => {
  const many = (count) => withStanzas("-> a\n\n".repeat(count));
  assert.equal((await inspect(many(1024))).readers.length, 1024);
  await refuses(() => inspect(many(1025)), "limit", /1024/);
  for (const filler of ["A", `${"A".repeat(64)}\n`]) {
    const block = bytes(filler.repeat(4096));
    const endless = new ReadableStream({
      start: (controller) => controller.enqueue(bytes("age-encryption.org/v1\n-> a\n")),
      pull: (controller) => controller.enqueue(block),
    });
    await refuses(() => readAll(endless.pipeThrough(new DecryptStream({}))), "limit", /4 MiB/);
  }
});

Deno.test("age: any changed byte, and any cut, is refused", async () => {
  const file = await encrypt(sample(3), { passphrase: "p", format: "age", workFactor: 1 });
  for (let at = 0; at < file.length; at++) {
    for (const damaged of [file.with(at, file[at] ^ 1), file.subarray(0, at)]) {
      await assert.rejects(decrypt(damaged, { passphrase: "p" }), { name: "PqsealError" });
    }
  }
});

Deno.test("age: pasted armor is read only with repairArmor", async () => {
  const keys = await parseSecretKeys(fixture("age/x25519.key"));
  const pasted = bytes(`Hello,\n${text(fixture("age/armored.age")).replace(/^/gm, "> ")}`);
  await refuses(() => decrypt(pasted, { keys }), "malformed", /strict/);
  assertBytes((await decrypt(pasted, { keys, repairArmor: true })).data, fixture("short.txt"));
});

Deno.test("age: ranges", async () => {
  const keys = [hybrid];
  for (const size of SIZES) {
    const data = sample(size), file = await encrypt(data, { to: [hybrid.publicKey] });
    const reader = await RangeReader.open(new Blob([file]), { keys });
    assert.equal(reader.size, size);
    for (const [start, end] of [[0, size], [1, 2], [PIECE - 1, PIECE + 1], [PIECE, 9 * PIECE]]) {
      assertBytes(await reader.read(start, end), data.subarray(start, end));
    }
  }
  const file = await encrypt(sample(2 * PIECE), { to: [hybrid.publicKey] });
  const cut = new Blob([file.slice(0, -PIECE - 16)]);
  await refuses(() => RangeReader.open(cut, { keys }), "truncated");
});
