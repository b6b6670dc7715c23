import assert from "node:assert/strict";
import { encodeKey } from "../../lib/entry/qcrypto.ts";
import { decrypt, inspect, parsePublicKeys, parseSecretKeys, verify } from "../../mod.ts";
import { assertBytes, refuses } from "../helpers.ts";
import { vector, vectorJson, vectorTest } from "../vectors.ts";

const read = (path: string) => vector(`qcrypto/${path}`);
const FORMS = { raw: "raw", base64: "base64", armor: "armored" };

function entries(kinds: RegExp) {
  const found = vectorJson("qcrypto/manifest.json").files.filter(({ kind }) => kinds.test(kind));
  assert.ok(found.length > 0);
  return found;
}

vectorTest("qcrypto's public keys are read, and written again byte for byte", async () => {
  for (const { file, algorithm, fingerprint, encoding } of entries(/public-key$/)) {
    const [key] = await parsePublicKeys(read(file));
    assert.deepEqual([key.suite, key.fingerprint], [algorithm, fingerprint.toUpperCase()], file);
    assertBytes(await encodeKey(key, { form: FORMS[encoding] }), read(file), file);
  }
});

vectorTest("qcrypto's secret keys are read, and give their public keys", async () => {
  for (const { file, public_key, passphrase, encoding } of entries(/private-key$/)) {
    const [key] = await parseSecretKeys(read(file), { passphrase: passphrase ?? undefined });
    assertBytes(await encodeKey(key.publicKey), read(public_key), file);
    if (!passphrase) assertBytes(await encodeKey(key, { form: FORMS[encoding] }), read(file), file);
    assert.equal((await inspect(read(file))).details.protected, Boolean(passphrase), file);
  }
});

vectorTest("qcrypto's encrypted files open", async () => {
  for (const { file, private_key, plaintext, header_version } of entries(/^encrypted/)) {
    const { data } = await decrypt(read(file), { keys: await parseSecretKeys(read(private_key)) });
    assertBytes(data, read(plaintext), file);
    const { plaintextSize, details } = await inspect(read(file));
    assert.deepEqual([plaintextSize, details.version], [data.length, header_version], file);
  }
});

vectorTest("qcrypto's signatures verify, on their own data only", async () => {
  for (const { file, public_key, plaintext } of entries(/^signature$/)) {
    const from = await parsePublicKeys(read(public_key));
    assert.equal((await verify(read(file), { from, data: read(plaintext) })).signer, from[0]);
    await refuses(() => verify(read(file), { from, data: read("plain/1.bin") }), "bad-signature");
  }
});
