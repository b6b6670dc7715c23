import assert from "node:assert/strict";
import crypto from "node:crypto";
import * as fc from "fast-check";
import { chacha20poly1305 } from "@noble/ciphers/chacha.js";
import { scrypt as portableScrypt } from "@noble/hashes/scrypt.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { sha3_256 } from "@noble/hashes/sha3.js";
import { nativeAead, openOnce, sealOnce, TAG_SIZE, webCryptoGcm } from "../../lib/crypto/aead.ts";
import { portableGcm } from "../../lib/crypto/aes.ts";
import { createHasher, hash, hkdf, hmac } from "../../lib/crypto/hash.ts";
import { nativeFor } from "../../lib/crypto/native.ts";
import { nobleAead } from "../../lib/crypto/noble_aead.ts";
import { scrypt } from "../../lib/crypto/scrypt.ts";
import { assertBytes, sample } from "../helpers.ts";

const key = sample(32, 2), nonce = sample(12, 3);
const LENGTHS = [0, 1, 15, 16, 17, 63, 64, 65, 16383, 16384, 65535, 65536, 65537, 150_001];

const portableAead = (cipher, key) =>
  cipher === "AES-256-GCM" ? portableGcm(key) : nobleAead(chacha20poly1305, key);

function sealed(aead, plain, iv = nonce) {
  const out = new Uint8Array(plain.length + TAG_SIZE);
  aead.seal(iv, plain, out);
  return out;
}

for (const cipher of ["ChaCha20-Poly1305", "AES-256-GCM"]) {
  const both = (key) => [nativeAead(crypto, cipher, key), portableAead(cipher, key)];

  Deno.test(`${cipher}: native and portable agree at the boundaries, also in place`, () => {
    for (const length of LENGTHS) {
      const plain = sample(length), expected = sealed(portableAead(cipher, key), plain);
      for (const aead of both(key)) {
        // An odd offset, with a byte on each side that must stay as it is.
        const room = Uint8Array.from([7, ...new Uint8Array(expected.length), 7]);
        room.set(plain, 1);
        aead.seal(nonce, room.subarray(1, 1 + length), room.subarray(1));
        assertBytes(room, Uint8Array.from([7, ...expected, 7]), `sealing ${length}`);
        const out = new Uint8Array(length);
        assert.ok(aead.open(nonce, room.subarray(1, -1), out));
        assertBytes(out, plain, `opening ${length}`);
        assertBytes(room.subarray(1, -1), expected, "the input");
      }
    }
  });

  Deno.test(`${cipher}: native and portable agree on any key, nonce and text`, () => {
    const exactly = (length) => fc.uint8Array({ minLength: length, maxLength: length });
    fc.assert(
      fc.property(exactly(32), exactly(12), fc.uint8Array({ size: "large" }), (key, iv, plain) => {
        const [native, portable] = both(key);
        assertBytes(sealed(native, plain, iv), sealed(portable, plain, iv));
      }),
      { seed: 1 },
    );
  });

  Deno.test(`${cipher}: a forgery leaves no plaintext behind`, () => {
    for (const aead of both(key)) {
      const good = sealed(aead, sample(70_000));
      const flipped = [0, 69_999, 70_015].map((at) => good.with(at, good[at] ^ 1));
      for (const bad of [...flipped, good.subarray(0, -1), good.subarray(0, 15), sample(0)]) {
        const out = new Uint8Array(good.length);
        assert.equal(aead.open(nonce, bad, out), false);
        assert.ok(out.every((byte) => byte === 0));
      }
      assert.equal(aead.open(sample(12, 4), good, new Uint8Array(good.length)), false);
    }
  });
}

Deno.test("Web Crypto's AES-GCM agrees with noble's, in place and on forgeries", async () => {
  const aead = await webCryptoGcm(key);
  for (const length of LENGTHS) {
    const plain = sample(length),
      room = new Uint8Array(length + TAG_SIZE),
      out = new Uint8Array(length);
    room.set(plain);
    await aead.seal(nonce, room.subarray(0, length), room);
    assertBytes(room, sealed(portableGcm(key), plain));
    for (const bad of [room.with(0, room[0] ^ 1), room.subarray(0, -1), room.subarray(0, 3)]) {
      assert.equal(await aead.open(nonce, bad, out), false);
      assert.ok(out.every((byte) => byte === 0));
    }
    assert.ok(await aead.open(nonce, room, out));
    assertBytes(out, plain);
  }
});

Deno.test("a small value is sealed under the zero nonce", () => {
  const native = nativeAead(crypto, "ChaCha20-Poly1305", key), once = sealOnce(key, sample(16));
  assertBytes(once, sealed(native, sample(16), new Uint8Array(12)));
  assertBytes(openOnce(key, once), sample(16));
  assert.equal(openOnce(sample(32), once), undefined);
  assert.equal(openOnce(key, once.subarray(0, 5)), undefined);
});

Deno.test("hashes: native and portable agree", () => {
  assert.ok(nativeFor(Infinity));
  for (const [name, portable] of Object.entries({ sha256, sha512, "sha3-256": sha3_256 })) {
    for (const length of [0, 1, 55, 56, 64, 111, 112, 128, 135, 136, 137, 70_000]) {
      const data = sample(length), hasher = createHasher(name);
      for (let at = 0; at < length; at += 61) hasher.update(data.subarray(at, at + 61));
      assertBytes(hasher.digest(), portable(data), name);
      assertBytes(hash(name, data.subarray(0, 1), data.subarray(1)), portable(data), name);
    }
  }
});

Deno.test("key derivation: native and portable agree", async () => {
  assert.ok(nativeFor(Infinity));
  assertBytes(hmac(key, nonce), crypto.createHmac("sha256", key).update(nonce).digest());
  assertBytes(
    hkdf(key, nonce, "é"),
    new Uint8Array(crypto.hkdfSync("sha256", key, nonce, "é", 32)),
  );
  for (const [logN, r, p] of [[1, 8, 1], [8, 8, 1], [4, 2, 12]]) {
    const expected = portableScrypt(key, nonce, { N: 2 ** logN, r, p, dkLen: 32 });
    assertBytes(await scrypt(key, nonce, { logN, r, p }), expected);
  }
});
