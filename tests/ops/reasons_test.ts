import assert from "node:assert/strict";
import { generateAgeIdentity } from "../../lib/entry/age.ts";
import { decrypt, encrypt, sign, verify } from "../../mod.ts";
import { bytes } from "../helpers.ts";
import { person } from "../keys/people.ts";

const ann = await person("Ann"), revoked = await ann.revoked();

Deno.test("errors give a reason beside their code", async () => {
  const locked = await encrypt("x", { passphrase: "p", workFactor: 3 });
  const signed = await encrypt("x", { to: [ann.key], signer: ann.secret });
  const cases = [
    ["malformed", "unknown-format", () => decrypt(bytes("hello"), {})],
    ["malformed", "wrong-kind", () => verify(ann.key.export(), {})],
    [
      "limit",
      "too-large",
      () => sign(new Uint8Array(9 << 20), { signer: ann.secret, attached: true }),
    ],
    ["limit", "work-factor", () => decrypt(locked, { passphrase: "p", maxWorkFactor: 2 })],
    [
      "unsupported",
      "mixed-formats",
      () => encrypt("x", { to: [ann.key, generateAgeIdentity().publicKey] }),
    ],
    ["revoked", "signer-status", () => decrypt(signed, { keys: [ann.secret], from: [revoked] })],
    ["revoked", undefined, () => encrypt("x", { to: [revoked] })],
  ];
  for (const [code, reason, work] of cases) await assert.rejects(work, { code, reason });
});

Deno.test("an error that is worded anew keeps its cause", async () => {
  const sealed = await encrypt(new Uint8Array(5000), { to: [ann.key] });
  const mangled = Uint8Array.from([...sealed].flatMap((byte) => byte === 10 ? [13, 10] : [byte]));
  const error = await decrypt(mangled, { keys: [ann.secret] }).catch((error) => error);
  assert.match(error.message, /CR LF/);
  assert.equal(error.cause.code, error.code);
});
