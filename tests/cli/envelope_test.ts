import assert from "node:assert/strict";
import { pack, unpack } from "../../lib/entry/pqc.ts";
import { assertBytes, bytes, sample } from "../helpers.ts";
import { Session } from "./session.ts";

const MIB = 1024 * 1024;
const plain = { algorithm: "hybrid", metadata: { encryption: { iv: sample(12), tag: sample(0) } } };

Deno.test("envelope pack and unpack, between files and through pipes", async () => {
  using session = new Session();
  // The larger one has a size that is relied on, and is too large to be held in memory.
  for (const data of [sample(0), sample(9 * MIB)]) {
    session.write("a", data);
    await session.ok("envelope pack a -o a.pqc -f", /packed a to a.pqc; .* does not encrypt/);
    const file = session.read("a.pqc"), { encoding, payload } = await unpack(file);
    assert.equal(encoding, "v2");
    assertBytes(payload, data);
    assertBytes((await session.ok("envelope pack", undefined, { input: data })).data, file);

    await session.ok("envelope unpack a.pqc -o b -f", /v2 envelope, and its checksum holds/);
    assertBytes(session.read("b"), data);
    assertBytes((await session.ok("envelope unpack", undefined, { input: file })).data, data);
  }
});

Deno.test("a damaged envelope gives nothing, to a pipe or to a file", async () => {
  using session = new Session();
  const file = await pack(sample(2 * MIB), { ...plain, encoding: "v1-bincode" });
  session.write("bad.pqc", file.with(-1, file.at(-1) ^ 1));
  session.write("old", "keep me");
  const { data } = await session.fails(
    "envelope unpack bad.pqc",
    /cannot unpack bad.pqc: its checksum/,
  );
  assert.equal(data.length, 0);
  await session.fails("envelope unpack bad.pqc -o old -f", /checksum does not match/);
  assert.equal(session.text("old"), "keep me");
  await session.fails("envelope unpack -o new", /cut short/, { input: file.subarray(0, MIB) });
  await session.fails("envelope unpack old", /it is not an envelope/);
  assert.match((await session.ok("inspect bad.pqc")).stdout, /checksum holds: no/);
});

Deno.test("neither command replaces its input, nor another file without --force", async () => {
  using session = new Session();
  session.write("a.pqc", await pack(bytes("hello"), plain));
  session.write("old", "keep me");
  for (const verb of ["pack", "unpack"]) {
    await session.fails(`envelope ${verb} a.pqc -o a.pqc -f`, /never replaced/);
    await session.fails(`envelope ${verb} a.pqc -o old`, /--force replaces it/);
  }
});

Deno.test("encrypt --format pqc makes an envelope that decrypt opens, and no other", async () => {
  using session = new Session();
  const data = sample(2 * MIB);
  session.write("a", data);
  await session.ok("key generate --no-passphrase");
  await session.ok("encrypt a --format pqc");
  assert.equal((await unpack(session.read("a.pqc"))).algorithm, 0x0701);
  await session.ok("decrypt a.pqc -o b");
  assertBytes(session.read("b"), data);
  const { plaintextSize, details } = JSON.parse((await session.ok("inspect a.pqc --json")).stdout);
  assert.deepEqual([plaintextSize, details.checksumHolds], [data.length, true]);

  session.write("other.pqc", await pack(data, plain));
  await session.fails("decrypt other.pqc", /no encryption.*pqseal envelope unpack/);
});

Deno.test("envelope pack writes the fields that its flags give", async () => {
  using session = new Session();
  session.write("a", "hello");
  const packed = async (flags) => await unpack((await session.ok(`envelope pack a ${flags}`)).data);
  const { encoding, algorithm, flags, metadata } = await packed(
    "--encoding v1-bincode --algorithm ML-KEM-1024 --flag streaming --flag additional-auth " +
      "--iv 01aB --tag ff --custom a=b=c",
  );
  assert.deepEqual([encoding, algorithm, flags], ["v1-bincode", 0x0202, 0x06]);
  assert.deepEqual([...metadata.encryption.iv, ...metadata.encryption.tag], [0x01, 0xab, 0xff]);
  assert.deepEqual(metadata.custom, new Map([["a", bytes("b=c")]]));

  session.write(
    "m",
    '\ufeff{"encryption_params":{"iv":"AQ==","tag":""},"compression_params":{"level":3}}',
  );
  assert.equal((await packed("--metadata m")).metadata.compression.level, 3);
  const go = await packed("--metadata m --encoding v1-go --algorithm 0x73cd");
  assert.deepEqual([go.algorithm, go.metadata], [0x73cd, session.read("m")]);
  for (
    const [flags, message] of [
      ["--algorithm rot13", /no algorithm named/],
      ["--iv abc", /must be hex/],
      ["--iv=", /IV is empty/],
      ["--custom a", /NAME=TEXT/],
      ["--metadata m --iv 00", /cannot go with/],
    ]
  ) await session.fails(`envelope pack a -o b ${flags}`, message, { code: 2 });
});
