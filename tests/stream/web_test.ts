// How the four streams behave as Web Streams.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { armor, ArmorStream, dearmor, DearmorStream } from "../../lib/entry/armor.ts";
import { decrypt, DecryptStream, encrypt, EncryptStream } from "../../mod.ts";
import { assertBytes, bytes, drain, readAll, refuses, sample, streamOf } from "../helpers.ts";

const LOCK = { passphrase: "p", workFactor: 1 };
const MIB = 1 << 20;
const data = sample(2 * MIB), sealed = await encrypt(data, LOCK);
const reason = new Error("the caller's reason"), isReason = (error) => error === reason;
/** Lets everything run that can. */
const settle = () => new Promise((resolve) => setTimeout(resolve));

const STREAMS = {
  EncryptStream: [
    () => new EncryptStream(LOCK),
    data,
    async (output) => (await decrypt(output, LOCK)).data,
  ],
  DecryptStream: [() => new DecryptStream(LOCK), sealed, (output) => output],
  ArmorStream: [() => new ArmorStream("A"), data, (output) => dearmor(output).bytes],
  DearmorStream: [() => new DearmorStream(), bytes(armor("A", data)), (output) => output],
};

/** A source of `input` that counts what it gave, and resolves `cancelled` with the reason. */
function watched(input, failAt = Infinity) {
  const { promise, resolve } = Promise.withResolvers();
  const source = { given: 0, cancelled: promise };
  source.stream = new ReadableStream({
    pull(controller) {
      if (source.given >= failAt) controller.error(reason);
      else if (source.given >= input.length) controller.close();
      else controller.enqueue(input.slice(source.given, source.given += 16384));
    },
    cancel: resolve,
  }, { highWaterMark: 0 });
  return source;
}

for (const [name, [create, input, undo]] of Object.entries(STREAMS)) {
  Deno.test(`${name}: a slow reader holds the source back, and its cancel reaches it`, async () => {
    const source = watched(input), reader = source.stream.pipeThrough(create()).getReader();
    for (let i = 0; i < 2; i++) await reader.read();
    await settle();
    assert.ok(source.given < MIB / 4, `${source.given} bytes were pulled`);
    await reader.cancel(reason);
    assert.equal(await source.cancelled, reason);
  });

  Deno.test(`${name}: one huge write comes out in bounded pieces`, async () => {
    const { readable, writable } = create(), reader = readable.getReader();
    let written = false;
    const writing = writable.getWriter().write(input).then(() => written = true);
    for (let i = 0; i < 2; i++) assert.ok((await reader.read()).value.length < MIB);
    await settle();
    assert.equal(written, false);
    await reader.cancel(reason);
    await assert.rejects(writing, isReason);
  });

  Deno.test(`${name}: the source's error reaches the reader`, async () => {
    for (const failAt of [0, 200_000, input.length]) {
      const { error } = await drain(watched(input, failAt).stream.pipeThrough(create()));
      assert.equal(error, reason);
    }
  });

  Deno.test(`${name}: the sink's error, or a signal, reaches the source`, async () => {
    for (const bySignal of [false, true]) {
      const source = watched(input), stopper = new AbortController();
      const write = () => bySignal ? stopper.abort(reason) : Promise.reject(reason);
      const piping = source.stream.pipeThrough(create())
        .pipeTo(new WritableStream({ write }), { signal: stopper.signal });
      await assert.rejects(piping, isReason);
      assert.equal(await source.cancelled, reason);
    }
  });

  Deno.test(`${name}: abort does not wait for a write that nobody reads`, async () => {
    const { readable, writable } = create(), writer = writable.getWriter();
    await settle();
    const writing = assert.rejects(writer.write(input), isReason);
    await writer.abort(reason);
    await writing;
    await assert.rejects(readAll(readable), isReason);
  });

  Deno.test(`${name}: a buffer is never changed, and is free once its write is done`, async () => {
    for (const size of [5000, 65536, 700_001]) {
      const { readable, writable } = create(), writer = writable.getWriter();
      // The pieces are kept as they were given, to show that none is overwritten later.
      const output = Array.fromAsync(readable), buffer = Buffer.alloc(size);
      for (let at = 0; at < input.length; at += size) {
        const piece = input.subarray(at, at + size), lent = buffer.subarray(0, piece.length);
        lent.set(piece);
        await writer.write(lent);
        assert.ok(lent.equals(piece));
        buffer.fill(0xee);
      }
      await writer.close();
      assert.ok(Buffer.from(await undo(await new Blob(await output).bytes())).equals(data));
    }
  });

  Deno.test(`${name}: a write that is not bytes fails both ends`, async () => {
    for (const chunk of ["text", undefined]) {
      const { readable, writable } = create();
      const writing = assert.rejects(writable.getWriter().write(chunk), TypeError);
      await assert.rejects(readAll(readable), TypeError);
      await writing;
    }
  });
}

Deno.test("streams: a stream's own failure cancels its source", async () => {
  for (const stream of [new DecryptStream({ passphrase: "q" }), new EncryptStream({})]) {
    const source = watched(sealed),
      { data, error } = await drain(source.stream.pipeThrough(stream));
    assert.deepEqual([data.length, error.name], [0, "PqsealError"]);
    assert.equal(await source.cancelled, error);
  }
});

Deno.test("streams: nothing is encrypted from a file that does not open", async () => {
  const again = streamOf(sealed).pipeThrough(new DecryptStream({ passphrase: "q" }))
    .pipeThrough(new EncryptStream(LOCK));
  const { data, error } = await drain(again);
  assert.deepEqual([data.length, error.code], [0, "wrong-passphrase"]);
});

Deno.test("streams: the result waits for the end, and fails if the reader leaves", async () => {
  const opener = new DecryptStream(LOCK);
  const reader = streamOf(sealed).pipeThrough(opener).getReader();
  await reader.read();
  assert.equal(await Promise.race([opener.result, settle()]), undefined);
  await reader.cancel(reason);
  await assert.rejects(opener.result, isReason);
});

Deno.test("streams: the one-shot functions leave their input alone", async () => {
  const plain = sample(70_000), file = await encrypt(plain, LOCK), copy = file.slice();
  await decrypt(file, LOCK);
  await refuses(() => decrypt(file.subarray(0, -1), LOCK), "tampered");
  assertBytes(plain, sample(70_000));
  assertBytes(file, copy);
});
