import assert from "node:assert/strict";
import { ByteReader } from "../../formats/base/reader.ts";
import { createAead } from "../../lib/crypto/aead.ts";
import { decryptFile, randomAccess } from "../../lib/fs/mod.ts";
import { startDecryption } from "../../lib/ops/decrypt.ts";
import { RangeReader } from "../../mod.ts";
import { Session } from "../cli/session.ts";
import { AGE, alice, bob, flipped, KIB, MIB, PQC, PQS, QCRYPTO } from "../fs/cases.ts";
import { assertBytes, readAll, refuses, sample } from "../helpers.ts";

const PIECE = 64 * KIB, CHUNK = PIECE + 16;
const DATA = sample(2 * MIB + 1000);
const blob = (file: Uint8Array) => new Blob([file]);

function counting(file: Uint8Array) {
  const source = {
    size: file.length,
    count: 0,
    read(offset: number, length: number) {
      assert.ok(length > 0 && offset + length <= file.length);
      source.count += length;
      return Promise.resolve(file.slice(offset, offset + length));
    },
  };
  return source;
}

for (const { format, open, sealed } of [PQS, AGE]) {
  const file = await sealed(DATA);
  const header = file.length - DATA.length - 33 * 16;

  Deno.test(`${format}: any range of a file of any size is the plaintext's own`, async () => {
    for (const size of [0, 1, PIECE - 1, PIECE, PIECE + 1, 2 * PIECE, 10 * PIECE + 7]) {
      const data = DATA.subarray(0, size);
      const reader = await RangeReader.open(blob(await sealed(data)), open);
      assert.deepEqual([reader.size, reader.result.format], [size, format]);
      const edges = [0, 1, PIECE - 1, PIECE, PIECE + 1, Math.max(size - 1, 0), size, size + 9];
      for (const start of edges) {
        assertBytes(await reader.read(start), data.subarray(start));
        for (const end of edges.filter((end) => end >= start)) {
          assertBytes(await reader.read(start, end), data.subarray(start, end));
        }
      }
      assertBytes(await readAll(reader.stream(1)), data.subarray(1));
    }
  });

  Deno.test(`${format}: only the header, the last chunk and the chunks asked for are read`, async () => {
    const source = counting(file);
    const reader = await RangeReader.open(source, open);
    // The header's length is not known beforehand, so a little more of it may be read.
    const beyond = source.count - header - 1016;
    assert.ok(beyond >= 0 && beyond <= 256, `${beyond} bytes too many`);
    const costs = [[5, 6, 1], [PIECE, 2 * PIECE, 1], [PIECE - 1, PIECE + 1, 2], [9, 9, 0]];
    for (const [start, end, chunks] of [...costs, [2 * MIB, Infinity, 0], [0, Infinity, 32]]) {
      source.count = 0;
      await reader.read(start, end);
      assert.equal(source.count, chunks * CHUNK, `${start}-${end}`);
    }
  });

  Deno.test(`${format}: ranges come over HTTP`, async () => {
    let served = 0;
    await using server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen() {} },
      (request) => {
        const [first, last] = request.headers.get("range")!.match(/\d+/g)!.map(Number);
        served += last + 1 - first;
        return new Response(file.slice(first, last + 1), { status: 206 });
      },
    );
    const reader = await RangeReader.open({
      size: file.length,
      async read(offset, length) {
        const headers = { range: `bytes=${offset}-${offset + length - 1}` };
        return await (await fetch(`http://127.0.0.1:${server.addr.port}/`, { headers })).bytes();
      },
    }, open);
    assertBytes(await reader.read(MIB + 5, MIB + 500), DATA.subarray(MIB + 5, MIB + 500));
    assert.ok(served < 2 * CHUNK);
  });

  Deno.test(`${format}: damage stops the ranges that it lies in, and no others`, async () => {
    const moved = file.slice().copyWithin(header + CHUNK, header, header + CHUNK);
    for (const damaged of [flipped(file, header + CHUNK + 5), moved]) {
      const reader = await RangeReader.open(blob(damaged), open);
      await refuses(() => reader.read(PIECE, PIECE + 1), "tampered", /chunk 2 /);
      await refuses(() => readAll(reader.stream()), "tampered", /chunk 2 /);
      assertBytes(await reader.read(2 * PIECE), DATA.subarray(2 * PIECE));
    }
  });

  Deno.test(`${format}: a file that was cut or added to does not open`, async () => {
    const opening = (bytes) => () => RangeReader.open(blob(bytes), open);
    await refuses(opening(file.subarray(0, header + 3 * CHUNK)), "truncated");
    await refuses(opening(file.subarray(0, header)), "truncated");
    await refuses(opening(file.subarray(0, -1)), "tampered");
    await refuses(opening(await new Blob([file, "\n"]).bytes()), "tampered", /added after its end/);
  });

  Deno.test(`${format}: reads of one file may overlap, and decryptFile takes a range`, async () => {
    using s = new Session();
    s.write("a", file);
    using handle = Deno.openSync(s.path("a"));
    const reader = await RangeReader.open(randomAccess(handle), open);
    await Promise.all([0, MIB, 77].map(async (start) => {
      assertBytes(await reader.read(start, start + MIB), DATA.subarray(start, start + MIB));
    }));
    await decryptFile(s.path("a"), s.path("b"), { ...open, range: { start: 7, end: MIB } });
    assertBytes(s.read("b"), DATA.subarray(7, MIB));
    const past = { ...open, range: { start: DATA.length + 1 } };
    await refuses(() => decryptFile(s.path("a"), s.path("c"), past), "limit", /plaintext ends at/);
  });
}

Deno.test("a range of a signed file has its signatures checked", async () => {
  const data = DATA.subarray(0, 9000), options = { keys: [bob], from: [alice.publicKey] };
  const file = await PQS.sealed(data, { signer: alice, chunkSize: 4096 });
  const wrong = { keys: [bob], from: [bob.publicKey] };
  await refuses(() => RangeReader.open(blob(file), wrong), "wrong-signer");

  // A reader has the file key, so they can seal another first chunk, but not sign it.
  const { plan, input } = await startDecryption(new ByteReader(file), options);
  const chunk = file.subarray(input.position).subarray(0, 4096 + plan.signature.size + 16);
  const aead = await createAead(plan.cipher, plan.key), opened = new Uint8Array(chunk.length);
  assert.ok(aead.open(new Uint8Array(12), chunk, opened));
  aead.seal(new Uint8Array(12), flipped(opened.subarray(0, -16), 0), chunk);

  const reader = await RangeReader.open(blob(file), options);
  assert.equal(reader.result.signer.fingerprint, alice.publicKey.fingerprint);
  assertBytes(await reader.read(4096), data.subarray(4096));
  await refuses(() => reader.read(0, 1), "bad-signature", /chunk 1 /);
});

Deno.test("a file that only authenticates as a whole, or is armored, has no ranges", async () => {
  for (const [{ sealed, open }, more] of [[QCRYPTO], [PQC], [PQS, { armor: true }]]) {
    const file = await sealed("hello", more);
    await refuses(() => RangeReader.open(blob(file), open), "unsupported", /decrypted whole/);
  }
});

Deno.test("a bad range or a bad source is refused", async () => {
  const file = await PQS.sealed(DATA.subarray(0, 100)), { read, size } = counting(file);
  const reader = await RangeReader.open({ read, size }, PQS.open);
  for (const range of [[-1, 5], [5, 4], [0.5, 5], [0, 4.5], [NaN, 5], [0, NaN]]) {
    await assert.rejects(reader.read(...range), RangeError);
  }
  await assert.rejects(RangeReader.open({ read, size: NaN }, PQS.open), RangeError);
  const ignoresRanges = { size, read: () => Promise.resolve(file) };
  await assert.rejects(RangeReader.open(ignoresRanges, PQS.open), /more bytes than were asked/);
  const stingy = { size, read: (offset, length) => read(offset, length - 1) };
  await refuses(() => RangeReader.open(stingy, PQS.open), "truncated");
});
