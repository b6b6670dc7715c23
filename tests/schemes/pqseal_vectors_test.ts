import assert from "node:assert/strict";
import {
  DecryptStream,
  encrypt,
  type ErrorCode,
  MasterKey,
  PqsealError,
  PublicKey,
  verify,
} from "../../mod.ts";
import { assertBytes, drain, refuses, streamOf, text } from "../helpers.ts";
import { vector, vectorJson, vectorTest } from "../vectors.ts";

const file = (name: string) => vector(`pqseal/${name}`);
const manifest = () => vectorJson("pqseal/manifest.json");
const publicKey = (name: string) => PublicKey.parse(file(name));

const REFUSALS: Record<string, [ErrorCode, RegExp]> = {
  "bad-reader.pqs": ["no-key", /someone else/],
  "bad-passphrase.pqs": ["wrong-passphrase", /passphrase/],
  "bad-mac.pqs": ["tampered", /header/],
  "bad-version.pqs": ["unsupported", /newer pqseal/],
  "bad-cut-header.pqs": ["truncated", /inside the header/],
  "bad-no-chunks.pqs": ["truncated", /after the header/],
  "bad-cut-boundary.pqs": ["truncated", /after chunk 2/],
  "bad-cut-inside.pqs": ["tampered", /last chunk.*cut short/],
  "bad-swapped.pqs": ["tampered", /chunk 1 .*moved/],
  "bad-bit.pqs": ["tampered", /chunk 2 /],
  "bad-trailing.pqs": ["tampered", /1 byte added/],
  "bad-unknown-field.pqs": ["malformed", /unknown field/],
  "bad-chunk-size.pqs": ["limit", /chunk size/],
  "bad-cost.pqs": ["limit", /work factor/],
  "bad-mixed-slots.pqs": ["malformed", /not its only one/],
  "bad-unsigned.pqs": ["wrong-signer", /not signed/],
  "bad-other-signer.pqs": ["wrong-signer", /not the one required/],
  "bad-forged-piece.pqs": ["bad-signature", /chunk 2/],
  "bad-ed25519-half.pqs": ["bad-signature", /chunk 1/],
  "bad-mldsa-half.pqs": ["bad-signature", /chunk 1/],
  "bad-readdressed.pqs": ["bad-signature", /chunk 1/],
  "bad-signer.sig": ["wrong-signer", /not the one required/],
  "bad-type.sig": ["malformed", /certificate/],
};

vectorTest("pqseal vectors: encrypted files open or are refused", async () => {
  for (const entry of manifest().encrypted) {
    const { passphrase } = entry;
    const opener = new DecryptStream({
      passphrase,
      keys: entry.key && [await MasterKey.parse(file(entry.key), { passphrase })],
      from: entry.from && [await publicKey(entry.from)],
    });
    const { data, error } = await drain(streamOf(file(entry.file)).pipeThrough(opener));
    if (entry.opens) {
      assert.ifError(error);
      assertBytes(data, file(entry.plaintext), entry.file);
      assert.equal((await opener.result).signer !== undefined, entry.from !== undefined);
    } else {
      assert.ok(error instanceof PqsealError, entry.file);
      assert.equal(error.code, REFUSALS[entry.file][0], `${entry.file}: ${error.message}`);
      assert.match(error.message, REFUSALS[entry.file][1]);
      assert.ok(data.length <= entry.may_release, entry.file);
      assertBytes(data, file(entry.plaintext).subarray(0, data.length), entry.file);
    }
  }
});

vectorTest("pqseal vectors: keys give their fingerprints, words and bytes", async () => {
  for (const { master, public: shared, suite, fingerprint, mnemonic } of manifest().keys) {
    const key = await MasterKey.parse(file(master));
    assert.equal(key.publicKey.fingerprint, fingerprint);
    assert.equal(await key.toMnemonic(), mnemonic);
    const restored = await MasterKey.fromMnemonic(mnemonic, { suite });
    assert.equal(await restored.export(), text(file(master)));
    assert.equal((await publicKey(shared)).export(), text(file(shared)));
  }
});

vectorTest("pqseal vectors: certificates", async () => {
  const sealTo = (key: PublicKey) => encrypt(new Uint8Array(1), { to: [key] });
  const bob = await publicKey("bob.pub");
  assert.equal((await publicKey("bob.bare.pub")).validation, undefined);
  await refuses(async () => sealTo(await publicKey("bob.expired.pub")), "expired");
  await refuses(() => publicKey("bob.foreign-certificate.pub"), "wrong-signer");
  await refuses(
    async () => sealTo(await bob.withCertificates(file("bob.revocation.pem"))),
    "revoked",
  );
  await refuses(() => bob.withCertificates(file("bob.revocation-by-alice.pem")), "bad-signature");
});

vectorTest("pqseal vectors: signatures", async () => {
  for (const entry of manifest().signatures) {
    const from = [await publicKey(entry.from)];
    const check = () => verify(file(entry.file), { data: file(entry.data), from });
    if (entry.valid) assert.equal((await check()).signer.fingerprint, from[0].fingerprint);
    else await refuses(check, ...REFUSALS[entry.file] ?? ["bad-signature"]);
  }
  const from = [await publicKey("alice.pub")];
  assert.equal(text((await verify(file("alice.message.sig"), { from })).message!), "attached\n");
});
