// Inputs that change, FIFOs that stall, and file systems that lack an operation.

import assert from "node:assert/strict";
import { openInput, unchanging } from "../../lib/fs/input.ts";
import { encryptFile } from "../../lib/fs/mod.ts";
import { chmodIfAllowed } from "../../lib/fs/mode.ts";
import { streamOutput, writeWhole } from "../../lib/fs/output.ts";
import { convertTo } from "../../lib/fs/transfer.ts";
import { sign } from "../../mod.ts";
import { bytes, sample } from "../helpers.ts";
import { alice, KIB, MIB, once, PQS, sessionWith, UNIX } from "./cases.ts";

const unixTest = (name, fn) => Deno.test({ name, fn, ignore: !UNIX });
const growing = (path: string) =>
  once(() => Deno.writeFileSync(path, bytes("more"), { append: true }));

Deno.test("a file that grows is encrypted, but not signed", async () => {
  using s = sessionWith({ a: sample(100 * KIB) });
  const [a, out] = [s.path("a"), s.path("out")];
  const signed = encryptFile(a, out, { ...PQS.seal, signer: alice, onProgress: growing(a) });
  await assert.rejects(signed, { code: "tampered" });
  assert.deepEqual(s.list(), ["a", "keys"]);
  await encryptFile(a, out, { ...PQS.seal, onProgress: growing(a) });
  assert.deepEqual(s.list(), ["a", "keys", "out"]);
});

for (const [size, attached] of [[KIB, false], [KIB, true], [2 * MIB, true], [2 * MIB, false]]) {
  Deno.test(`no signature is made of ${size} bytes that change, attached: ${attached}`, async () => {
    using s = sessionWith({ a: sample(size) });
    const input = await openInput(s.path("a"), { onProgress: growing(s.path("a")) });
    await assert.rejects(sign(unchanging(input), { signer: alice, attached }), {
      code: "tampered",
    });
    input.close();
  });
}

Deno.test("convert gives out no last chunk for a file that changes", async () => {
  using s = sessionWith({ a: await PQS.sealed(sample(20 * KIB)) });
  const input = await openInput(s.path("a"), {
    onProgress: () => Deno.utimeSync(s.path("a"), 1, 1),
  });
  let written = 0;
  const output = streamOutput({
    write: (part) => Promise.resolve((written += part.length, part.length)),
  });
  await assert.rejects(convertTo(input, output, PQS.open, () => PQS.seal), { code: "tampered" });
  input.close();
  assert.ok(written < 20 * KIB);
});

unixTest("an abort ends a call that waits to open a FIFO", async () => {
  using s = sessionWith({ a: "x" });
  await s.shell("mkfifo pipe");
  const open = Deno.open;
  try {
    for (const [from, to] of [["pipe", "out"], ["a", "pipe"]]) {
      const stop = new AbortController();
      Deno.open = (path, options) => {
        if (path === s.path("pipe")) queueMicrotask(() => stop.abort());
        return open(path, options);
      };
      const call = encryptFile(s.path(from), s.path(to), { ...PQS.seal, signal: stop.signal });
      await assert.rejects(call, { name: "AbortError" });
    }
  } finally {
    Deno.open = open;
  }
});

unixTest("an abort ends a call that waits to write to a FIFO", async () => {
  using s = sessionWith({ a: sample(4 * MIB) });
  await s.shell("mkfifo pipe");
  const stop = new AbortController();
  const call = encryptFile(s.path("a"), s.path("pipe"), { ...PQS.seal, signal: stop.signal });
  using pipe = await Deno.open(s.path("pipe"));
  // This is past the header, so the write of a batch that the FIFO cannot hold is under way.
  for (let read = 0; read < 32 * KIB;) read += await pipe.read(new Uint8Array(KIB));
  stop.abort();
  await assert.rejects(call, { name: "AbortError" });
});

Deno.test("a sync that is not supported is no failure, and one that fails is", async () => {
  using s = sessionWith();
  const { prototype } = Deno.FsFile, { sync } = prototype;
  const writeWith = (code: string) => {
    prototype.sync = () => Promise.reject(Object.assign(new Error(code), { code }));
    return writeWhole({ path: s.path(code) }, bytes("x"));
  };
  try {
    for (const code of ["EINVAL", "ENOTSUP"]) await writeWith(code);
    for (const code of ["EIO", "ENOSPC"]) await assert.rejects(writeWith(code), { code });
  } finally {
    prototype.sync = sync;
  }
  assert.deepEqual(s.list(), ["EINVAL", "ENOTSUP", "keys"]);
});

Deno.test("a refused chmod is no failure", { ignore: Deno.build.os !== "linux" }, () => {
  assert.doesNotThrow(() => chmodIfAllowed("/proc/self/status", 0o600));
  assert.throws(() => chmodIfAllowed("/proc/self/missing", 0o600), Deno.errors.NotFound);
});
