import assert from "node:assert/strict";
import { fromHex } from "../../formats/base/bytes.ts";
import { algorithmNamed } from "../../formats/qcrypto/algorithms.ts";
import { dilithium } from "../../lib/crypto/legacy/dilithium.ts";
import {
  kyberDecapsulate,
  kyberDecapsulateIfMeant,
  kyberEncapsulate,
  kyberKeys,
} from "../../lib/crypto/legacy/kyber.ts";
import { pbkdf2 } from "../../lib/crypto/legacy/pbkdf2.ts";
import { signatureSchemeFor } from "../../lib/crypto/legacy/signatures.ts";
import { assertBytes, bytes, sample } from "../helpers.ts";
import { vectorJson, vectorTest } from "../vectors.ts";

function cases(group: string) {
  const all = vectorJson("round3.json")[group];
  assert.ok(all.length > 0);
  return all.map(({ alg, ...hex }) => ({
    alg,
    ...Object.fromEntries(Object.entries(hex).map(([name, value]) => [name, fromHex(value)])),
  }));
}

vectorTest("a seed gives the reference code's key pair", () => {
  for (const { alg, seed, pk, sk, ct, ss } of cases("seeded")) {
    const pair = alg === "Kyber768" ? kyberKeys(seed) : dilithium[alg.at(-1)].keygen(seed);
    assertBytes(pair.publicKey, pk);
    assertBytes(pair.secretKey, sk);
    if (ct) assertBytes(kyberDecapsulate(ct, sk), ss);
  }
});

vectorTest("Kyber accepts and rejects as liboqs does", () => {
  for (const { sk, ct, ss, bad, badss } of cases("kem")) {
    assertBytes(kyberDecapsulate(ct, sk), ss);
    assertBytes(kyberDecapsulate(bad, sk), badss);
    assertBytes(kyberDecapsulateIfMeant(ct, sk), ss);
    assert.equal(kyberDecapsulateIfMeant(bad, sk), undefined);
  }
});

vectorTest("liboqs's signatures verify, and its secret keys give its public keys", async () => {
  for (const { alg, pk, sk, msg, sig } of cases("sig")) {
    const algorithm = algorithmNamed(alg), signer = await signatureSchemeFor(algorithm);
    const { publicSize, secretSize, signatureSize } = algorithm;
    assert.deepEqual([pk.length, sk.length, sig.length], [publicSize, secretSize, signatureSize]);
    assertBytes(signer.publicKeyOf(sk), pk, alg);
    assert.ok(signer.verify(pk, msg, sig), alg);
    assert.ok(!signer.verify(pk, Uint8Array.of(...msg, 0), sig), alg);
  }
});

Deno.test("Kyber leaves its arguments as they were", () => {
  const seed = sample(64), pair = kyberKeys(seed);
  const { ciphertext, sharedSecret } = kyberEncapsulate(pair.publicKey);
  assertBytes(kyberDecapsulate(ciphertext, pair.secretKey), sharedSecret);
  assertBytes(kyberDecapsulateIfMeant(ciphertext, pair.secretKey), sharedSecret);
  assert.equal(kyberDecapsulateIfMeant(ciphertext, kyberKeys().secretKey), undefined);
  assert.deepEqual([seed, pair], [sample(64), kyberKeys(sample(64))]);
});

Deno.test("Dilithium's verify answers false to anything that is not a signature", () => {
  const { publicKey, secretKey } = dilithium[2].keygen(), message = bytes("message");
  const signature = dilithium[2].sign(secretKey, message);
  assert.equal(dilithium[2].verify(publicKey, message, signature), true);
  assert.equal(dilithium[2].verify(publicKey.subarray(1), message, signature), false);
  assert.equal(dilithium[2].verify(publicKey, message, signature.subarray(1)), false);
  assert.equal(dilithium[2].verify(publicKey, message, sample(signature.length)), false);
});

Deno.test("PBKDF2 gives the same key without Web Crypto", async () => {
  const derive = () => pbkdf2(bytes("passphrase"), sample(16), 100);
  const native = await derive();
  Object.defineProperty(crypto, "subtle", { value: undefined, configurable: true });
  try {
    assertBytes(await derive(), native);
  } finally {
    delete crypto.subtle;
  }
});
