import assert from "node:assert/strict";
import { ByteReader } from "../../formats/base/reader.ts";
import { holdInMemory } from "../../lib/stream/hold.ts";
import {
  DecryptStream,
  encrypt,
  EncryptStream,
  parsePublicKeys,
  parseSecretKeys,
} from "../../mod.ts";
import { assertBytes, drain, readAll, refuses, sample, streamOf } from "../helpers.ts";

const fixture = (name) => Deno.readFileSync(new URL(`../fixtures/peers/${name}`, import.meta.url));
const data = sample(50_000);
const through = (input, stream) => drain(streamOf(input, 4096).pipeThrough(stream));

Deno.test("hold: it takes up to its limit, and can be read twice", async () => {
  const held = await holdInMemory(data.length)(new ByteReader(streamOf(data, 999)));
  assert.equal(held.size, data.length);
  for (let i = 0; i < 2; i++) assertBytes(await readAll(held.read()), data);
  await refuses(() => holdInMemory(data.length - 1)(new ByteReader(data)), "limit", /holdLimit/);
});

Deno.test("hold: a format with one tag gives out nothing past holdLimit, or if damaged", async () => {
  const keys = await parseSecretKeys(fixture("qcrypto/kyber.key"));
  const file = await encrypt(data, { to: await parsePublicKeys(fixture("qcrypto/kyber.pub")) });
  assertBytes((await through(file, new DecryptStream({ keys, holdLimit: 60_000 }))).data, data);
  for (
    const [input, holdLimit, code] of [
      [file, 40_000, "limit"],
      [file.with(-1, ~file.at(-1)), 60_000, "tampered"],
    ]
  ) {
    const { data, error } = await through(input, new DecryptStream({ keys, holdLimit }));
    assert.deepEqual([data.length, error?.code], [0, code]);
  }
});

Deno.test("hold: a format that states its length first is bound by holdLimit", async () => {
  const options = { passphrase: "p", workFactor: 1, format: "pqc" };
  const over = await through(data, new EncryptStream({ ...options, holdLimit: 40_000 }));
  assert.deepEqual([over.data.length, over.error?.code], [0, "limit"]);
  assert.ifError((await through(data, new EncryptStream({ ...options, holdLimit: 60_000 }))).error);
});

Deno.test("hold: the chunked formats hold nothing", async () => {
  for (const format of ["pqseal", "age"]) {
    const options = { passphrase: "p", workFactor: 1, format, holdLimit: 1 };
    const sealed = await through(data, new EncryptStream(options));
    assertBytes((await through(sealed.data, new DecryptStream(options))).data, data);
  }
});

Deno.test("hold: a limit that is not a number does not mean no limit", async () => {
  for (const limit of [NaN, "1M", -1]) {
    await assert.rejects(holdInMemory(limit)(new ByteReader(data)), RangeError);
  }
});
