import assert from "node:assert/strict";
import { concat } from "../../formats/base/bytes.ts";
import { ByteReader, collect } from "../../formats/base/reader.ts";
import { salvage } from "../../lib/ops/salvage.ts";
import { encrypt, parseSecretKeys } from "../../mod.ts";
import {
  AGE,
  alice,
  bob,
  flipped,
  KIB,
  peerFile,
  PQC,
  PQS,
  SARE,
  sessionWith,
} from "../fs/cases.ts";
import { assertBytes, bytes, refuses, sample, streamOf } from "../helpers.ts";

const PIECE = 4096, CHUNK = PIECE + 16, data = sample(3 * PIECE + 100);
const small = { chunkSize: PIECE }, long = sample(200_000);
const whole = await PQS.sealed(data, small), HEADER = whole.length - 3 * CHUNK - 116;
const find = (file, text) => new TextDecoder("latin1").decode(file).indexOf(text);

async function salvaged(file, options = PQS.open) {
  let output;
  const input = new ByteReader(streamOf(file, 5000, 1));
  const outcome = await salvage(
    input,
    options,
    async (source) => void (output = await collect(source)),
  );
  assert.equal(outcome.size, output.length);
  return { ...outcome, output, ranges: outcome.lost.map(({ start, end }) => [start, end]) };
}

/** Asserts that just `ranges` are lost of `plain`, and gives the outcome. */
async function loses(file, plain, ranges, ended = true, options?) {
  const outcome = await salvaged(file, options), expected = plain.slice();
  for (const [start, end] of ranges) expected.fill(0, start, end);
  assert.deepEqual([outcome.ranges, outcome.ended], [ranges, ended]);
  assertBytes(outcome.output, expected);
  return outcome;
}

Deno.test("a damaged chunk costs only its own piece", async () => {
  assert.deepEqual((await loses(whole, data, [])).notes, []);
  await loses(await PQS.sealed(""), sample(0), []);
  await loses(flipped(whole, HEADER + CHUNK), data, [[PIECE, 2 * PIECE]]);
  await loses(flipped(flipped(whole, HEADER), HEADER + CHUNK), data, [[0, 2 * PIECE]]);
  await loses(flipped(whole, -1), data, [[3 * PIECE, data.length]], false);
  for (const { sealed } of [AGE, PQC]) {
    await loses(flipped(await sealed(long), -100_000), long, [[64 * KIB, 128 * KIB]]);
  }
});

Deno.test("a file that was cut short gives all its whole chunks", async () => {
  await loses(whole.subarray(0, HEADER + 2 * CHUNK), data.subarray(0, 2 * PIECE), [], false);
  const cut = whole.subarray(0, HEADER + CHUNK + 116);
  await loses(cut, data.subarray(0, PIECE + 100), [[PIECE, PIECE + 100]], false);
  await refuses(() => salvaged(whole.subarray(0, HEADER + 99)), "tampered", /nothing to salvage/);
});

Deno.test("the last chunk is found under other data", async () => {
  for (const junk of [bytes("\n"), sample(300), sample(3 * CHUNK), new Uint8Array(10_240)]) {
    const { notes } = await loses(concat([whole, junk]), data, []);
    assert.match(notes[0], new RegExp(`other data follows.*${junk.length} bytes`));
  }
  const full = sample(64 * KIB);
  await loses(concat([await AGE.sealed(full), sample(9)]), full, []);
});

Deno.test("padding comes off if the length survives, and zeros of the data are never dropped", async () => {
  const plain = sample(9000).fill(0, 8000), file = await PQS.sealed(plain, { ...small, pad: true });
  assert.deepEqual((await loses(file, plain, [])).notes, []);
  await loses(flipped(file, -2000), plain, [[PIECE, 2 * PIECE]]);
  const { notes } = await loses(file.subarray(0, -1040), plain.subarray(0, 2 * PIECE), [], false);
  assert.match(notes[0], /exact length is lost/);
});

Deno.test("a flipped bit in any field of the header is undone, so the signature verifies", async () => {
  const to = [bob.publicKey, alice.publicKey], options = { ...PQS.open, from: [alice.publicKey] };
  const file = await encrypt(data, { ...small, to, signer: alice });
  const mac = 8 + new DataView(file.buffer).getInt32(8, true);
  const fields = ["ChaCha", "chunk_size", "salt", "details", "hint", "enc\0"]
    .map((name) =>
      find(file, name) + name.length + (name === "ChaCha" ? 0 : name === "hint" ? 7 : 2)
    );
  const inside = [find(file, "salt") + 20, find(file, "details") + 30, find(file, "enc\0") + 40];
  for (const at of [0, 7, 8, 10, ...fields, ...inside, mac - 100, mac + 5]) {
    const { notes, result } = await loses(flipped(file, at), data, [], true, options);
    assert.match(notes[0], /had flipped/, `at ${at}`);
    assert.equal(result.signer.fingerprint, alice.publicKey.fingerprint);
  }
});

Deno.test("a flipped bit in age's header or nonce is undone", async () => {
  const keys = await parseSecretKeys(peerFile("age/x25519.key"));
  const file = await encrypt(data, { to: [keys[0].publicKey] }), mac = find(file, "--- ");
  for (const at of [3, 22, 35, mac + 9, mac + 50]) {
    assert.match(
      (await loses(flipped(file, at), data, [], true, { keys })).notes[0],
      /had flipped/,
    );
  }
});

Deno.test("past one bit, an intact slot still opens the chunks, but verifies no signer", async () => {
  const to = [bob.publicKey, alice.publicKey], from = [alice.publicKey];
  const file = await encrypt(data, { ...small, to, signer: alice });
  const mac = 8 + new DataView(file.buffer).getInt32(8, true);
  const damaged = file.slice().fill(0, mac - 500, mac - 400);
  const { notes, result } = await loses(damaged, data, []);
  assert.match(notes[0], /nothing vouches/);
  assert.equal(result.signer, undefined);
  await refuses(() => salvaged(damaged, { ...PQS.open, from }), "bad-signature");
  await refuses(() => salvaged(whole, { ...PQS.open, from }), "wrong-signer");
});

Deno.test("a changed chunk size cannot move the last piece", async () => {
  const header = whole.slice(0, HEADER);
  header[find(whole, "chunk_size") + 12] = 0x20;
  const moved = concat([header, new Uint8Array(3 * (2 * PIECE + 16)), whole.subarray(-116)]);
  await refuses(() => salvaged(moved), "tampered", /nothing to salvage/);
});

Deno.test("a stray character in armor costs one chunk at most", async () => {
  const file = await PQS.sealed(data, { ...small, armor: true }), line = 31 + 65 * 150;
  assert.deepEqual((await loses(file, data, [])).notes, []);
  const at = file[line + 5] === 0x41 ? line + 6 : line + 5;
  await loses(file.with(at, file[at] ^ 0x80), data, [[PIECE, 2 * PIECE]]);
  assert.match((await loses(flipped(file, line + 64), data, [])).notes[0], /stray/);
  const { output, ended } = await salvaged(file.subarray(0, line));
  assertBytes(output.subarray(0, PIECE), data.subarray(0, PIECE));
  assert.equal(ended, false);
});

Deno.test("the command keeps its output, lists what is lost, and ends with status 1", async () => {
  const damaged = flipped(whole, HEADER + CHUNK), key = "-i keys/bob.key";
  using s = sessionWith({ "a.pqs": whole, "b.pqs": damaged, "c.sare": await SARE.sealed("c") });
  await s.fails(`decrypt b.pqs ${key}`, /hint: --salvage/);
  await s.fails(`decrypt b.pqs ${key} --salvage`, /needs -o/, { code: 2 });
  await s.fails(`decrypt b.pqs ${key} --salvage -o b.pqs --force`, /never replaced/);
  await s.fails("decrypt c.sare -i keys/sare.key --salvage -o c", /only pqseal, age and pqc/);
  await s.ok(`decrypt a.pqs ${key} --salvage -o a`, /is intact/);
  const { code, stderr } = await s.run(`decrypt b.pqs ${key} --salvage -o b -q`);
  assert.equal(code, 1);
  assert.match(stderr, /lost bytes 4096-8192.*\n.*8292 of its 12388 bytes were recovered/);
  assertBytes(s.read("b"), data.slice().fill(0, PIECE, 2 * PIECE));
});
