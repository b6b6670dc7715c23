// Keys that are written outside the library, with only its exports.

import assert from "node:assert/strict";
import { decryptFile, encryptFile } from "../../lib/fs/mod.ts";
import {
  decrypt,
  DecryptStream,
  encrypt,
  EncryptStream,
  inspect,
  MasterKey,
  PqsealError,
  sign,
  verify,
} from "../../mod.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, readAll, refuses, sample, streamOf } from "../helpers.ts";

const later = () => new Promise((resolve) => setTimeout(resolve));
const bob = await MasterKey.generate(), data = sample(100_000);

/** A service that keeps a master key and a table of file keys, and shows neither. */
async function remoteKey() {
  const secret = await MasterKey.generate(), table = [], signed = [];
  return {
    signed,
    postQuantum: true,
    publicKey: secret.publicKey,
    async wrap(fileKey) {
      await later();
      return [{
        type: "example.org/kms",
        args: [String(table.push(fileKey) - 1)],
        body: sample(96),
      }];
    },
    async unwrap(slots, format) {
      await later();
      const slot = slots.find(({ type }) => type === "example.org/kms");
      if (slot) assertBytes(slot.body, sample(96));
      return slot ? table[slot.args[0]] : await secret.unwrap(slots, format);
    },
    async sign(purpose, body) {
      await later();
      signed.push(body.length);
      return await secret.sign(purpose, body);
    },
  };
}

function optionsFor(remote, format, reader) {
  const signs = format === "pqseal";
  return {
    to: [reader, bob.publicKey],
    format,
    signer: signs ? remote : undefined,
    keys: [remote],
    from: signs ? [remote.publicKey] : undefined,
  };
}

for (const format of ["pqseal", "age"]) {
  Deno.test(`${format}: an outside key receives, decrypts and signs in streams`, async () => {
    const remote = await remoteKey();
    for (const reader of [remote, remote.publicKey]) {
      const options = optionsFor(remote, format, reader);
      const sealed = await readAll(streamOf(data, 7000).pipeThrough(new EncryptStream(options)));
      assertBytes(
        await readAll(streamOf(sealed, 999).pipeThrough(new DecryptStream(options))),
        data,
      );
      assertBytes((await decrypt(sealed, options)).data, data, "a second time");
      assertBytes((await decrypt(sealed, { keys: [bob] })).data, data);
    }
    // With no slot of a kind that pqseal knows, the key is asked all the same.
    const alone = await encrypt(data, { to: [remote], format });
    assert.deepEqual((await inspect(alone)).readers, [{ type: "example.org/kms" }]);
    assertBytes((await decrypt(alone, { keys: [bob, remote] })).data, data);
  });

  Deno.test(`${format}: the same on threads, which get no secret of the signer's`, async () => {
    using s = new Session();
    const remote = await remoteKey(), large = sample(40 << 20), sent = [];
    const options = { ...optionsFor(remote, format, remote), jobs: 3 };
    s.write("in", large);
    const { Worker } = globalThis;
    let answered;
    const workerSigned = new Promise((resolve) => answered = resolve);
    globalThis.Worker = class extends Worker {
      postMessage(message) {
        if (message.job) sent.push(message.job.plan.signature);
        else answered();
        super.postMessage(message);
      }
    };
    // The first chunk is the main thread's, which waits here until a worker has had a signature.
    let calls = 0;
    const signer = options.signer && {
      publicKey: remote.publicKey,
      sign: async (...call) => (calls++ === 0 && await workerSigned, await remote.sign(...call)),
    };
    try {
      await encryptFile(s.path("in"), s.path("sealed"), { ...options, signer });
    } finally {
      globalThis.Worker = Worker;
    }
    await decryptFile(s.path("sealed"), s.path("out"), options);
    assertBytes(s.read("out"), large);
    assert.equal(sent.length, 2);
    if (!signer) return;
    assert.deepEqual(Object.keys(sent[0]).filter((name) => sent[0][name]), ["size", "context"]);
    assert.deepEqual(remote.signed, Array(11).fill(64 + 12 + 64));
  });
}

Deno.test("an outside signer makes detached signatures, and a bad answer is refused", async () => {
  const remote = await remoteKey(), from = [remote.publicKey];
  await verify(await sign(data, { signer: remote }), { data, from });
  const signer = { publicKey: remote.publicKey, sign: (...call) => bob.sign(...call) };
  await refuses(() => sign(data, { signer }), "bad-signature");
  await refuses(() => encrypt(data, { to: from, signer }), "bad-signature");
});

Deno.test("a signer that fails halfway leaves no file, and its own error comes out", async () => {
  using s = new Session();
  s.write("in", sample(40 << 20));
  const down = new Error("the service is down");
  let calls = 0;
  const sign = (...call) => ++calls > 6 ? Promise.reject(down) : bob.sign(...call);
  const options = { to: [bob.publicKey], signer: { publicKey: bob.publicKey, sign }, jobs: 3 };
  await assert.rejects(
    encryptFile(s.path("in"), s.path("out"), options),
    (error) => error === down,
  );
  assert.deepEqual(s.list(), ["in"]);
});

Deno.test("a slot keeps its fields, and one that a format cannot hold is refused", async () => {
  const slot = { type: "x", n: 7, big: 1n << 40n, deep: { list: ["é", null] } };
  const giving = (...slots) => ({ postQuantum: true, wrap: () => Promise.resolve(slots) });
  let seen;
  const keys = [{ unwrap: (slots) => Promise.resolve(void (seen = slots[0])) }, bob];
  await decrypt(await encrypt(data, { to: [giving(slot), bob.publicKey] }), { keys });
  assert.deepEqual(seen, slot);

  const body = new Uint8Array();
  for (const bad of [slot, { type: "x", args: ["a\n-> b"], body }]) {
    await refuses(() => encrypt(data, { to: [giving(bad)], format: "age" }), "unsupported");
  }
  await refuses(() => encrypt(data, { to: [giving({ type: "MLKEM768-X25519" })] }), "malformed");
  await refuses(() => encrypt(data, { to: [giving(slot)], format: "sare" }), "unsupported");
  await assert.rejects(encrypt(data, { to: [giving(), bob.publicKey] }), /at least one slot/);
});

Deno.test("one key's failure does not keep the next from being tried", async () => {
  const failing = { unwrap: () => Promise.reject(new PqsealError("no-key", "it is unplugged")) };
  const sealed = await encrypt(data, { to: [bob.publicKey] });
  assertBytes((await decrypt(sealed, { keys: [failing, bob] })).data, data);
  await refuses(() => decrypt(sealed, { keys: [failing] }), "no-key", /unplugged/);
});

Deno.test("no wrapper is dropped, and no slot is written that would be read back as another", async () => {
  const remotes = [await remoteKey(), await remoteKey()];
  const to = remotes.map(({ wrap }) => ({ postQuantum: true, fingerprint: "same", wrap }));
  assert.equal((await inspect(await encrypt(data, { to }))).readers.length, 2);
  for (const value of [new ArrayBuffer(8), 1.5, 2 ** 40, 1n << 64n, true, "\ud800", [undefined]]) {
    const wrap = () => Promise.resolve([{ type: "x", value }]);
    await assert.rejects(encrypt(data, { to: [{ postQuantum: true, wrap }] }), TypeError);
  }
});

Deno.test("a wrong file key from one unwrapper does not hide the right one", async () => {
  const wrong = { unwrap: () => Promise.resolve(sample(32)) };
  for (const format of ["pqseal", "age"]) {
    const sealed = await encrypt(data, { to: [bob.publicKey], format });
    assertBytes((await decrypt(sealed, { keys: [wrong, bob] })).data, data);
    await refuses(() => decrypt(sealed, { keys: [wrong] }), "tampered");
  }
});

Deno.test("an abort ends a call whose signer never answers", async () => {
  using s = new Session();
  s.write("in", sample(40 << 20));
  const stop = new AbortController();
  const sign = () => (setTimeout(() => stop.abort()), new Promise(() => {}));
  const options = {
    to: [bob.publicKey],
    signer: { publicKey: bob.publicKey, sign },
    signal: stop.signal,
  };
  await assert.rejects(encryptFile(s.path("in"), s.path("out"), options), { name: "AbortError" });
  assert.deepEqual(s.list(), ["in"]);
});

Deno.test("input in shared memory works with Web Crypto's cipher", async () => {
  const shared = (bytes) =>
    ((view) => (view.set(bytes), view))(new Uint8Array(new SharedArrayBuffer(bytes.length)));
  const sealed = await encrypt(shared(data), { to: [bob.publicKey], cipher: "AES-256-GCM" });
  assertBytes((await decrypt(shared(sealed), { keys: [bob] })).data, data);
});
