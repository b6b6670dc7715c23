// What verifies, and what a key is, must not depend on whether the runtime's own code was used.

import assert from "node:assert/strict";
import { ed25519, ED25519_TORSION_SUBGROUP } from "@noble/curves/ed25519.js";
import { bytesToNumberLE, numberToBytesLE } from "@noble/curves/utils.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { ml_kem768_x25519 } from "@noble/post-quantum/hybrid.js";
import { ml_dsa65, ml_dsa87 } from "@noble/post-quantum/ml-dsa.js";
import { concat, fromHex } from "../../formats/base/bytes.ts";
import { ML_DSA } from "../../lib/crypto/ml_dsa.ts";
import { sample } from "../helpers.ts";
import * as curves from "../../lib/crypto/curves.ts";
import * as noble from "../../lib/crypto/noble_curves.ts";
import * as xWing from "../../lib/crypto/x_wing.ts";

const { Point } = ed25519, L = Point.Fn.ORDER, P = Point.Fp.ORDER;
const message = sample(100), le = (number: bigint) => numberToBytesLE(number, 32);
const flipped = (bytes, at) => bytes.with(at, bytes.at(at) ^ 1);
/** Enough calls that the later ones are native, whichever test ran first. */
const ROUNDS = [1, 2, 3, 4, 5, 6, 7, 8];

/** Runs a test with Web Crypto, of which each of `used` must succeed at least once, and without it. */
function bothWays(name: string, used: string[], test: () => Promise<void>) {
  Deno.test(`${name}, natively`, async () => {
    const succeeded = new Set(), { subtle } = crypto;
    for (const method of used) {
      const real = subtle[method].bind(subtle);
      subtle[method] = (...call) =>
        real(...call).then((result) => (result && succeeded.add(method), result));
    }
    try {
      await test();
    } finally {
      for (const method of used) delete subtle[method];
    }
    assert.deepEqual([...succeeded].sort(), used.toSorted());
  });
  Deno.test(`${name}, without Web Crypto`, async () => {
    Object.defineProperty(crypto, "subtle", { value: undefined, configurable: true });
    try {
      await test();
    } finally {
      delete crypto.subtle;
    }
  });
}

/** A signature by the scalar `a` and the nonce `r`, with any encodings of the two points. */
function signedWith(a: bigint, A: Uint8Array, r: bigint, R: Uint8Array) {
  const k = bytesToNumberLE(sha512(concat([R, A, message]))) % L;
  return [A, concat([R, le((r + k * a) % L)])];
}

bothWays("Ed25519 has noble's verdicts on odd points and scalars", ["sign", "verify"], async () => {
  const seed = sample(32), key = await curves.ed25519PublicKey(seed);
  const good = await curves.ed25519Sign(seed, message);
  assert.deepEqual([key, good], [noble.ed25519PublicKey(seed), noble.ed25519Sign(seed, message)]);

  const torsion = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromHex(hex));
  const negated = (bytes) => bytes.with(31, bytes[31] ^ 0x80);
  const small = [...torsion.map((point) => point.toBytes()), le(P), le(P + 1n)]
    .flatMap((bytes) => [bytes, negated(bytes)]);
  const A = Point.BASE.multiply(5n), R = Point.BASE.multiply(7n);
  const cases = [
    [key, good],
    [key, flipped(good, 0)],
    [key, good.subarray(1)],
    [key, concat([good.subarray(0, 32), le(bytesToNumberLE(good.subarray(32)) + L)])],
    ...small.map((point) => signedWith(0n, point, 7n, R.toBytes())),
    ...small.map((point) => signedWith(5n, A.toBytes(), 0n, point)),
    ...torsion.flatMap((one) =>
      torsion.map((other) => signedWith(5n, A.add(one).toBytes(), 7n, R.add(other).toBytes()))
    ),
  ];
  const expected = cases.map(([key, signature]) => noble.ed25519Verify(key, message, signature));
  assert.deepEqual(expected.slice(0, 4 + small.length), [
    true,
    ...Array(3 + small.length).fill(false),
  ]);
  for (const [i, [key, signature]] of cases.entries()) {
    assert.equal(await curves.ed25519Verify(key, message, signature), expected[i], `case ${i}`);
  }
});

const ORDER_8 = fromHex("e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b800");
const LOW_ORDER = [...[0n, 1n, P - 1n, P, P + 1n, 2n ** 255n].map(le), ORDER_8];

bothWays("X25519 agrees with noble, and refuses a zero secret", ["deriveBits"], async () => {
  const secret = sample(32, 5);
  assert.deepEqual(await curves.x25519PublicKey(secret), noble.x25519PublicKey(secret));
  for (const point of [le(P + 9n), le(2n ** 256n - 1n), ...ROUNDS.map((i) => sample(32, i))]) {
    assert.deepEqual(await curves.x25519Shared(secret, point), noble.x25519Shared(secret, point));
  }
  for (const point of LOW_ORDER) assert.equal(await curves.x25519Shared(secret, point), undefined);
});

bothWays(
  "the hybrid KEM is noble's, on bad input too",
  ["encapsulateBits", "decapsulateBits"],
  async () => {
    for (const round of ROUNDS) {
      const seed = sample(32, round), key = await xWing.getPublicKey(seed);
      assert.deepEqual(key, ml_kem768_x25519.getPublicKey(seed));
      const { cipherText, sharedSecret } = await xWing.encapsulate(key);
      assert.deepEqual(sharedSecret, ml_kem768_x25519.decapsulate(cipherText, seed));
      for (const text of [cipherText, flipped(cipherText, 9), flipped(cipherText, -2)]) {
        assert.deepEqual(
          await xWing.decapsulate(text, seed),
          ml_kem768_x25519.decapsulate(text, seed),
        );
      }
      const lowOrder = (bytes) =>
        concat([bytes.subarray(0, -32), LOW_ORDER[round % LOW_ORDER.length]]);
      for (const bad of [key.slice().fill(0xff, 0, 3), lowOrder(key), key.subarray(0, -1)]) {
        assert.throws(() => ml_kem768_x25519.encapsulate(bad));
        await assert.rejects(xWing.encapsulate(bad));
      }
      await assert.rejects(xWing.decapsulate(lowOrder(cipherText), seed));
    }
  },
);

for (const [name, reference] of Object.entries({ "ML-DSA-65": ml_dsa65, "ML-DSA-87": ml_dsa87 })) {
  bothWays(`${name} is noble's, on bad signatures too`, ["sign", "verify"], async () => {
    const seed = sample(32), key = await ML_DSA[name].publicKey(seed), seen = new Set();
    assert.deepEqual(key, reference.keygen(seed).publicKey);
    for (const round of ROUNDS) {
      const signature = await ML_DSA[name].sign(seed, message);
      seen.add(signature.join());
      assert.ok(reference.verify(signature, message, key));
      assert.ok(await ML_DSA[name].verify(key, message, signature));
      // The last bytes encode the hint, which has only one valid encoding.
      for (
        const bad of [flipped(signature, 99 * round), flipped(signature, -2 * round), sample(9)]
      ) {
        assert.equal(await ML_DSA[name].verify(key, message, bad), false);
      }
    }
    assert.equal(seen.size, ROUNDS.length, "signing must be hedged");
  });
}
