// The `hpke` package shares no code with ours: it is built on the runtime's Web Crypto, not on noble.

import assert from "node:assert/strict";
import * as peer from "hpke";
import { hpkeOpen, hpkeSeal, kemPublicKey } from "../../lib/crypto/hpke.ts";
import { bytes, sample } from "../helpers.ts";

const INFO = "pqseal/1 slot", info = bytes(INFO), fileKey = sample(32);

for (const name of ["MLKEM768-X25519", "MLKEM1024-P384"]) {
  Deno.test(`HPKE with ${name} agrees with another implementation, both ways`, async () => {
    const kem = peer[`KEM_${name.replace("-", "_")}`];
    const suite = new peer.CipherSuite(kem, peer.KDF_HKDF_SHA256, peer.AEAD_ChaCha20Poly1305);
    const pair = await suite.GenerateKeyPair(true);
    const seed = await suite.SerializePrivateKey(pair.privateKey);
    const publicKey = await kemPublicKey(name, seed);
    assert.deepEqual(publicKey, await suite.SerializePublicKey(pair.publicKey));

    const { enc, sealed } = await hpkeSeal(name, publicKey, INFO, fileKey);
    assert.deepEqual(await suite.Open(pair, enc, sealed, { info }), fileKey);

    const { encapsulatedSecret, ciphertext } = await suite.Seal(pair.publicKey, fileKey, { info });
    assert.deepEqual(await hpkeOpen(name, seed, INFO, encapsulatedSecret, ciphertext), fileKey);
    assert.equal(await hpkeOpen(name, seed, "other", encapsulatedSecret, ciphertext), undefined);
  });
}
