import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import { concat, viewOf } from "../../formats/base/bytes.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import { portableGcm } from "../../lib/crypto/aes.ts";
import { encryptStream, generateKey } from "../../lib/entry/qcrypto.ts";
import { startEncryption } from "../../lib/ops/encrypt.ts";
import { MAX_PLAINTEXT, openGcm, sealGcm } from "../../lib/schemes/qcrypto/gcm.ts";
import { holdInMemory } from "../../lib/stream/hold.ts";
import { decrypt, DecryptStream, encrypt, inspect, MasterKey } from "../../mod.ts";
import { assertBytes, bytes, drain, readAll, refuses, sample, streamOf, text } from "../helpers.ts";
import { fixture, flipped, long, publicKey, secretKey, short } from "./qcrypto_fixtures.ts";

const key = await secretKey("kyber");
const keys = [key], to = [key.publicKey];
const file = fixture("kyber.enc");
const HEADER = 1108;

Deno.test("qcrypto's own files open, with either header", async () => {
  const opened = await decrypt(file, { keys });
  assert.deepEqual(opened, { data: long, format: "qcrypto" });
  const v1 = concat([Uint8Array.of(1, 1, 4, 0x40), file.subarray(8)]);
  assertBytes((await decrypt(v1, { keys })).data, long);
  assert.equal((await inspect(v1)).details.version, 1);
  const other = await decrypt(fixture("protected.enc"), { keys: [await secretKey("protected")] });
  assertBytes(other.data, short);
});

Deno.test("any size survives any write pattern and buffer size", async () => {
  for (const size of [0, 1, 15, 16, 17, 33, 1000]) {
    for (const [writes, bufferSize] of [[[1], 7], [[15, 17], 16], [[5000], 1], [[3, 900], 4096]]) {
      const plain = sample(size);
      const sealing = encryptStream(key.publicKey, { bufferSize });
      const sealed = await readAll(streamOf(plain, ...writes).pipeThrough(sealing));
      assert.equal(sealed.length, size + 1124);
      const opening = new DecryptStream({ keys });
      assertBytes(await readAll(streamOf(sealed, ...writes).pipeThrough(opening)), plain);
    }
  }
});

Deno.test("the streamed form is the same bytes as the one-shot form", async () => {
  const plain = sample(300_001), whole = new Uint8Array(plain.length + 16);
  const secrets = { key: sample(32, 2), nonce: sample(12, 3) };
  portableGcm(secrets.key).seal(secrets.nonce, plain, whole);
  for (const bufferSize of [999, 65_537, 1 << 20]) {
    const message = { ...secrets, bufferSize, hold: () => assert.fail("it must stream") };
    assertBytes(await readAll(sealGcm(new ByteReader(streamOf(plain, 200_003)), message)), whole);
    assertBytes(await readAll(openGcm(new ByteReader(streamOf(whole, 200_003)), message)), plain);
  }
});

Deno.test("the buffer size bounds each piece, and must be a size", async () => {
  const sealing = encryptStream(key.publicKey, { bufferSize: 2000 });
  const sealed = await Array.fromAsync(streamOf(long).pipeThrough(sealing));
  assert.deepEqual(sealed.map(({ length }) => length), [HEADER, 2000, 2000, 1000, 16]);
  for (const bufferSize of [0, 1.5, NaN, 2 ** 31]) {
    await refuses(() => encryptStream(key.publicKey, { bufferSize }), "limit");
  }
});

Deno.test("without native code, a stream is held up to the limit", async () => {
  const script = `
    globalThis.process.getBuiltinModule = undefined;
    const q = await import(${JSON.stringify(import.meta.resolve("../../lib/entry/qcrypto.ts"))});
    const { DecryptStream } = await import(${JSON.stringify(import.meta.resolve("../../mod.ts"))});
    const key = await q.generateKey();
    for (const holdLimit of [5, 4]) {
      const plain = new Blob(["hello"]).stream()
        .pipeThrough(q.encryptStream(key.publicKey, { holdLimit }))
        .pipeThrough(new DecryptStream({ keys: [key], holdLimit: 5 }));
      console.log(await new Response(plain).text().catch((error) => error.code));
    }`;
  const cwd = new URL("../../", import.meta.url);
  const run = await new Deno.Command(Deno.execPath(), { args: ["eval", script], cwd }).output();
  assert.equal(text(run.stdout), "hello\nlimit\n", text(run.stderr));
});

Deno.test("a stream gives out nothing before the tag holds", async () => {
  const failed = await drain(
    streamOf(flipped(file, -1), 100).pipeThrough(new DecryptStream({ keys })),
  );
  assert.deepEqual([failed.data.length, failed.error.code], [0, "tampered"]);
  const small = new DecryptStream({ keys, holdLimit: long.length - 1 });
  const { data, error } = await drain(streamOf(file, 100).pipeThrough(small));
  assert.deepEqual([data.length, error.code], [0, "limit"]);
});

Deno.test("an armored message opens, also from inside a reply", async () => {
  const armored = text(await encrypt(long, { to, armor: true }));
  assert.match(armored, /^-----BEGIN QCRYPTO MESSAGE-----\n/);
  const mail = `Hello,\r\n\r\n${armored.replace(/(.*)\n/g, "> $1\r\n")}\r\nRegards`;
  assertBytes((await decrypt(bytes(mail), { keys })).data, long);
});

Deno.test("a damaged header, a cut and a failed tag each have their own message", async () => {
  const open = (damaged) => () => decrypt(damaged, { keys });
  for (let at = 0; at < 8; at++) {
    for (const mask of [1, 3, 0x80]) {
      await refuses(open(flipped(file, at, mask)), "malformed", /header is damaged/);
    }
  }
  for (const length of [3, 7, 8, 600, HEADER - 1, HEADER, HEADER + 15]) {
    await refuses(open(file.subarray(0, length)), "truncated", /cut short/);
  }
  await refuses(open(flipped(file, 500)), "no-key", /encapsulated key .* damaged/);
  const failed = [HEADER - 1, HEADER, -17, -1].map((at) => flipped(file, at));
  for (const damaged of [...failed, file.subarray(0, -1), concat([file, bytes("\n")])]) {
    await refuses(open(damaged), "tampered", /tag fails/);
  }
});

Deno.test("a later version or another algorithm is named", async () => {
  const cases = [[[3, 2, 6, 0x20], /newer qcrypto.*version 3/], [[2, 2, 6, 0x20], /algorithm 2/]];
  for (const [fields, message] of cases) {
    const other = file.slice();
    other.set(fields);
    viewOf(other).setUint32(4, crc32(other.subarray(0, 4)));
    await refuses(() => decrypt(other, { keys }), "unsupported", message);
  }
});

Deno.test("the right key is found among several, and no later one is unlocked", async () => {
  const others = [await generateKey(), await MasterKey.generate(), await secretKey("mldsa65")];
  const locked = { unlock: () => assert.fail("it was not needed") };
  assertBytes((await decrypt(file, { keys: [locked, ...others, key] })).data, long);
  await refuses(() => decrypt(file, { keys: others }), "no-key", /another key than the one tried/);
  await refuses(() => decrypt(file, { keys: others.slice(1) }), "no-key", /none to try/);
});

Deno.test("what the format cannot do is refused", async () => {
  const signing = await publicKey("mldsa65"), native = (await MasterKey.generate()).publicKey;
  await refuses(() => decrypt(file, { keys, from: [signing] }), "wrong-signer");
  const two = [...to, await publicKey("protected")];
  await refuses(() => encrypt(short, { to: two }), "unsupported", /one recipient/);
  await refuses(() => encrypt(short, { to: [signing] }), "unsupported", /only verifies/);
  await refuses(() => encrypt(short, { to: [native], format: "qcrypto" }), "unsupported", /Kyber/);
});

Deno.test("more than GCM allows is refused before it is read", async () => {
  const sized = (size) => new ByteReader(streamOf(short), size);
  await startEncryption(sized(MAX_PLAINTEXT), { to }, holdInMemory());
  await refuses(() => startEncryption(sized(2 ** 36 - 31), { to }, holdInMemory()), "limit", /GCM/);
});
