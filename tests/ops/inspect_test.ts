import assert from "node:assert/strict";
import { encrypt, inspect, sign } from "../../mod.ts";
import {
  AGE,
  alice,
  alicePublic,
  bob,
  CASES,
  KIB,
  peerFile,
  PQC,
  PQS,
  QCRYPTO,
  SARE,
  sessionWith,
} from "../fs/cases.ts";
import { bytes, refuses, sample, streamOf, text } from "../helpers.ts";

for (const { format, sealed } of CASES) {
  Deno.test(`${format}: it tells the strength, the readers and the plaintext's size`, async () => {
    for (const size of [0, 1, 2048, 64 * KIB, 200_001]) {
      const file = await sealed(sample(size));
      const report = await inspect(file);
      assert.deepEqual(
        [report.format, report.postQuantum, report.plaintextSize, report.signed, report.armored],
        [format, true, size, false, false],
      );
      assert.equal(report.readers.length, 1);
      assert.deepEqual(await inspect(streamOf(file, 1, 999)), report);
    }
  });
}

Deno.test("armor changes nothing else in the report, even inside a mail with a key", async () => {
  for (const { format, sealed } of [PQS, AGE, QCRYPTO]) {
    const mail = `Hello,\n${alicePublic}\n${text(await sealed(sample(5000), { armor: true }))}`;
    const report = await inspect(bytes(mail));
    assert.deepEqual([report.format, report.armored, report.plaintextSize], [format, true, 5000]);
  }
});

Deno.test("a known reader is named, unless the file is anonymous", async () => {
  const known = [alice.publicKey, bob.publicKey];
  const readerOf = async (file) => (await inspect(await file, { known })).readers[0].fingerprint;
  assert.equal(await readerOf(PQS.sealed("a")), bob.publicKey.fingerprint);
  assert.equal(await readerOf(PQC.sealed("a")), bob.publicKey.fingerprint);
  assert.equal(await readerOf(PQS.sealed("a", { anonymous: true })), undefined);
});

Deno.test("a passphrase shows as the one reader", async () => {
  for (const format of ["pqseal", "age", "sare", "pqc"]) {
    const report = await inspect(
      await encrypt(sample(9), { format, passphrase: "a", workFactor: 2 }),
    );
    assert.deepEqual([report.readers[0].type, report.postQuantum], ["passphrase", true]);
  }
});

Deno.test("a classical age file is not post-quantum", async () => {
  const { postQuantum, readers } = await inspect(peerFile("age/x25519.age"));
  assert.deepEqual([postQuantum, readers], [false, [{ type: "X25519" }]]);
});

Deno.test("a signed file shows as signed, and hides its comment", async () => {
  for (const [{ sealed }, signer] of [[PQS, alice], [SARE, SARE.open.keys[0]]]) {
    const { signed, plaintextSize } = await inspect(await sealed(sample(5000), { signer }));
    assert.deepEqual([signed, plaintextSize], [true, 5000]);
  }
  const report = await inspect(await PQS.sealed("a", { comment: "private note" }));
  assert.doesNotMatch(JSON.stringify(report), /private/);
});

Deno.test("a length that no whole file has gives no size", async () => {
  for (const { sealed } of CASES) {
    assert.equal((await inspect((await sealed("")).subarray(0, -1))).plaintextSize, undefined);
  }
});

Deno.test("keys, signatures and certificates of every format are told apart", async () => {
  const files = [
    ["pqseal secret key", bytes(await alice.export())],
    ["pqseal public key", bytes(alicePublic)],
    ["pqseal signature", await sign(sample(9), { signer: alice })],
    ["pqseal certificate", bytes(await alice.revoke({ reason: "compromised" }))],
    ["age secret key", peerFile("age/hybrid.key")],
    ["age public key", peerFile("age/x25519.pub")],
    ["sare secret key", peerFile("sare/protected.key")],
    ["sare public key", peerFile("sare/plain.pub")],
    ["sare signature", peerFile("sare/short.sig")],
    ["sare certificate", peerFile("sare/revocation.asc")],
    ["qcrypto secret key", peerFile("qcrypto/kyber.key")],
    ["qcrypto secret key", peerFile("qcrypto/protected.key")],
    ["qcrypto public key", peerFile("qcrypto/mldsa65.pub")],
    ["qcrypto signature", peerFile("qcrypto/falcon512.sig")],
    ["pqc envelope", peerFile("pqc/minimal.pqc")],
  ];
  for (const [expected, file] of files) {
    const { format, kind } = await inspect(file);
    assert.equal(`${format} ${kind}`, expected);
  }
});

Deno.test("a secret key shows its fingerprint and nothing more", async () => {
  const { fingerprint } = alice.publicKey;
  const { details } = await inspect(bytes(await alice.export()));
  assert.deepEqual(JSON.parse(JSON.stringify(details)), {
    protected: false,
    fingerprint,
    suite: "standard",
  });
  assert.doesNotMatch(JSON.stringify(await inspect(peerFile("age/hybrid.key"))), /SECRET/);
});

Deno.test("anything else is refused", async () => {
  await refuses(() => inspect(new Uint8Array()), "truncated", /empty/);
  await refuses(() => inspect(bytes("just a letter")), "malformed", /any format/);
  await refuses(() => inspect(new Uint8Array(20_000)), "malformed", /any format/);
});

Deno.test("the command prints lines or JSON, and names readers from the keyring", async () => {
  const file = await encrypt(sample(5000), { to: [alice.publicKey, bob.publicKey] });
  using s = sessionWith({ a: file });
  await s.ok("recipient add keys/alice.pub");
  const { stdout } = await s.ok("inspect a");
  assert.match(stdout, /^pqseal encrypted file\n {2}post-quantum: yes\n/);
  assert.match(stdout, /- Alice \(\w{16}\), MLKEM768-X25519\n/);
  assert.match(stdout, /plaintext size: 5000 bytes/);
  const report = JSON.parse((await s.ok("inspect --json", undefined, { input: file })).stdout);
  assert.deepEqual([report.plaintextSize, report.readers.length], [5000, 2]);
});
