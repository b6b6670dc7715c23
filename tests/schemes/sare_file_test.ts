import assert from "node:assert/strict";
import { decodeDocument, encodeDocument } from "../../formats/base/bson.ts";
import { concat, fromHex, viewOf } from "../../formats/base/bytes.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import { encodeHeader, readHeader } from "../../formats/sare/header.ts";
import { encodePem, ENCRYPTION, pairFields } from "../../formats/sare/keys.ts";
import { LABELS } from "../../formats/sare/magic.ts";
import { encryptionPublicKey, signaturePublicKey } from "../../lib/entry/sare.ts";
import { decryptFile, encryptFile } from "../../lib/fs/mod.ts";
import { seedOf } from "../../lib/keys/master_key.ts";
import { rawKeysOf } from "../../lib/keys/public_key.ts";
import { signAttached } from "../../lib/keys/sare_family.ts";
import {
  decrypt,
  DecryptStream,
  encrypt,
  EncryptStream,
  inspect,
  MasterKey,
  parsePublicKeys,
  PqsealError,
} from "../../mod.ts";
import { assertBytes, bytes, drain, readAll, refuses, sample, streamOf } from "../helpers.ts";

const peer = (name) => Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));
const reader = await MasterKey.parse(peer("sare/plain.key"));
const signer = await MasterKey.generate({ suite: "sare" });
const to = [reader.publicKey], keys = [reader], from = [signer.publicKey];
const byPassphrase = { format: "sare", passphrase: "caf\u00e9", workFactor: 2 };
const { passphrase } = byPassphrase;
const data = sample(5000);

async function withHeader(file, change) {
  const input = new ByteReader(file);
  const header = await readHeader(input);
  return concat([encodeHeader({ ...header, ...change(header) }), file.subarray(input.position)]);
}

Deno.test("a file that SARE wrote and cannot open itself opens", async () => {
  const file = peer("sare/long.sare");
  assertBytes((await decrypt(file, { passphrase: "correct horse" })).data, peer("long.txt"));
  const { plaintextSize, signed, details } = await inspect(file);
  assert.deepEqual([plaintextSize, signed], [5000, false]);
  assert.deepEqual(details.scrypt, { logN: 17, r: 8, p: 12 });
});

Deno.test("SARE's headers re-encode exactly", async () => {
  for (const file of [peer("sare/short.sare"), peer("sare/empty_recipient.sare")]) {
    assertBytes(await withHeader(file, () => ({})), file);
  }
});

Deno.test("a recipient file that SARE left empty is refused before a key is unlocked", async () => {
  const file = peer("sare/empty_recipient.sare");
  const locked = { unlock: () => assert.fail("it was unlocked") };
  await refuses(() => decrypt(file, { keys: [locked] }), "malformed", /holds no data/);
  assert.match((await inspect(file)).details.problem, /holds no data/);
  const empty = await encrypt(new Uint8Array(), { to, signer });
  assert.equal((await decrypt(empty, { keys, from })).data.length, 0);
});

Deno.test("streams of any size round-trip, and warn of those that SARE cannot read", async () => {
  for (const size of [0, 1, 2031, 2032, 2033, 2047, 2048, 2049, 4096, 300_000]) {
    for (const options of [byPassphrase, { to }]) {
      const plain = sample(size), warnings = [];
      const sealer = new EncryptStream({ ...options, onWarning: (text) => warnings.push(text) });
      const file = await readAll(streamOf(plain, 1, 2047, 70_000).pipeThrough(sealer));
      assert.equal(warnings.length, size >= 2048 || size === 2032 ? 1 : 0, `${size} bytes`);
      assert.equal((await inspect(file)).plaintextSize, size);
      const opener = new DecryptStream({ keys, passphrase });
      assertBytes(await readAll(streamOf(file, 13, 2064, 9000).pipeThrough(opener)), plain);
    }
  }
});

Deno.test("large files on several threads, and ranges, agree with the stream", async () => {
  const folder = await Deno.makeTempDir(), plain = sample(17 * 2 ** 20);
  try {
    await Deno.writeFile(`${folder}/a`, plain);
    await encryptFile(`${folder}/a`, `${folder}/b`, { to, jobs: 2 });
    assertBytes((await decrypt(await Deno.readFile(`${folder}/b`), { keys })).data, plain);
    await decryptFile(`${folder}/b`, `${folder}/c`, { keys, jobs: 2 });
    assertBytes(await Deno.readFile(`${folder}/c`), plain);
    await decryptFile(`${folder}/b`, `${folder}/d`, { keys, range: { start: 3000, end: 9000 } });
    assertBytes(await Deno.readFile(`${folder}/d`), plain.subarray(3000, 9000));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});

Deno.test("the right key or spelling is found among several", async () => {
  const file = await encrypt(data, { to }), native = await MasterKey.generate();
  assertBytes((await decrypt(file, { keys: [native, signer, reader] })).data, data);
  await refuses(() => decrypt(file, { keys: [native, signer] }), "no-key", /another SARE key/);
  await refuses(() => decrypt(file, {}), "no-key", /no secret key/);
  const locked = await encrypt(data, byPassphrase);
  assertBytes((await decrypt(locked, { passphrase: "cafe\u0301" })).data, data);
  await refuses(() => decrypt(locked, { passphrase: "cafe" }), "wrong-passphrase");
  await refuses(() => decrypt(locked, { passphrase, maxWorkFactor: 1 }), "limit");
});

Deno.test("an unsigned file names no sender, and its X25519 key is used once", async () => {
  const header = async () => readHeader(new ByteReader(await encrypt(data, { to })));
  const a = await header(), b = await header();
  assert.equal(a.signature, undefined);
  assert.notDeepEqual(a.slot.dh, b.slot.dh);
});

Deno.test("what the format cannot do is refused", async () => {
  const native = await MasterKey.generate();
  await refuses(() => encrypt(data, { to: [...to, ...from] }), "unsupported", /one recipient/);
  await refuses(() => encrypt(data, { to, signer: native }), "unsupported");
  await refuses(() => encrypt(data, { to: [native.publicKey], format: "sare" }), "unsupported");
  await refuses(() => encrypt(data, { to, format: "pqseal" }), "unsupported");
});

Deno.test("an X25519 key of low order is refused, as a recipient and in a header", async () => {
  const good = rawKeysOf(reader.publicKey).keys;
  const half = (keys) =>
    parsePublicKeys(encodePem(LABELS.encryptionKey, encodeDocument(pairFields(ENCRYPTION, keys))));
  assert.equal((await half(good))[0].fingerprint, encryptionPublicKey(to[0]).fingerprint);
  const lowOrder = await half({ ...good, dh: new Uint8Array(32) });
  await refuses(() => encrypt(data, { to: lowOrder }), "malformed", /X25519/);
  const file = await withHeader(await encrypt(data, { to }), ({ slot }) => ({
    slot: { ...slot, dh: new Uint8Array(32) },
  }));
  await refuses(() => decrypt(file, { keys }), "malformed", /X25519/);
});

Deno.test("a signer is verified only against a known key", async () => {
  for (const options of [{ to }, byPassphrase]) {
    const warnings = [], onWarning = (text) => warnings.push(text);
    const file = await encrypt(data.slice(0, 99), { ...options, signer, onWarning });
    assert.match(warnings.join(), /SHA3-256 unencrypted/);
    const open = (trust) => decrypt(file, { keys, passphrase, ...trust });
    assert.equal((await open({ known: from })).signer.fingerprint, from[0].fingerprint);
    const unknown = await open({});
    assert.deepEqual([unknown.signer, unknown.unverifiedSigner], [undefined, from[0].fingerprint]);
    const half = signaturePublicKey(from[0]);
    assert.equal((await open({ from: [half] })).signer.fingerprint, half.fingerprint);
    await refuses(() => open({ from: to }), "wrong-signer");
    const revoked = await from[0].withCertificates(await signer.revoke({ reason: "compromised" }));
    await refuses(() => open({ known: [revoked] }), "revoked");
  }
});

Deno.test("a bad signature or digest lets no plaintext out", async () => {
  const file = await encrypt(data, { to, signer }), claimed = fromHex(from[0].fingerprint);
  const signed = (key, digest) => signAttached(seedOf(key).seed, claimed, digest);
  for (
    const [change, trust, code] of [
      [(old) => ({ ...old, pq: new Uint8Array(3293) }), {}, "bad-signature"],
      [(old) => ({ ...old, ec: new Uint8Array(64) }), {}, "bad-signature"],
      [() => signed(signer, sample(32)), {}, "bad-signature"],
      [() => signed(signer, sample(32)), { from }, "bad-signature"],
      [(old) => signed(reader, old.message), { known: from }, "bad-signature"],
      [() => undefined, { from }, "wrong-signer"],
    ]
  ) {
    const changed = await withHeader(file, ({ signature }) => ({ signature: change(signature) }));
    const opener = new DecryptStream({ keys, ...trust });
    const { data: out, error } = await drain(streamOf(changed, 4096).pipeThrough(opener));
    assert.deepEqual([out.length, error?.code], [0, code]);
  }
});

Deno.test("a comment slipped into the header is never given as the signer's", async () => {
  const file = await encrypt(data, { to, signer });
  const size = viewOf(file).getUint32(21, true);
  const fields = Object.fromEntries(decodeDocument(file.subarray(29, 29 + size), "the header"));
  const metadata = encodeDocument({ ...fields, comment: "pay me" });
  const changed = concat([file.subarray(0, 29), metadata, file.subarray(29 + size)]);
  const view = viewOf(changed);
  view.setUint32(9, view.getUint32(9, true) + metadata.length - size, true);
  view.setUint32(21, metadata.length, true);
  const warnings = [];
  const result = await decrypt(changed, { keys, from, onWarning: (text) => warnings.push(text) });
  assert.deepEqual([result.signer.suite, result.comment], ["sare", undefined]);
  assert.match(warnings.join(), /comment/);
  assert.equal((await inspect(changed)).details.unauthenticatedComment, "pay me");
});

Deno.test("damage is told from a wrong passphrase wherever that can be done", async () => {
  const file = await encrypt(data, byPassphrase), short = await encrypt(sample(9), byPassphrase);
  const open = (bytes) => () => decrypt(bytes, { passphrase });
  await refuses(open(file.with(400, file[400] ^ 1)), "tampered", /chunk 1/);
  await refuses(open(file.subarray(0, 375 + 2064)), "truncated");
  await refuses(open(file.subarray(0, 375)), "truncated", /after the header/);
  await refuses(open(file.subarray(0, 200)), "truncated", /inside the header/);
  await refuses(open(concat([short, bytes("\r\n")])), "tampered", /2 bytes added/);
  await refuses(open(file.with(17, 2)), "unsupported", /version 2/);
  await refuses(open(file.with(14, 1)), "limit", /header/);
  await refuses(open(file.with(9, file[9] + 1)), "malformed", /lengths/);
});

Deno.test("a changed or cut file gives our error or the same plaintext", async () => {
  const plain = sample(20), file = await encrypt(plain, byPassphrase);
  for (let at = 0; at < file.length; at++) {
    for (const changed of [file.with(at, file[at] ^ 0x81), file.subarray(0, at)]) {
      const result = await decrypt(changed, { passphrase, maxWorkFactor: 8 }).catch((e) => e);
      if (result instanceof Error) assert.ok(result instanceof PqsealError, result.stack);
      else assertBytes(result.data, plain);
    }
  }
});
