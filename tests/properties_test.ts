// Seeded, so a failure repeats. Native and portable cryptography are compared in crypto/aead_test.ts.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decryptFile, encryptFile } from "../lib/fs/mod.ts";
import { BYTES_PER_THREAD } from "../lib/fs/threads/parallel.ts";
import {
  decrypt,
  DecryptStream,
  encrypt,
  EncryptStream,
  PqsealError,
  RangeReader,
} from "../mod.ts";
import { Session } from "./cli/session.ts";
import { AGE, alice, bob, CASES, KIB, MIB, PQS } from "./fs/cases.ts";
import { assertBytes, drain, readAll, sample, streamOf } from "./helpers.ts";

const check = (numRuns: number, property) => fc.assert(property, { seed: 1, numRuns });

/** Any size, and often one within two bytes of a multiple of `unit`. */
const sizes = (unit: number, units: number) =>
  fc.oneof(
    fc.nat(unit * units),
    fc.tuple(fc.nat(units), fc.integer({ min: -2, max: 2 }))
      .map(([count, off]) => Math.max(count * unit + off, 0)),
  );

/** Tiny writes among others. The last is never tiny, which keeps their number down. */
const writes = fc.tuple(
  fc.array(fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 70_000 }))),
  fc.integer({ min: 500, max: 70_000 }),
).map(([any, last]) => [...any, last]);

const ownOptions = fc.record({
  cipher: fc.constantFrom("ChaCha20-Poly1305", "AES-256-GCM"),
  anonymous: fc.boolean(),
  comment: fc.option(fc.string({ unit: "grapheme", minLength: 1 }), { nil: undefined }),
  signer: fc.constantFrom(undefined, alice),
});
const opening = ({ signer }) => ({ keys: [bob], from: signer && [signer.publicKey] });

async function throughStreams(data, sealing, opening, into, outOf) {
  const sealed = await readAll(streamOf(data, ...into).pipeThrough(new EncryptStream(sealing)));
  const opener = new DecryptStream(opening);
  assertBytes(await readAll(streamOf(sealed, ...outOf).pipeThrough(opener)), data);
  return await opener.result;
}

for (const { format, seal, open } of CASES) {
  const armors = ["sare", "pqc"].includes(format) ? fc.constant(false) : fc.boolean();
  Deno.test(`${format}: any size comes back, whatever the writes`, () =>
    check(
      25,
      fc.asyncProperty(sizes(64 * KIB, 3), armors, writes, writes, async (size, armor, ...cuts) => {
        const result = await throughStreams(sample(size), { ...seal, armor }, open, ...cuts);
        assert.equal(result.format, format);
      }),
    ));
}

Deno.test("any size comes back with any options, and so do the comment and the signer", () =>
  check(
    40,
    fc.asyncProperty(sizes(4 * KIB, 3), ownOptions, writes, writes, async (size, own, ...cuts) => {
      const sealing = { ...PQS.seal, ...own, chunkSize: 4 * KIB };
      const result = await throughStreams(sample(size), sealing, opening(own), ...cuts);
      assert.equal(result.comment, own.comment);
      assert.equal(result.signer?.fingerprint, own.signer?.publicKey.fingerprint);
    }),
  ));

const DAMAGE = {
  flipped: (file, at, byte) => file.with(at, file[at] ^ (byte || 1)),
  dropped: (file, at) => Uint8Array.from([...file.subarray(0, at), ...file.subarray(at + 1)]),
  inserted: (file, at, byte) =>
    Uint8Array.from([...file.subarray(0, at), byte, ...file.subarray(at)]),
  appended: (file, _, byte) => Uint8Array.from([...file, byte]),
  cut: (file, at) => file.subarray(0, at),
};

for (
  const [kind, sealing, open] of [
    ["a recipient's", PQS.seal, PQS.open],
    ["a signed", { ...PQS.seal, signer: alice }, opening({ signer: alice })],
    ["a passphrase's", { passphrase: "p", workFactor: 2 }, { passphrase: "p", maxWorkFactor: 10 }],
  ]
) {
  Deno.test(`any damage to ${kind} file is refused, and only true bytes come out`, async () => {
    const data = sample(8 * KIB), file = await encrypt(data, { ...sealing, chunkSize: 4 * KIB });
    const places = fc.oneof(fc.nat(file.length - 1), fc.nat(300));
    const damages = fc.constantFrom(...Object.keys(DAMAGE));
    await check(
      200,
      fc.asyncProperty(damages, places, fc.nat(255), async (damage, at, byte) => {
        const damaged = streamOf(DAMAGE[damage](file, at, byte));
        const given = await drain(damaged.pipeThrough(new DecryptStream(open)));
        assert.ok(given.error instanceof PqsealError, String(given.error));
        assertBytes(given.data, data.subarray(0, given.data.length));
      }),
    );
  });
}

Deno.test("streams, threads and the range reader agree", async () => {
  using session = new Session();
  const [plain, sealed, opened] = ["plain", "sealed", "opened"].map((name) => session.path(name));
  const kinds = fc.constantFrom(
    AGE.seal,
    PQS.seal,
    { ...PQS.seal, chunkSize: 4 * KIB },
    { ...PQS.seal, chunkSize: MIB, cipher: "AES-256-GCM" },
    { ...PQS.seal, signer: alice },
  );
  const ranges = fc.array(fc.tuple(fc.nat(BYTES_PER_THREAD + MIB), fc.nat(MIB)), { minLength: 2 });
  await check(
    10,
    fc.asyncProperty(sizes(512 * KIB, 2), kinds, ranges, async (extra, sealing, ranges) => {
      const data = sample(BYTES_PER_THREAD + extra), open = opening(sealing);
      const threads = { jobs: 2, force: true };

      Deno.writeFileSync(plain, data);
      await encryptFile(plain, sealed, { ...sealing, ...threads });
      const byThreads = Deno.readFileSync(sealed);
      assertBytes((await decrypt(byThreads, open)).data, data);

      Deno.writeFileSync(sealed, await encrypt(data, sealing));
      await decryptFile(sealed, opened, { ...open, ...threads });
      assertBytes(Deno.readFileSync(opened), data);

      const reader = await RangeReader.open(new Blob([byThreads]), open);
      assert.equal(reader.size, data.length);
      for (const [start, length] of ranges) {
        assertBytes(await reader.read(start, start + length), data.subarray(start, start + length));
      }
    }),
  );
});

Deno.test("base64 is the same without the runtime's own", async () => {
  const native = await import("../formats/base/base64.ts");
  const own = Object.getOwnPropertyDescriptor(Uint8Array, "fromBase64");
  delete Uint8Array.fromBase64;
  const portable = await import("../formats/base/base64.ts?portable")
    .finally(() => Object.defineProperty(Uint8Array, "fromBase64", own));
  const groups = (codec, text) => {
    const out = new Uint8Array(text.length), result = codec.decodeGroups(text, out);
    return result && { ...result, out };
  };
  const texts = (extra) => fc.string({ unit: fc.constantFrom(..."AQgw9+/ \n" + extra) });
  await check(
    500,
    fc.property(fc.uint8Array(), texts("=-"), texts("-"), (data, padded, unpadded) => {
      assert.equal(portable.toBase64(data), native.toBase64(data));
      assert.deepEqual(portable.fromBase64(native.toBase64(data)), data);
      assert.deepEqual(portable.fromBase64(padded), native.fromBase64(padded));
      assert.deepEqual(groups(portable, unpadded), groups(native, unpadded));
    }),
  );
});
