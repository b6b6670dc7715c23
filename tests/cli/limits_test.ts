import assert from "node:assert/strict";
import { concat } from "../../formats/base/bytes.ts";
import { MAX_DOCUMENT } from "../../lib/ops/detect.ts";
import { decrypt, DecryptStream, encrypt, inspect, parsePublicKeys, verify } from "../../mod.ts";
import {
  alice,
  CASES,
  EVERY_KEY,
  KIB,
  MIB,
  PQC,
  PQS,
  QCRYPTO,
  sessionWith,
  UNIX,
} from "../fs/cases.ts";
import { assertBytes, bytes, readAll, refuses, sample, streamOf, text } from "../helpers.ts";

const STEP = 64 * KIB;
const u32 = (value: number) => new Uint8Array(Uint32Array.of(value).buffer);
const join = (...parts) =>
  concat(parts.map((part) => typeof part === "string" ? bytes(part) : part));

/** Checks that `head`, then `filler` for ever, is refused after no more than `most` bytes. */
async function endless(use, head, filler: string, most: number, message: RegExp) {
  const piece = bytes(filler.repeat(Math.ceil(STEP / filler.length)));
  let taken = 0;
  const stream = new ReadableStream({
    start: (controller) => controller.enqueue(join(head)),
    pull(controller) {
      // A Web Stream reads up to half a MiB ahead.
      if ((taken += piece.length) > most + 4 * STEP + MIB / 2) {
        throw new Error("it read on past the limit");
      }
      controller.enqueue(piece);
    },
  }, { highWaterMark: 0 });
  await refuses(() => use(stream), "limit", message);
}

const opening = (stream) => readAll(stream.pipeThrough(new DecryptStream(EVERY_KEY)));

const ENVELOPE = (await PQC.sealed("")).subarray(0, 8);
const AGE_START = "age-encryption.org/v1\n";

Deno.test("a header that states a huge size is refused before it is read", async () => {
  const huge = u32(0x7fffffff);
  const heads = [
    join("PQSEALE\x01", huge),
    join("SARECRYPT", huge, u32(0), u32(1)),
    join(ENVELOPE, huge),
  ];
  for (const head of heads) {
    for (const use of [opening, inspect]) await endless(use, head, "x", 0, /limit/);
  }
});

Deno.test("an age header that never ends is refused", async () => {
  await endless(opening, `${AGE_START}-> `, "x", 4 * MIB, /header is larger/);
  await endless(opening, `${AGE_START}-> a\n`, `${"A".repeat(64)}\n`, 4 * MIB, /header is larger/);
  await endless(opening, AGE_START, "-> a\n\n", 0, /1024 recipients/);
});

Deno.test("text that never comes to the armor, or to its end, is refused", async () => {
  const message = await PQS.sealed("hi", { armor: true });
  const limit = /text around the armor is larger than the limit of 16 MiB/;
  await endless(opening, "Dear reader,", " and so on\n", 16 * MIB, limit);
  await endless(opening, message.subarray(0, 200), " ", 16 * MIB, limit);
  await endless(opening, message, "P.S.\n", 16 * MIB, limit);
  const long = join("and so on\n".repeat(MIB), message);
  assert.equal(text((await decrypt(long, PQS.open)).data), "hi");
});

Deno.test("a key, certificate or signature has a largest size", async () => {
  const verifying = (stream) => verify(stream, { data: bytes(""), from: [alice.publicKey] });
  await endless(verifying, "-----BEGIN PQSEAL SIGNATURE-----\n", "A", MAX_DOCUMENT, /32 MiB/);
  await refuses(() => parsePublicKeys(new Uint8Array(MAX_DOCUMENT + 1)), "limit", /32 MiB/);
});

Deno.test("BSON and JSON nest only so deep", async () => {
  let bson = join(u32(5), "\0");
  for (let i = 0; i < 2000; i++) bson = join(u32(bson.length + 8), "\x03a\0", bson, "\0");
  const u64 = (value: number) => join(u32(value), u32(0));
  const json = `{"a":${"[".repeat(100_000)}`;
  const files = [
    join("PQSEALE\x01", bson, new Uint8Array(48)),
    join("SARECRYPT", u64(bson.length + 20), u32(1), u64(bson.length), bson, u64(0)),
    join(ENVELOPE, u32(json.length), json, new Uint8Array(40)),
  ];
  for (const file of files) await refuses(() => decrypt(file, EVERY_KEY), "limit", /nest|deep/);
});

Deno.test("nothing is written that would be refused when read", async () => {
  const to = Array.from({ length: 1025 }, (_, i) => ({ format: "pqseal", fingerprint: `${i}` }));
  for (const { format } of CASES) {
    await refuses(() => encrypt(bytes(""), { to, format }), "limit", /1024/);
  }
  for (const format of ["pqseal", "age", "sare", "pqc"]) {
    await refuses(() => encrypt(bytes(""), { format, passphrase: "a", workFactor: 21 }), "limit");
  }
  await refuses(() => PQS.sealed("", { comment: "x".repeat(64 * KIB + 1) }), "limit");
  await refuses(() => PQS.sealed("", { chunkSize: 32 * MIB }), "limit");
  const largest = { comment: "x".repeat(64 * KIB), chunkSize: 16 * MIB, signer: alice };
  const { comment } = await decrypt(await PQS.sealed("", largest), PQS.open);
  assert.equal(comment, largest.comment);
});

Deno.test("scrypt's cost is refused before a passphrase is asked, in every format", async () => {
  for (const format of ["pqseal", "age", "sare", "pqc"]) {
    const file = await encrypt(bytes("hi"), { format, passphrase: "a", workFactor: 8 });
    const passphrase = () => assert.fail("it asked");
    await refuses(
      () => decrypt(file, { passphrase, maxWorkFactor: 7 }),
      "limit",
      /work factor of 8/,
    );
    await decrypt(file, { passphrase: "a", maxWorkFactor: 8 });
  }
});

Deno.test("--max-work-factor moves that limit", async () => {
  const file = await encrypt(bytes("hi"), { format: "age", passphrase: "a", workFactor: 10 });
  const costly = file.slice();
  costly.set(bytes("21"), text(file).indexOf(" 10\n") + 1);
  using s = sessionWith({ "a.age": costly });
  await s.fails("decrypt a.age", /factor of 21 \(2 GiB\), and the limit is 20; --max-work-factor/);
  await s.fails("decrypt a.age --max-work-factor 21", /it needs a passphrase/);
});

Deno.test("a format that must be held whole has a limit in memory, and none in the command", async () => {
  const data = sample(9 * MIB), input = await QCRYPTO.sealed(data);
  const opener = new DecryptStream({ ...QCRYPTO.open, holdLimit: MIB });
  await refuses(() => readAll(streamOf(input, MIB).pipeThrough(opener)), "limit", /holdLimit/);
  using s = sessionWith();
  const options = { input, env: { TMPDIR: s.folder } };
  assertBytes((await s.ok("decrypt -i keys/kyber.key", undefined, options)).data, data);
  assert.deepEqual(s.list(), ["keys"]);
});

Deno.test("the command ends on endless input", { ignore: !UNIX }, async () => {
  using s = sessionWith({ a: "" });
  const lines = {
    "pqseal decrypt </dev/zero": /not an encrypted file/,
    "yes | pqseal inspect": /not an encrypted file, or .* limit of 16 MiB/,
    "yes | pqseal encrypt a -R -": /larger than the limit of 32 MiB/,
    "pqseal encrypt a -r /dev/zero": /not a public key/,
    "pqseal encrypt a -p --passphrase-file /dev/zero": /larger than the limit of 64 KiB/,
  };
  for (const [line, message] of Object.entries(lines)) {
    const { code, stderr } = await s.shell(line);
    assert.match(stderr, message);
    assert.equal(code, 1);
  }
});
