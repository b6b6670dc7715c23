import assert from "node:assert/strict";
import { decrypt, DecryptStream, encrypt, EncryptStream, inspect, MasterKey } from "../../mod.ts";
import { assertBytes, drain, readAll, sample, streamOf } from "../helpers.ts";

const PIECE = 4096, CHUNK = PIECE + 16, BATCH = 512 * 1024;
const LOCK = { passphrase: "p", workFactor: 1 };
const signer = await MasterKey.generate();

const through = (data, sizes, stream) => readAll(streamOf(data, ...sizes).pipeThrough(stream));

/** Each stream is checked against the one-shot function, so that two faults cannot cancel out. */
async function roundTrips(options, lengths, patterns) {
  const opening = { ...LOCK, from: options.signer && [signer.publicKey] };
  for (const length of lengths) {
    const data = sample(length), whole = await encrypt(data, options);
    for (const sizes of patterns) {
      const what = `${length} bytes in writes of ${sizes}`;
      const sealed = await through(data, sizes, new EncryptStream(options));
      assert.equal(sealed.length, whole.length, what);
      assertBytes((await decrypt(sealed, LOCK)).data, data, what);
      const opener = new DecryptStream(opening);
      assertBytes(await through(whole, sizes, opener), data, what);
      assert.equal(
        (await opener.result).signer?.fingerprint,
        options.signer?.publicKey.fingerprint,
      );
    }
  }
}

for (const cipher of ["ChaCha20-Poly1305", "AES-256-GCM"]) {
  const options = { ...LOCK, cipher, chunkSize: PIECE };

  Deno.test(`chunks: boundary lengths crossed with write sizes (${cipher})`, async () => {
    const lengths = [0, 1, PIECE - 1, PIECE, PIECE + 1, 2 * PIECE, 3 * PIECE + 1];
    const patterns = [[], [97], [PIECE - 1], [PIECE], [CHUNK], [CHUNK + 1], [0, 1, 2 * CHUNK]];
    await roundTrips(options, lengths, patterns);
    await roundTrips(options, [1, PIECE + 1], [[1]]);
    await roundTrips(options, [BATCH, 2 * BATCH + 1], [[], [1, BATCH]]);
  });

  Deno.test(`chunks: the same for a signed file (${cipher})`, async () => {
    await roundTrips({ ...options, signer }, [0, PIECE - 1, PIECE, PIECE + 1], [[1, 97], [CHUNK]]);
  });
}

Deno.test("chunks: the same where the last piece may be full", async () => {
  const piece = 65536, lengths = [0, 1, piece - 1, piece, piece + 1, BATCH, BATCH + piece];
  const patterns = [[], [piece], [piece + 16], [0, 1, piece - 1]];
  await roundTrips({ ...LOCK, format: "age" }, lengths, patterns);
});

Deno.test("chunks: the same under armor", async () => {
  await roundTrips({ ...LOCK, chunkSize: PIECE, armor: true }, [0, PIECE], [[3], [65], [CHUNK]]);
});

Deno.test("chunks: all that is authentic comes out before an error, and no more", async () => {
  const data = sample(3 * PIECE + 5), file = await encrypt(data, { ...LOCK, chunkSize: PIECE });
  assert.equal((await inspect(file)).details.chunkSize, PIECE);
  const start = file.length - 3 * CHUNK - 21, header = file.subarray(0, start);
  const chunk = (index) => file.subarray(start + index * CHUNK, start + (index + 1) * CHUNK);
  const of = (...indexes) =>
    Uint8Array.from([header, ...indexes.map(chunk)].flatMap((p) => [...p]));
  for (
    const [damaged, pieces, code, message] of [
      [file.with(start + CHUNK, ~file[start + CHUNK]), 1, "tampered", /chunk 2/],
      [of(0, 2, 1, 3), 1, "tampered", /chunk 2/],
      [of(0, 0, 1, 2, 3), 1, "tampered", /chunk 2/],
      [of(0, 1, 3), 2, "tampered", /last chunk/],
      [of(0, 1, 2), 3, "truncated", /after chunk 3/],
      [of(), 0, "truncated", /after the header/],
      [file.subarray(0, -1), 3, "tampered", /cut short/],
      [file.subarray(0, -6), 3, "truncated", /inside chunk 4/],
      [Uint8Array.of(...file, 13, 10), 3, "tampered", /2 bytes added/],
    ]
  ) {
    for (const sizes of [[], [1000]]) {
      const opener = new DecryptStream(LOCK);
      const { data: given, error } = await drain(streamOf(damaged, ...sizes).pipeThrough(opener));
      assertBytes(given, data.subarray(0, pieces * PIECE));
      assert.equal(error?.code, code, error?.message);
      assert.match(error.message, message);
      await assert.rejects(opener.result, (thrown) => thrown === error);
    }
  }
});
