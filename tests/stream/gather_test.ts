import assert from "node:assert/strict";
import { gathered } from "../../lib/stream/gather.ts";
import { DecryptStream, EncryptStream } from "../../mod.ts";
import { assertBytes, drain, readAll, sample, streamOf } from "../helpers.ts";

const KIB = 1024, MIB = 1024 * KIB;
const data = sample(9 * MIB + 5);

/** Lends each piece from one buffer, which it overwrites for the next. */
async function* lent(sizes: number[], atEnd = () => {}) {
  const buffer = new Uint8Array(Math.max(...sizes));
  for (let at = 0, turn = 0; at < data.length; turn++) {
    const piece = data.subarray(at, at += sizes[turn % sizes.length]);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
    buffer.fill(0);
  }
  await atEnd();
}

Deno.test("gathering keeps every byte in order, whatever the pieces", async () => {
  for (const sizes of [[64 * KIB], [1, 0, 5000], [256 * KIB, 256 * KIB + 1], [60_000, MIB, 7]]) {
    assertBytes(await readAll(gathered(lent(sizes))), data, `pieces of ${sizes}`);
  }
});

Deno.test("a long stream of small pieces comes out in batches", async () => {
  const lengths = await Array.fromAsync(gathered(lent([64 * KIB])), (part) => part.length);
  assert.deepEqual([lengths[0], Math.max(...lengths)], [64 * KIB, 512 * KIB]);
});

Deno.test("a source that stalls or fails has all that it gave passed on", async () => {
  const pieces = gathered(lent([64 * KIB], () => new Promise(() => {})));
  for (let total = 0; total < data.length;) total += (await pieces.next()).value.length;

  const reason = new Error("the source's reason");
  const given = await drain(gathered(lent([64 * KIB], () => Promise.reject(reason))));
  assertBytes(given.data, data);
  assert.equal(given.error, reason);
});

Deno.test("a long Web Stream comes back, and still refuses a write that is not bytes", async () => {
  const lock = { passphrase: "p", workFactor: 1 };
  const sealed = await readAll(streamOf(data, 50_000).pipeThrough(new EncryptStream(lock)));
  assertBytes(await readAll(streamOf(sealed, 9000).pipeThrough(new DecryptStream(lock))), data);

  const ending = new TransformStream({ flush: (controller) => controller.enqueue("text") });
  const mixed = streamOf(data, 50_000).pipeThrough(ending).pipeThrough(new EncryptStream(lock));
  assert.ok((await drain(mixed)).error instanceof TypeError);
});
