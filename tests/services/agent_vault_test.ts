import assert from "node:assert/strict";
import { fromHex } from "../../formats/base/bytes.ts";
import { decodeSigned, encodeClaim } from "../../formats/pqseal/claims.ts";
import { Keyring } from "../../lib/keyring/mod.ts";
import { Vault } from "../../lib/services/agent/vault.ts";
import { MasterKey, sign } from "../../mod.ts";

const alice = await MasterKey.generate(), key = alice.publicKey.fingerprint;
const { covered: body } = decodeSigned(await sign("hello", { signer: alice }));
const SIGN = { type: "sign", key, purpose: "claim", body } as const;
const ADD = { type: "add", key, passphrase: "x" } as const;

function test(name: string, run: (vault: Vault, keyring: Keyring, clock) => Promise<void>) {
  Deno.test(name, async () => {
    const keyring = new Keyring(Deno.makeTempDirSync()), clock = { wall: 0, steady: 0 };
    try {
      await keyring.addSecretKey(alice, { passphrase: "x", workFactor: 4 });
      const vault = new Vault(keyring, 60, () => ({ ...clock }));
      await vault.answer(ADD);
      assert.equal((await vault.answer(SIGN)).type, "result");
      await run(vault, keyring, clock);
    } finally {
      Deno.removeSync(keyring.path, { recursive: true });
    }
  });
}

for (const which of ["wall", "steady"]) {
  test(
    `a key is forgotten when the ${which} clock alone passes the timeout`,
    async (vault, _, clock) => {
      clock[which] = 59_999;
      assert.equal((await vault.answer(SIGN)).type, "result");
      await vault.answer({ type: "timeout", seconds: 3600 });
      clock[which] = 60_000;
      assert.equal((await vault.answer(SIGN)).type, "absent");
    },
  );
}

test("no certificate is signed", async (vault) => {
  const subject = fromHex(key);
  const common = { signer: subject, subject, created: new Date(), name: "", email: "" };
  for (
    const body of [
      encodeClaim({ type: "validation", ...common }),
      encodeClaim({ type: "revocation", reason: "compromised", ...common }),
      new Uint8Array(),
    ]
  ) await assert.rejects(vault.answer({ ...SIGN, body }), { code: "unsupported" });
});

test("a revoked key stops signing, and still unwraps", async (vault, keyring) => {
  const fileKey = new Uint8Array(32).fill(7), slots = await alice.publicKey.wrap(fileKey, "pqseal");
  await keyring.addCertificates(await alice.revoke({ reason: "compromised" }));
  for (const purpose of ["claim", "chunk"] as const) {
    await assert.rejects(vault.answer({ ...SIGN, purpose }), { code: "revoked" });
  }
  assert.deepEqual(
    await vault.answer({ type: "unwrap", key, format: "pqseal", slots }),
    { type: "result", bytes: fileKey },
  );
});

test("an expired key stops signing", async (vault, keyring) => {
  await keyring.addCertificates(await alice.certify({ expires: new Date(1000) }));
  await assert.rejects(vault.answer(SIGN), { code: "expired" });
});

test("a removed key is refused and forgotten", async (vault, keyring) => {
  await keyring.removeSecretKey(key);
  await assert.rejects(vault.answer(SIGN), { code: "no-key" });
  assert.equal((await vault.answer(SIGN)).type, "absent");
});

test("a lock also ends what is under way", async (vault) => {
  const signing = vault.answer(SIGN), adding = assert.rejects(vault.answer(ADD), /locked/);
  await vault.answer({ type: "lock" });
  assert.equal((await signing).type, "absent");
  await adding;
  assert.equal((await vault.answer(SIGN)).type, "absent");
});
