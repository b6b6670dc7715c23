import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { ByteReader } from "../../formats/base/reader.ts";
import { FLAGS, pack, unpack } from "../../lib/entry/pqc.ts";
import { startEncryption } from "../../lib/ops/encrypt.ts";
import { decrypt, DecryptStream, encrypt, EncryptStream, inspect, MasterKey } from "../../mod.ts";
import { assertBytes, bytes, drain, readAll, refuses, sample, streamOf } from "../helpers.ts";

const standard = await MasterKey.generate(), high = await MasterKey.generate({ suite: "high" });
const toStandard = { format: "pqc", to: [standard.publicKey], chunkSize: 4096 };
const keys = [standard];
const foreign = Deno.readFileSync(new URL("../fixtures/peers/pqc/full.pqc", import.meta.url));

Deno.test("encrypting to pqc puts a pqseal file in a v2 envelope", async () => {
  const data = sample(100);
  for (
    const [options, id] of [
      [{ to: [standard.publicKey] }, 0x0701],
      [{ to: [high.publicKey] }, 0x0202],
      [{ to: [high.publicKey, standard.publicKey] }, 0x0701],
      [{ passphrase: "open sesame", workFactor: 1 }, 0x0051],
    ]
  ) {
    const file = await encrypt(data, { ...options, format: "pqc" });
    const { encoding, algorithm, flags, metadata, payload } = await unpack(file);
    assert.deepEqual([encoding, algorithm, flags], ["v2", id, FLAGS.streaming]);
    assert.deepEqual(metadata.custom, new Map([["content", bytes("pqseal/1")]]));
    const salt = Buffer.from(payload).indexOf("salt\0") + 10;
    assertBytes(metadata.encryption.iv, payload.subarray(salt, salt + 32));
    for (const [input, format] of [[file, "pqc"], [payload, "pqseal"]]) {
      const opened = await decrypt(input, { keys: [standard, high], passphrase: "open sesame" });
      assert.equal(opened.format, format);
      assertBytes(opened.data, data);
    }
  }
});

Deno.test("encrypted envelopes stream both ways, at any size", async () => {
  for (const size of [0, 1, 4095, 4096, 4097, 600_000]) {
    const data = sample(size);
    const streamed = await readAll(
      streamOf(data, 1, 5000).pipeThrough(new EncryptStream(toStandard)),
    );
    for (const file of [streamed, await encrypt(data, toStandard)]) {
      const opener = new DecryptStream({ keys });
      assertBytes(await readAll(streamOf(file, 1, 7, 9000).pipeThrough(opener)), data);
    }
  }
});

Deno.test("the signer and the comment of the file inside are checked and told", async () => {
  const file = await encrypt(sample(9), { ...toStandard, signer: standard, comment: "hello" });
  const { signer, comment } = await decrypt(file, { keys, from: [standard.publicKey] });
  assert.deepEqual([signer.fingerprint, comment], [standard.publicKey.fingerprint, "hello"]);
  await refuses(() => decrypt(file, { keys, from: [high.publicKey] }), "wrong-signer");
  await refuses(() => decrypt(file, { keys: [high] }), "no-key");
});

Deno.test("no plaintext comes out unless the checksum and every chunk hold", async () => {
  const file = await encrypt(sample(20_000), toStandard), read = await unpack(file);
  for (
    const [bad, code] of [
      [file.with(-1, file.at(-1) ^ 1), "tampered"],
      [file.with(7, 0), "tampered"],
      [file.slice(0, -1), "truncated"],
      [Buffer.concat([file, bytes("x")]), "malformed"],
      // Anyone can make the checksum right again.
      [await pack(read.payload.with(-1, read.payload.at(-1) ^ 1), read), "tampered"],
    ]
  ) {
    await refuses(() => decrypt(bad, { keys }), code);
    const { data, error } = await drain(
      streamOf(bad, 999).pipeThrough(new DecryptStream({ keys })),
    );
    assert.deepEqual([data.length, error.code], [0, code]);
  }
});

Deno.test("an input of known size is not held, and must have that size", async () => {
  const seal = async (stated) => {
    const input = new ByteReader(streamOf(sample(5000), 999), stated);
    return await readAll(
      (await startEncryption(input, toStandard, () => assert.fail("held"))).file,
    );
  };
  assertBytes((await decrypt(await seal(5000), { keys })).data, sample(5000));
  await refuses(() => seal(4999), "tampered", /longer than its stated size/);
  await refuses(() => seal(5001), "tampered", /shorter than its stated size/);
});

Deno.test("decrypting any other envelope points to envelope unpack", async () => {
  const go = await pack(sample(9), { encoding: "v1-go", algorithm: 1, metadata: bytes("") });
  for (const file of [foreign, go]) {
    await refuses(() => decrypt(file, { keys }), "unsupported", /no encryption.*envelope unpack/);
  }
});

Deno.test("inspect shows every field, and takes no id on trust", async () => {
  const [a, b, c] = [0xa1, 0xb2, 0xc3].map((byte) => Uint8Array.of(byte));
  const params = new Map([["__proto__", c]]), shown = JSON.parse('{"__proto__":"C3"}');
  const file = await pack(sample(9), {
    algorithm: "ml-kem-768",
    flags: 0x85,
    metadata: {
      kem: { publicKey: a, ciphertext: b, params },
      signature: { publicKey: b, signature: a, params },
      encryption: { iv: a, tag: b, params },
      compression: { algorithm: "zstd", level: 3, originalSize: 2n ** 60n + 1n, params },
      custom: params,
    },
  });
  assert.deepEqual(JSON.parse(JSON.stringify(await inspect(file))), {
    format: "pqc",
    kind: "envelope",
    armored: false,
    details: {
      encoding: "v2",
      version: 1,
      algorithmId: "0x0701",
      algorithm: "ML-KEM-768",
      flags: ["compression", "additionalAuth", "0x80"],
      kem: { publicKey: "A1", ciphertext: "B2", params: shown },
      signature: { publicKey: "B2", signature: "A1", params: shown },
      encryption: { iv: "A1", tag: "B2", params: shown },
      compression: {
        algorithm: "zstd",
        level: 3,
        originalSize: "1152921504606846977",
        params: shown,
      },
      custom: shown,
      payloadSize: 9,
      checksum: Buffer.from(file.subarray(-32)).toString("hex").toUpperCase(),
      checksumHolds: true,
    },
  });
});

Deno.test("inspect describes the pqseal file inside, and reports damage", async () => {
  const file = await encrypt(sample(5000), toStandard), known = [standard.publicKey];
  for (const input of [file, streamOf(file, 100)]) {
    const { readers, plaintextSize, postQuantum, details } = await inspect(input, { known });
    assert.equal(readers[0].fingerprint, standard.publicKey.fingerprint);
    assert.deepEqual([plaintextSize, postQuantum, details.checksumHolds], [5000, true, true]);
    assert.equal(details.pqsealFile.chunkSize, 4096);
  }
  for (
    const [bad, holds, problem] of [
      [file.with(-40, file.at(-40) ^ 1), false, /does not match/],
      [file.slice(0, -40), false, /cut short/],
      [Buffer.concat([file, bytes("x")]), true, /more data/],
      [await pack(sample(99), await unpack(file)), true, /not a pqseal encrypted file/],
    ]
  ) {
    const { plaintextSize, details } = await inspect(bad);
    assert.deepEqual([plaintextSize, details.checksumHolds], [undefined, holds]);
    assert.match(details.problem, problem);
  }
});
