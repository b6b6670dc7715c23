import assert from "node:assert/strict";
import { fromHex } from "../../formats/base/bytes.ts";
import { encodeStatement } from "../../formats/sare/certificate.ts";
import { encodePem } from "../../formats/sare/keys.ts";
import { LABELS } from "../../formats/sare/magic.ts";
import { decodeSignature, encodePrefixed } from "../../formats/sare/signature.ts";
import { dearmor } from "../../lib/entry/armor.ts";
import { encryptionPublicKey, masterKeyId, signaturePublicKey } from "../../lib/entry/sare.ts";
import { seedOf } from "../../lib/keys/master_key.ts";
import { signAttached } from "../../lib/keys/sare_family.ts";
import {
  decrypt,
  encrypt,
  inspect,
  MasterKey,
  parsePublicKeys,
  PublicKey,
  sign,
  verify,
} from "../../mod.ts";
import { assertBytes, refuses, sample, streamOf, text } from "../helpers.ts";

const peer = (name) => Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));
const data = peer("short.txt");
const signer = await MasterKey.parse(peer("sare/plain.key"));
const known = await PublicKey.parse(peer("sare/plain.pub"));
const other = await MasterKey.generate({ suite: "sare" });
const from = [known];
const asOther = (message) => signAttached(seedOf(other).seed, fromHex(known.fingerprint), message);

Deno.test("SARE's keys have the names that SARE gives them, and re-encode exactly", async () => {
  const fingerprint = "E1261D6A404B105FB66AE7982E15E1AF457A7354285815FE0D9046717A1525A2";
  assert.equal(signer.publicKey.fingerprint, fingerprint);
  assert.equal(masterKeyId(signer), "FB5429A755C681AEB9DEE828B4DB3CA438");
  assert.equal(await signer.export(), text(peer("sare/plain.key")));
  assert.equal(known.export(), text(peer("sare/plain.pub")));
  assert.equal(known.validation.email, "test@example.org");
  const words = text(peer("sare/plain.mnemonic"));
  const restored = await MasterKey.fromMnemonic(words, { suite: "sare" });
  assert.equal(restored.publicKey.fingerprint, fingerprint);
  const quarter = words.split(" ").slice(0, 24).join(" ");
  await refuses(() => MasterKey.fromMnemonic(quarter, { suite: "sare" }), "malformed", /96 words/);
  await refuses(async () => masterKeyId(await MasterKey.generate()), "unsupported");
});

Deno.test("a key that SARE protected opens, and its cost is checked before asking", async () => {
  const file = peer("sare/protected.key");
  const key = await MasterKey.parse(file, { passphrase: "correct horse" });
  assert.equal(key.publicKey.export(), text(peer("sare/protected.pub")));
  const options = { maxWorkFactor: 17, passphrase: () => assert.fail("it asked") };
  await refuses(() => MasterKey.parse(file, options), "limit");
});

Deno.test("a protected key opens with its passphrase in either Unicode form", async () => {
  const file = await other.export({ passphrase: "cafe\u0301", workFactor: 4 });
  const again = await MasterKey.parse(file, { passphrase: "caf\u00e9" });
  assert.equal(again.publicKey.fingerprint, other.publicKey.fingerprint);
  await refuses(() => MasterKey.parse(file, { passphrase: "cafe" }), "wrong-passphrase");
  await refuses(() => other.export({ passphrase: "" }), "malformed");
});

Deno.test("a certificate counts only if the key itself made it", async () => {
  const expires = new Date("2090-01-01");
  const certified = await other.publicKey.withCertificates(await other.certify({ expires }));
  assert.deepEqual(certified.validation.expires, expires);
  const revoked = await known.withCertificates(peer("sare/revocation.asc"));
  assert.equal(revoked.revocation.reason, "compromised");
  await refuses(() => certified.withCertificates(peer("sare/revocation.asc")), "wrong-signer");

  const forged = asOther(encodeStatement(revoked.revocation, fromHex(known.fingerprint)));
  const { keys } = decodeSignature(peer("sare/short.sig"));
  for (const signature of [forged, { ...forged, keys }]) {
    const file = encodePem(LABELS.revocation, encodePrefixed(signature));
    await refuses(() => known.withCertificates(file), "bad-signature");
  }
});

Deno.test("signatures verify in every form, and only for their data", async () => {
  assert.equal((await verify(peer("sare/short.sig"), { data, from })).format, "sare");
  for (const armor of [false, true]) {
    for (const attached of [false, true]) {
      const signature = await sign(streamOf(data, 7), { signer, armor, attached });
      const { message } = await verify(signature, attached ? { from } : { data, from });
      assert.deepEqual(message, attached ? data : undefined);
      assert.equal((await inspect(signature)).armored, armor);
      await refuses(() => verify(signature, { data: data.slice(1), from }), "bad-signature");
    }
  }
  const empty = await sign(new Uint8Array(), { signer, attached: true });
  assert.equal((await verify(empty, { from })).message.length, 0);
});

Deno.test("a signature needs both halves, the known key's own keys, and a usable key", async () => {
  const file = peer("sare/short.sig"), good = decodeSignature(file);
  for (const half of ["ec", "pq"]) {
    const damaged = encodePrefixed({ ...good, [half]: good[half].with(5, good[half][5] ^ 1) });
    await refuses(() => verify(damaged, { data, from }), "bad-signature");
  }
  const forged = encodePrefixed(asOther(data));
  await refuses(() => verify(forged, { known: from }), "bad-signature", /other keys/);
  await refuses(() => verify(file, { data, known: [other.publicKey] }), "no-key");
  const revoked = await known.withCertificates(peer("sare/revocation.asc"));
  await refuses(() => verify(file, { data, from, known: [revoked] }), "revoked");
  const old = await signer.certify({ expires: new Date(1000) });
  const expired = await signer.publicKey.withCertificates(old);
  await refuses(() => verify(file, { data, from: [expired] }), "expired");
});

Deno.test("signing data never issues a certificate, and a certificate signs no data", async () => {
  const { bytes } = dearmor(peer("sare/revocation.asc"));
  const statement = decodeSignature(bytes).message;
  await refuses(() => sign(statement, { signer }), "unsupported", /revocation certificate/);
  await refuses(() => verify(bytes, { from }), "bad-signature", /not a signature on data/);
});

Deno.test("what a signature cannot hold is refused", async () => {
  await refuses(() => sign(data, { signer, comment: "x" }), "unsupported");
  await refuses(() => sign(sample(2 ** 20 + 1), { signer, attached: true }), "limit", /1 MiB/);
});

Deno.test("the largest attached message can be read back from its largest form", async () => {
  const message = sample(2 ** 20);
  const signature = await sign(message, { signer, attached: true, armor: true });
  assertBytes((await verify(signature, { from })).message, message);
});

Deno.test("the signature half of a key verifies, and proves no whole fingerprint", async () => {
  const [half] = await parsePublicKeys(signaturePublicKey(known).export());
  const verified = await verify(peer("sare/short.sig"), { data, from: [half] });
  assert.equal(verified.signer.suite, "sare-signature");
  assert.notEqual(verified.signer.fingerprint, known.fingerprint);
  const forged = encodePrefixed(asOther(data));
  await refuses(() => verify(forged, { from: [half] }), "wrong-signer");
  const { signer: really } = await verify(forged, { from: [signaturePublicKey(other.publicKey)] });
  assert.notEqual(really.fingerprint, known.fingerprint);
  await refuses(() => encrypt(data, { to: [half] }), "unsupported", /half of a public key/);
  const beside = half.export() + text(peer("sare/revocation.asc"));
  await refuses(() => parsePublicKeys(beside), "malformed", /certificate beside half/);
});

Deno.test("the halves of a revoked or expired key are as unusable as the whole", async () => {
  const ends = {
    revoked: await other.revoke({ reason: "compromised" }),
    expired: await other.certify({ expires: new Date(1000) }),
  };
  const signature = await sign(data, { signer: other });
  for (const [code, certificate] of Object.entries(ends)) {
    const whole = await other.publicKey.withCertificates(certificate);
    await refuses(() => verify(signature, { data, from: [signaturePublicKey(whole)] }), code);
    await refuses(() => encrypt(data, { to: [encryptionPublicKey(whole)] }), code);
  }
});

Deno.test("the encryption half of a key is a recipient, and no signer", async () => {
  const to = await parsePublicKeys(encryptionPublicKey(known).export());
  assertBytes((await decrypt(await encrypt(data, { to }), { keys: [signer] })).data, data);
  await refuses(() => verify(peer("sare/short.sig"), { data, from: to }), "wrong-signer");
});
