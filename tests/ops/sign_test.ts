import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { decodeSigned } from "../../formats/pqseal/claims.ts";
import { PqsealError, sign, verify } from "../../mod.ts";
import { assertBytes, bytes, refuses, sample, streamOf, text } from "../helpers.ts";
import { daysFromNow, manglings, person } from "../keys/people.ts";

const PIECE = 4 << 20;
const alice = await person("Alice"), bob = await person("Bob", { suite: "high" });
const data = bytes("release 1.0"), signer = alice.secret, from = [alice.key];

Deno.test("every form of signature names its signer, date and comment", async () => {
  for (const { secret, fingerprint } of [alice, bob]) {
    for (const [attached, armor] of [[false, false], [false, true], [true, false], [true, true]]) {
      const before = Date.now() - 1000;
      const signature = await sign(data, { signer: secret, attached, armor, comment: "stable" });
      assert.equal(text(signature).startsWith("-----BEGIN PQSEAL SIGNATURE"), armor);
      const known = [alice.key, bob.key];
      const result = await verify(signature, { data: attached ? undefined : data, known });
      assert.deepEqual([result.signer.fingerprint, result.comment], [fingerprint, "stable"]);
      assert.ok(result.signedAt >= before && result.signedAt <= Date.now());
      assert.equal(result.message && text(result.message), attached ? text(data) : undefined);
    }
  }
});

Deno.test("the digest is SHA-512 over the pieces' digests, however the data arrives", async () => {
  const sha512 = (data) => createHash("sha512").update(data).digest();
  for (const size of [0, 1, PIECE, PIECE + 1, 5 * PIECE + 7]) {
    const data = sample(size), joined = createHash("sha512");
    for (let at = 0; at < size; at += PIECE) joined.update(sha512(data.subarray(at, at + PIECE)));
    const signature = await sign(streamOf(data, 1, 700_001), { signer });
    assertBytes(decodeSigned(signature).claim.digest, joined.digest());
    await verify(streamOf(signature, 100), { data, from });
  }
});

Deno.test("other data is refused, also beside an attached signature", async () => {
  for (const attached of [false, true]) {
    const signature = await sign(data, { signer, attached });
    await verify(signature, { data, from });
    for (const other of ["release 1.1", "release 1.0 ", "release 1.", ""]) {
      await refuses(() => verify(signature, { data: bytes(other), from }), "bad-signature");
    }
  }
  const empty = await sign(bytes(""), { signer });
  await refuses(() => verify(empty, { from }), "malformed", /data was not given/);
});

Deno.test("a change to the claim or to either half of the signature is refused", async () => {
  const signature = await sign(data, { signer, attached: true, comment: "stable" });
  const changed = [signature.slice(0, -1), Uint8Array.of(...signature, 0)];
  const pq = signature.length - 3310;
  for (let at = 0; at < signature.length; at += at < pq ? 3 : 400) {
    changed.push(signature.with(at, signature[at] ^ 1));
  }
  for (const bad of changed) await assert.rejects(verify(bad, { from }), PqsealError);
});

Deno.test("only a signer whom the caller names is believed", async () => {
  const signature = await sign(data, { signer }), named = new RegExp(alice.fingerprint);
  await refuses(() => verify(signature, { data }), "no-key", named);
  await refuses(() => verify(signature, { data, known: [bob.key] }), "no-key", named);
  await refuses(
    () => verify(signature, { data, from: [bob.key], known: from }),
    "wrong-signer",
    named,
  );
  const expired = await alice.certified({ expires: daysFromNow(-1) });
  await refuses(() => verify(signature, { data, from: [expired] }), "expired");
});

Deno.test("a certificate is no signature, and a signature is no certificate", async () => {
  const certificate = (await alice.revocation()).replaceAll("REVOCATION CERTIFICATE", "SIGNATURE");
  await refuses(() => verify(certificate, { data, from }), "bad-signature", /certificate/);
  const signature = text(await sign(data, { signer, armor: true }));
  const relabelled = signature.replaceAll("SIGNATURE", "REVOCATION CERTIFICATE");
  await refuses(() => alice.key.withCertificates(relabelled), "malformed", /not a certificate/);
});

Deno.test("an armored signature is read as people save it", async () => {
  const signature = text(await sign(data, { signer, armor: true }));
  for (const [, file] of manglings(signature)) await verify(file, { data, from });
});

Deno.test("the largest attached message is read back, and a larger one is not signed", async () => {
  const options = { signer, attached: true, armor: true };
  const { message } = await verify(await sign(sample(2 * PIECE), options), { from });
  assert.equal(message.length, 2 * PIECE);
  await refuses(() => sign(new Uint8Array(2 * PIECE + 1), options), "limit");
});
