import assert from "node:assert/strict";
import { generateAgeIdentity } from "../../lib/entry/age.ts";
import { generateKey } from "../../lib/entry/qcrypto.ts";
import { decrypt, encrypt, MasterKey } from "../../mod.ts";
import { refuses, text } from "../helpers.ts";
import { Session } from "./session.ts";

const bob = await MasterKey.generate(), pq = generateAgeIdentity();
const old = generateAgeIdentity({ postQuantum: false });
const wrapper = (postQuantum) => ({
  postQuantum,
  wrap: () => Promise.resolve([{ type: "kms", args: [], body: new Uint8Array(1) }]),
});
const requirePostQuantum = true, REQUIRED = /post-quantum encryption is required/;

Deno.test("requirePostQuantum takes every post-quantum reader, in every format", async () => {
  const sare = await MasterKey.generate({ suite: "sare" }), kyber = await generateKey("Kyber768");
  const keys = { pqseal: bob, pqc: bob, age: pq, sare, qcrypto: kyber };
  for (const [format, key] of Object.entries(keys)) {
    const file = await encrypt("hi", { to: [key.publicKey], format, requirePostQuantum });
    assert.equal(text((await decrypt(file, { keys: [key] })).data), "hi");
  }
  const file = await encrypt("hi", { passphrase: "x", workFactor: 1, requirePostQuantum });
  assert.equal(text((await decrypt(file, { passphrase: "x" })).data), "hi");
});

Deno.test("requirePostQuantum refuses one classical reader, and a misspelling of itself", async () => {
  for (const format of ["pqseal", "pqc", "age"]) {
    for (const weak of [old.publicKey, wrapper(false), wrapper(undefined)]) {
      const options = { to: [bob.publicKey, weak], format, requirePostQuantum };
      const error = await refuses(() => encrypt("hi", options), "unsupported", REQUIRED);
      assert.equal(error.reason, "not-post-quantum");
    }
  }
  await assert.rejects(encrypt("hi", { to: [old.publicKey], requirePQ: true }), /would be ignored/);
});

Deno.test("--require-pq and its variable hold for every command that encrypts", async () => {
  using s = new Session();
  for (const [name, key] of Object.entries({ bob, pq, old })) {
    s.write(`${name}.key`, await key.export());
    s.write(`${name}.pub`, key.publicKey.export());
  }
  s.write("a", "hi");
  s.write("old.age", await encrypt("hi", { to: [old.publicKey] }));
  const env = { PQSEAL_REQUIRE_PQ: "1" };
  for (
    const line of ["encrypt a", "convert old.age -i old.key -o new", "share old.age -i old.key"]
  ) {
    await s.fails(`${line} -r old.pub --require-pq`, REQUIRED);
    await s.fails(`${line} -r old.pub`, REQUIRED, { env });
  }
  await s.fails("encrypt a -r old.pub", /must be 1, 0/, {
    env: { PQSEAL_REQUIRE_PQ: "yes" },
    code: 2,
  });
  await s.ok("encrypt a -r old.pub", /not post-quantum/, { env: { PQSEAL_REQUIRE_PQ: "0" } });
  await s.ok("convert old.age -i old.key -r pq.pub -o pq.age", undefined, { env });
  await s.ok("share pq.age -i pq.key -r bob.pub", undefined, { env });

  // The readers that a file already has count too.
  await s.fails("share old.age -i old.key -r pq.pub", /reader \("X25519"\) that is not\n/, { env });
  for (const format of ["pqseal", "pqc", "age"]) {
    const file = await encrypt("hi", { to: [bob.publicKey, wrapper(true)], format });
    s.write("kms", file);
    await s.fails("share kms -i bob.key -r bob.pub", /\("kms"\) that is not known/, { env });
    assert.deepEqual(s.read("kms"), file);
  }
});
