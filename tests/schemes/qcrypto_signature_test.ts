import assert from "node:assert/strict";
import { concat } from "../../formats/base/bytes.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import { dearmor } from "../../lib/entry/armor.ts";
import { encodeKey, generateKey } from "../../lib/entry/qcrypto.ts";
import { inspect, parseSecretKeys, sign, verify } from "../../mod.ts";
import { bytes, refuses, streamOf, text } from "../helpers.ts";
import { fixture, flipped, long, publicKey, secretKey, short } from "./qcrypto_fixtures.ts";

const signer = await secretKey("mldsa65");
const from = [signer.publicKey];

Deno.test("qcrypto's own signatures verify, and nothing near them does", async () => {
  for (const name of ["dilithium3", "falcon512", "mldsa65", "sphincs"]) {
    const from = [await publicKey(name)], file = fixture(`${name}.sig`);
    assert.equal((await verify(file, { from, data: short })).signer, from[0]);
    assert.equal((await inspect(file)).details.algorithm, from[0].suite);
    await refuses(() => verify(file, { from, data: long }), "bad-signature");
    const binary = name === "falcon512" ? dearmor(file).bytes : file;
    const longer = concat([binary, bytes("\n")]);
    for (const bad of [flipped(binary, 100), binary.subarray(0, -1), longer]) {
      await refuses(() => verify(bad, { from, data: short }), "bad-signature");
    }
  }
});

// The slower SPHINCS+ sets are signed with in tests/interop.
Deno.test("each family signs, with fresh randomness", async () => {
  for (
    const algorithm of [
      ...["Dilithium2", "Dilithium3", "Dilithium5", "ML-DSA-44", "ML-DSA-65", "ML-DSA-87"],
      ...["Falcon-512", "Falcon-1024", "SPHINCS+-SHA2-128f-simple"],
    ]
  ) {
    const signer = await generateKey(algorithm), from = [signer.publicKey];
    const binary = await sign(streamOf(long, 999), { signer });
    const armored = await sign(long, { signer, armor: true });
    assert.match(text(armored), /^-----BEGIN QCRYPTO SIGNATURE-----\n/);
    assert.notDeepEqual(dearmor(armored).bytes, binary);
    for (const file of [binary, armored]) await verify(file, { from, data: long });
  }
});

Deno.test("a Falcon signature may be padded to its fixed size, as liboqs allows", async () => {
  const signature = dearmor(fixture("falcon512.sig")).bytes;
  const padded = new Uint8Array("qcrypto-signature-v1\n..Falcon-512".length + 666);
  padded.set(signature);
  const options = { from: [await publicKey("falcon512")], data: short };
  await verify(padded, options);
  await refuses(() => verify(flipped(padded, -1), options), "bad-signature");
});

Deno.test("the signer is found among known keys, though a signature names none", async () => {
  const file = fixture("mldsa65.sig"), data = short;
  const stranger = (await generateKey("ML-DSA-65")).publicKey, other = await publicKey("sphincs");
  assert.equal((await verify(file, { known: [other, stranger, ...from], data })).signer, from[0]);
  await refuses(() => verify(file, { known: [other], data }), "no-key", /ML-DSA-65/);
  await refuses(() => verify(file, { from: [other], known: from, data }), "wrong-signer");
  await refuses(() => verify(file, { from: [stranger], known: from, data }), "bad-signature");
});

Deno.test("an algorithm that we lack is refused by name", async () => {
  for (const name of ["MAYO-1", "Falcon-padded-512", "Dilithium2-AES"]) {
    const file = bytes(`qcrypto-signature-v1\n\0${String.fromCharCode(name.length)}${name}xyz`);
    await refuses(() => verify(file, { from, data: short }), "unsupported", RegExp(`"${name}"`));
    await refuses(() => generateKey(name), "unsupported", RegExp(`"${name}"`));
  }
});

Deno.test("what a signature cannot hold is refused", async () => {
  await refuses(() => sign(short, { signer, attached: true }), "unsupported", /attached/);
  await refuses(() => sign(short, { signer, comment: "x" }), "unsupported", /comment/);
  const kyber = await secretKey("kyber");
  await refuses(() => sign(short, { signer: kyber }), "unsupported", /cannot sign/);
});

Deno.test("data past 256 MiB is refused", async () => {
  const large = () => new ByteReader(streamOf(short), 2 ** 28 + 1);
  await refuses(() => sign(large(), { signer }), "limit", /256 MiB/);
  await refuses(() => verify(fixture("mldsa65.sig"), { from, data: large() }), "limit", /256 MiB/);
});

Deno.test("a damaged key makes no signature", async () => {
  const file = await encodeKey(await generateKey("SPHINCS+-SHA2-128f-simple"));
  const [signer] = await parseSecretKeys(flipped(file, -64));
  await refuses(() => sign(short, { signer }), "malformed", /key is damaged/);
});
