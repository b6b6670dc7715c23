import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import * as fc from "fast-check";
import {
  ALGORITHMS,
  findAlgorithm,
  pack,
  PackStream,
  unpack,
  UnpackStream,
} from "../../lib/entry/pqc.ts";
import { encrypt, PqsealError } from "../../mod.ts";
import { assertBytes, bytes, drain, readAll, refuses, sample, streamOf, text } from "../helpers.ts";

const MIB = 1024 * 1024;
const NONE = new Uint8Array(0);
const ENCODINGS = ["v2", "v1-bincode", "v1-go"];
const encryption = { iv: Uint8Array.of(1), tag: NONE };
const plain = { algorithm: "hybrid", metadata: { encryption } };
const ENCRYPTION = '"encryption_params":{"iv":"AQ==","tag":""}';

const fixture = (path) => Deno.readFileSync(new URL(`../fixtures/peers/${path}`, import.meta.url));
const join = (...parts) => new Uint8Array(Buffer.concat(parts));
const sha256 = (data) => createHash("sha256").update(data).digest();
const jsonOf = (file) => text(file.subarray(12, 12 + Buffer.from(file).readUInt32LE(8)));

/** A `v2` file with this very metadata, and no payload. */
function withJson(json, id = 0x0100) {
  const metadata = Buffer.from(json), start = Buffer.from("PQC\x01\x01".padEnd(12, "\0"));
  start.writeUInt16LE(id, 5);
  start.writeUInt32LE(metadata.length, 8);
  const body = join(start, metadata, new Uint8Array(8));
  return join(body, sha256(body));
}

async function streamed(file, ...sizes) {
  const stream = new UnpackStream();
  const payload = await readAll(streamOf(file, ...sizes).pipeThrough(stream));
  return { ...await stream.result, payload };
}

/** These bytes and then zeros for ever, counting what was asked for. */
function endless(start) {
  const stream = new ReadableStream({
    start: (controller) => controller.enqueue(start),
    pull(controller) {
      stream.given += 4096;
      controller.enqueue(new Uint8Array(4096));
    },
  }, { highWaterMark: 0 });
  return Object.assign(stream, { given: 0 });
}

Deno.test("envelopes made by pqc-binary-format are read, and written byte for byte", async () => {
  for (const [name, algorithm, flags] of [["minimal", 0x0100, 0], ["full", 0x0701, 3]]) {
    const file = fixture(`pqc/${name}.pqc`), read = await unpack(file);
    assert.deepEqual([read.encoding, read.algorithm, read.flags], ["v2", algorithm, flags]);
    assertBytes(read.payload, fixture("short.txt"));
    assertBytes(await pack(read.payload, read), file);
  }
});

Deno.test("algorithms are found by id and by name, and the Go binding's are translated", () => {
  assert.equal(ALGORITHMS.length, 47);
  for (const known of ALGORITHMS) {
    for (const key of [known.id, known.name, known.name.toUpperCase(), known.displayName]) {
      assert.equal(findAlgorithm(key), known);
    }
  }
  assert.equal(findAlgorithm("MlKem_768").id, 0x0701);
  assert.equal(findAlgorithm("FN-DSA-ZK-Stack").id, 0x0406);
  assert.equal(findAlgorithm(0x0208), undefined);
  assert.equal(findAlgorithm(0x0208, "v1-go").name, "lattice-code-hybrid");
  assert.equal(findAlgorithm("max-secure-hybrid", "v1-go").id, 0x0306);
  assert.equal(findAlgorithm("lattice-code-hybrid-fn", "v1-go"), undefined);
});

Deno.test("the old encodings have the layouts of their writers", async () => {
  const hexBytes = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");
  const go = hexBytes("5051430101 0701 00000001 0000000000000002 6d 6869");
  assertBytes(
    await pack(bytes("hi"), { encoding: "v1-go", algorithm: 0x0701, metadata: bytes("m") }),
    join(go, sha256(go)),
  );
  const zero = "00".repeat(8), payload = "0200000000000000 6869";
  assertBytes(
    await pack(bytes("hi"), { ...plain, encoding: "v1-bincode", flags: 2 }),
    join(
      hexBytes(`5051430101 02000000 02 0000 0100000000000000 01 ${zero}${zero}00${zero}${payload}`),
      sha256(hexBytes(`5051430101 0001 02 0000 01000000 01 ${zero} 00 00000000 ${payload}`)),
    ),
  );
});

Deno.test("any envelope comes back as it was, at any write pattern", async () => {
  const data = fc.uint8Array({ maxLength: 20 }), name = fc.string({ unit: "binary" });
  const params = fc.array(fc.tuple(name, data), { maxLength: 4 }).map((pairs) => new Map(pairs));
  const maybe = (fields) => fc.option(fc.record(fields), { nil: undefined, freq: 2 });
  const byte = fc.nat(255), originalSize = fc.bigInt(0n, 2n ** 64n - 1n);
  const envelopes = fc.oneof(
    fc.record({ encoding: fc.constant("v1-go"), algorithm: fc.nat(0xffff), metadata: data }),
    fc.record({
      encoding: fc.constantFrom("v2", "v1-bincode"),
      algorithm: fc.constantFrom(...ALGORITHMS.map(({ id }) => id)),
      flags: byte,
      metadata: fc.record({
        kem: maybe({ publicKey: data, ciphertext: data, params }),
        signature: maybe({ publicKey: data, signature: data, params }),
        encryption: fc.record({ iv: fc.uint8Array({ minLength: 1 }), tag: data, params }),
        compression: maybe({ algorithm: name, level: byte, originalSize, params }),
        custom: params,
      }),
    }),
  );
  const property = fc.asyncProperty(envelopes, data, fc.nat(40), async (envelope, payload, n) => {
    const file = await pack(payload, envelope),
      expected = structuredClone({ ...envelope, payload });
    assert.deepEqual(await unpack(file), expected);
    assert.deepEqual(await streamed(file, n + 1), expected);
    for (const size of [payload.length, undefined]) {
      const stream = new PackStream({ ...envelope, size });
      assertBytes(await readAll(streamOf(payload, n + 1).pipeThrough(stream)), file);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

Deno.test("the two old encodings are told apart where they start alike", async () => {
  const kem = { publicKey: NONE, ciphertext: NONE };
  const bincode = { ...plain, encoding: "v1-bincode", flags: 1 };
  const go = { encoding: "v1-go", algorithm: 0x0100 };
  const frame = (await pack(NONE, { ...bincode, metadata: { encryption, kem } })).length;
  for (
    const [options, payload] of [
      // This one also has the very size that its first bytes would state in `v1-go`.
      [{ ...bincode, metadata: { encryption, kem } }, sample(51 + 257 - frame)],
      [{ ...bincode, metadata: { encryption, kem } }, sample(MIB + 1)],
      [{ ...bincode, metadata: { encryption: { iv: sample(256), tag: NONE } } }, sample(9)],
      [{ ...go, metadata: NONE }, NONE],
      [{ ...go, metadata: NONE }, new Uint8Array(256)],
      [{ ...go, metadata: new Uint8Array(257) }, NONE],
      [{ ...go, metadata: sample(256) }, sample(9)],
    ]
  ) {
    const file = await pack(payload, options);
    for (const read of [await unpack(file), await streamed(file, 3, 60_000)]) {
      assert.equal(read.encoding, options.encoding);
      assertBytes(read.payload, payload);
    }
  }
  // 4 GiB of zeros in `v1-go` start like a whole bincode envelope, with an IV of 64 KiB.
  const start = Buffer.from("50514301010100000000000000000100000000", "hex");
  const stream = endless(start).pipeThrough(new UnpackStream({ holdLimit: MIB }));
  await refuses(() => readAll(stream), "limit", /holdLimit/);
});

Deno.test("v2 sorts names by their UTF-8, and escapes as the Rust crate does", async () => {
  const names = ["", '\n\x1f"/\x7f', "10", "2", "__proto__", "\ufeffa", "\uff5e", "\u{1f600}"];
  const custom = new Map(names.toReversed().map((name) => [name, NONE]));
  const compression = { algorithm: "z", level: 9, originalSize: 2n ** 64n - 1n };
  const file = await pack(NONE, { ...plain, metadata: { encryption, custom, compression } });
  assert.equal(
    jsonOf(file),
    '{"compression_params":{"algorithm":"z","level":9,"original_size":18446744073709551615,' +
      '"params":{}},"custom":{"":"","\\n\\u001f\\"/\x7f":"","10":"","2":"","__proto__":"",' +
      '"\ufeffa":"","\uff5e":"","\u{1f600}":""},' +
      '"encryption_params":{"iv":"AQ==","params":{},"tag":""}}',
  );
  const { metadata } = await unpack(file);
  assert.deepEqual([...metadata.custom.keys()], names);
  assert.equal(metadata.compression.originalSize, compression.originalSize);
});

Deno.test("v2 forgives what the Rust crate forgives", async () => {
  const { metadata } = await unpack(withJson(
    `\n{ "x": [1.5e3, {"y": [true, null]}, "\\ud83d\\ude00\\\\"], "kem_params": null,
      "encryption_params": 1, ${ENCRYPTION}, "custom": [],
      "compression_params": {"algorithm": 1, "level": 256, "original_size": 1.0} } `,
  ));
  assert.deepEqual(metadata, {
    kem: undefined,
    signature: undefined,
    encryption: { ...encryption, params: new Map() },
    compression: { algorithm: "", level: 0, originalSize: 0n, params: new Map() },
    custom: new Map(),
  });
});

Deno.test("v2 refuses what the Rust crate refuses", async () => {
  const withCustom = (value) => `{${ENCRYPTION},"custom":{"a":${value}}}`;
  for (
    const [json, message] of [
      ["", /metadata|checksum/],
      [`\ufeff{${ENCRYPTION}}`, /not valid JSON at character 1/],
      [`{${ENCRYPTION}}x`, /not valid JSON/],
      [`{${ENCRYPTION},}`, /not valid JSON/],
      [`{${ENCRYPTION},"a":01}`, /not valid JSON/],
      [`{${ENCRYPTION},"a":"\n"}`, /not valid JSON/],
      [`{${ENCRYPTION},"a`, /not valid JSON/],
      [`{${ENCRYPTION},"a":"\\ud800"}`, /surrogate/],
      [Uint8Array.of(0x7b, 0xff), /not UTF-8/],
      ["[]", /not a JSON object/],
      ["{}", /no encryption_params/],
      ['{"encryption_params":{"iv":"","tag":""}}', /IV is empty/],
      [`{${ENCRYPTION},"kem_params":{"public_key":""}}`, /"ciphertext" is missing/],
      ...["1", '"AQ"', '"-_-_"', '"AQ =="', '"AR=="'].map((bad) => [withCustom(bad), /base64/]),
    ]
  ) await refuses(() => unpack(withJson(json)), json ? "malformed" : "tampered", message);
  await refuses(() => unpack(withJson(`{${ENCRYPTION}}`, 0x0208)), "unsupported", /0x0208/);
});

Deno.test("any flipped, dropped or added byte is refused, and nothing comes out", async () => {
  const custom = new Map([["name", bytes("a")]]);
  for (const encoding of ENCODINGS) {
    const file = await pack(sample(9), { ...plain, encoding, metadata: { encryption, custom } });
    const damaged = [join(file, Uint8Array.of(0))];
    for (let at = 0; at < file.length; at++) {
      damaged.push(file.slice(0, at), file.with(at, file[at] ^ 1), file.with(at, file[at] ^ 0x80));
    }
    for (const bad of damaged) {
      await assert.rejects(unpack(bad), PqsealError);
      const { data, error } = await drain(streamOf(bad, 50).pipeThrough(new UnpackStream()));
      assert.ok(error instanceof PqsealError && data.length === 0, String(error));
    }
  }
});

Deno.test("the message names what is wrong with a file", async () => {
  const file = await pack(bytes("one\ntwo\n"), plain);
  const crlf = Buffer.from(Buffer.from(file).toString("latin1").replaceAll("\n", "\r\n"), "latin1");
  for (
    const [bad, code, message] of [
      [NONE, "truncated", /empty/],
      [bytes("hello"), "malformed", /not an envelope/],
      [await encrypt(NONE, { passphrase: "p", workFactor: 1 }), "malformed", /encrypted file/],
      [file.with(4, 2), "unsupported", /version 2/],
      [file.slice(0, 20), "truncated", /inside the metadata/],
      [file.slice(0, -35), "truncated", /inside the payload/],
      [file.slice(0, -1), "truncated", /inside the checksum/],
      [file.with(-35, 0), "tampered", /checksum does not match/],
      [join(file, file), "malformed", /more data follows/],
      [crlf, "tampered", /text-mode transfer/],
      [Buffer.from(`\ufeff${text(file)}`, "utf16le"), "malformed", /PowerShell/],
    ]
  ) await refuses(() => unpack(bad), code, message);
});

Deno.test("limits hold for writing, and at once on an endless stream", async () => {
  const nested = (depth) => `{${ENCRYPTION},"a":${"[".repeat(depth)}${"]".repeat(depth)}}`;
  await unpack(withJson(nested(127)));
  await refuses(() => unpack(withJson(nested(128))), "limit", /nested/);
  const custom = new Map([["big", new Uint8Array(8 * MIB)]]);
  const many = new Map(Array.from({ length: 16_385 }, (_, i) => [String(i), NONE]));
  for (const encoding of ENCODINGS) {
    const options = { ...plain, encoding, metadata: { encryption, custom } };
    await refuses(() => pack(NONE, options), "limit", /metadata.*8 MiB/);
    const crowded = { ...options, metadata: { encryption, custom: many } };
    await refuses(() => pack(NONE, crowded), "limit", /16385 entries/);
  }
  for (
    const start of [
      "0001 00 01008000 7b", // v2
      "0701 00800001 0000000000000001", // v1-go
      "02000000 00 0000 0100800000000000", // bincode's IV
      "02000000 00 0000 0100000000000000 01 0000000000000000 ffffffffffffffff", // a map's count
    ]
  ) {
    const input = endless(Buffer.from(`5051430101${start.replaceAll(" ", "")}`, "hex"));
    await refuses(() => readAll(input.pipeThrough(new UnpackStream())), "limit", /metadata/);
    assert.ok(input.given < 64 * 1024);
  }
});

Deno.test("what could not be read back is not written", async () => {
  const compression = { algorithm: "z", level: 1, originalSize: 1n };
  const holding = (more) => ({ metadata: { encryption, ...more } });
  for (
    const [options, code, message] of [
      [{ algorithm: "rot13" }, "unsupported", /no algorithm named "rot13"/],
      [{ algorithm: 0x0208 }, "unsupported", /0x0208/],
      [{ algorithm: 0x10000, encoding: "v1-go" }, "malformed", /id is 65536/],
      [{ encoding: "v3" }, "unsupported", /"v3"/],
      [{ flags: 256 }, "malformed", /flags/],
      [{ flags: 1, encoding: "v1-go" }, "unsupported", /cannot hold flags/],
      [{ metadata: NONE }, "unsupported", /only v1-go/],
      [holding({ encryption: { iv: NONE, tag: NONE } }), "malformed", /IV is empty/],
      [holding({ custom: new Map([["\ud800", NONE]]) }), "malformed", /UTF-8/],
      [holding({ compression: { ...compression, level: 256 } }), "malformed", /level/],
      [holding({ compression: { ...compression, originalSize: -1n } }), "malformed", /size/],
    ]
  ) await refuses(() => pack(NONE, { ...plain, ...options }), code, message);
  await assert.rejects(pack(NONE, { ...plain, ...holding({ custom: { a: NONE } }) }), TypeError);
});

Deno.test("a payload that is not of its stated size gets no checksum", async () => {
  for (const [size, message] of [[99, /longer/], [101, /shorter/]]) {
    const stream = streamOf(sample(100), 33).pipeThrough(new PackStream({ ...plain, size }));
    const { data, error } = await drain(stream);
    assert.match(error.message, message);
    await refuses(() => unpack(data), "truncated");
  }
  const unsized = streamOf(sample(100)).pipeThrough(new PackStream({ ...plain, holdLimit: 99 }));
  await refuses(() => readAll(unsized), "limit", /holdLimit/);
});
