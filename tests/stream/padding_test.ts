import assert from "node:assert/strict";
import { encodeDocument } from "../../formats/base/bson.ts";
import { concat } from "../../formats/base/bytes.ts";
import { ByteReader, collect } from "../../formats/base/reader.ts";
import { decodeDetails } from "../../formats/pqseal/header.ts";
import { decryptFile, encryptFile } from "../../lib/fs/mod.ts";
import { seal } from "../../lib/schemes/pqseal/file.ts";
import { sealChunks } from "../../lib/stream/chunks.ts";
import { fillPadding, padded, paddedSize, unpadded } from "../../lib/stream/padding.ts";
import { decrypt, DecryptStream, encrypt, EncryptStream, inspect, RangeReader } from "../../mod.ts";
import { AGE, alice, MIB, PQC, PQS, QCRYPTO, SARE, sessionWith } from "../fs/cases.ts";
import { assertBytes, readAll, refuses, sample, streamOf } from "../helpers.ts";

const lock = { passphrase: "a", workFactor: 1, chunkSize: 4096 }, unlock = { passphrase: "a" };
const LENGTHS = [0, 1, 7, 8, 9, 1015, 1016, 1017, 4087, 4088, 4089, 4096, 8184, 8185, 70_000];
const ranges = (file, options = unlock) => RangeReader.open(new Blob([file]), options);

function trailer(length) {
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setBigUint64(0, BigInt(length));
  return bytes;
}

/** A file that is marked as padded, and holds exactly these bytes. */
async function holding(...parts) {
  const input = new ByteReader(concat(parts));
  const { header, plan } = await seal(input, { ...lock, pad: true });
  return concat([header, await collect(sealChunks(input, { ...plan, padded: false }))]);
}

Deno.test("the padded size is Padmé of the length and 8, and at least 1 KiB", () => {
  const sizes = [[0, 1024], [1016, 1024], [1017, 1088], [9000, 9216], [1e6, 1015808]];
  for (const [length, size] of [...sizes, [2 ** 50 - 9, 2 ** 50], [2 ** 32, 2 ** 32 + 2 ** 26]]) {
    assert.equal(paddedSize(length), size);
  }
});

Deno.test("padding comes off at every boundary, in writes of any size, whatever ends the data", async () => {
  for (const length of LENGTHS) {
    const half = sample(length).fill(0, length >> 1), holed = sample(length).fill(0, 3, -1);
    for (const data of [sample(length), new Uint8Array(length), half, holed]) {
      const size = paddedSize(length);
      const whole = concat([data, new Uint8Array(size - length - 8), trailer(length)]);
      for (const writes of length < 1100 ? [[1], [7, 8, 9], [1e6]] : [[3, 4095, 8], [1e6]]) {
        assertBytes(await collect(padded(streamOf(data, ...writes))), whole);
        assertBytes(await collect(unpadded(streamOf(whole, ...writes))), data);
      }
      const filled = new Uint8Array(size).fill(0xff);
      filled.set(data);
      for (let at = 0; at < size; at += 5) {
        fillPadding(filled.subarray(at, at + 5), at, { length, size });
      }
      assertBytes(filled, whole);
    }
  }
});

Deno.test("a long run of zeros is held as a count", async () => {
  const block = new Uint8Array(MIB), buffers = new Set();
  let length = 0;
  async function* source() {
    for (let i = 0; i < 100; i++) yield block;
    yield trailer(99 * MIB);
  }
  for await (const part of unpadded(source())) length += part.length, buffers.add(part.buffer);
  assert.deepEqual([length, buffers.size], [99 * MIB, 1]);
});

Deno.test("padded files open in streams and ranges, signed or not", async () => {
  for (const length of LENGTHS) {
    for (const signer of length % 4096 > 4087 ? [undefined, alice] : [undefined]) {
      const data = sample(length), options = { ...unlock, from: signer && [signer.publicKey] };
      const sealer = new EncryptStream({ ...lock, signer, pad: true });
      const file = await readAll(streamOf(data, 1, 4097, 7).pipeThrough(sealer));
      const opener = new DecryptStream(options);
      assertBytes(await readAll(streamOf(file, 4111, 1).pipeThrough(opener)), data);
      assert.equal((await opener.result).padded, true);
      const reader = await ranges(file, options);
      assert.equal(reader.size, length);
      assertBytes(await reader.read(length >> 1, length + 99), data.subarray(length >> 1));
    }
  }
});

Deno.test("an envelope is padded too, and the other formats are refused", async () => {
  const [one, other] = await Promise.all([5, 900].map((n) => PQC.sealed(sample(n), { pad: true })));
  assertBytes((await decrypt(other, PQC.open)).data, sample(900));
  const [first, second] = [await inspect(one), await inspect(other)];
  assert.equal(first.details.payloadSize, second.details.payloadSize);
  for (const { sealed, open } of [AGE, SARE, QCRYPTO]) {
    await refuses(() => sealed("a", { pad: true }), "unsupported", /cannot be padded/);
    assert.equal((await decrypt(await sealed("a", { pad: false }), open)).padded, undefined);
  }
});

Deno.test("a reader takes any number of zeros, and no other filler or length", async () => {
  for (const zeros of [0, 1, 3990, 3995, 9000]) {
    const file = await holding(sample(100), new Uint8Array(zeros), trailer(100));
    assertBytes((await decrypt(file, unlock)).data, sample(100));
    assertBytes(await (await ranges(file)).read(), sample(100));
  }
  for (
    const parts of [
      [sample(100), Uint8Array.of(0, 1, 0), trailer(100)],
      [sample(100), Uint8Array.of(1), new Uint8Array(9000), trailer(100)],
      [sample(100), trailer(101)],
      [sample(100), trailer(2n ** 64n - 1n)],
      [new Uint8Array(7)],
      [],
    ]
  ) {
    const file = await holding(...parts);
    await refuses(() => decrypt(file, unlock), "malformed", /padding/);
    await refuses(async () => (await ranges(file)).read(), "malformed", /padding/);
  }
  for (const value of [false, 1, "true", null]) {
    await refuses(() => decodeDetails(encodeDocument({ padded: value })), "malformed", /"padded"/);
  }
});

Deno.test("threads pad and unpad as streams do, and refuse other filler", async () => {
  using s = sessionWith();
  const [plain, sealed, back] = ["a", "a.pqs", "b"].map((name) => s.path(name));
  const work = { jobs: 2, force: true };
  for (const [length, signer] of [[17 * MIB - 8], [32 * MIB - 7, alice]]) {
    const data = sample(length).fill(0, -5000), from = signer && [signer.publicKey];
    s.write("a", data);
    await encryptFile(plain, sealed, { ...PQS.seal, ...work, signer, pad: true });
    assertBytes((await decrypt(s.read("a.pqs"), { ...PQS.open, from })).data, data);
    await decryptFile(sealed, back, { ...PQS.open, ...work, from });
    assertBytes(s.read("b"), data);
  }
  const filler = new Uint8Array(17 * MIB).fill(1, 9 * MIB, 9 * MIB + 1);
  s.write("a.pqs", await holding(sample(9), filler, trailer(9)));
  await refuses(() => decryptFile(sealed, back, { ...unlock, ...work }), "malformed", /zeros/);
});

Deno.test("inspect states no wrong size or signedness, whatever the comment mimics", async () => {
  const comments = [undefined, ...[0, 9, 55, 59, 64, 68, 73, 77, 90].map((n) => "x".repeat(n))];
  for (const comment of comments) {
    for (const [signer, pad] of [[undefined, true], [alice, true], [undefined, false]]) {
      for (const chunkSize of pad ? [4096, undefined] : [undefined]) {
        const file = await encrypt(sample(5000), { ...lock, chunkSize, comment, signer, pad });
        const { signed, plaintextSize, details } = await inspect(file);
        assert.notEqual(signed, !signer);
        assert(plaintextSize === undefined || (!pad && plaintextSize === 5000));
        if (!pad) continue;
        assert(details.plaintextSizeAtMost >= 5000 && !details.plaintextSizeIfUnsigned);
        if (comment === undefined && !signer) {
          assert.deepEqual([signed, details.padded], [false, true]);
        }
      }
    }
  }
});

Deno.test("convert keeps the padding, or warns that it cannot", async () => {
  using s = sessionWith({ a: "hello" });
  await s.ok(`encrypt a --pad ${PQS.to}`);
  await s.fails(`encrypt a --pad ${AGE.to}`, /age files cannot be padded/);
  await s.ok(`convert a.pqs -i keys/bob.key ${PQC.to}`);
  assert.equal((await decrypt(s.read("a.pqc"), PQC.open)).padded, true);
  await s.ok(`convert a.pqs -i keys/bob.key ${AGE.to}`, /warning: the padding of a.pqs is dropped/);
  assert.equal((await decrypt(s.read("a.age"), AGE.open)).data.length, 5);
});
