import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { ByteReader, collect, reading } from "../../formats/base/reader.ts";
import { assertBytes, refuses, sample, streamOf } from "../helpers.ts";

/** Lends every piece from one buffer, and spoils it as soon as the next is asked for. */
async function* lending(data, sizes) {
  const buffer = Buffer.alloc(Math.max(...sizes));
  for (let at = 0, turn = 0; at < data.length; turn++) {
    const piece = data.subarray(at, at += sizes[turn % sizes.length]);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
    buffer.fill(0xee);
  }
}

Deno.test("reader: any mix of calls sees the same bytes, however they arrive", async () => {
  const data = sample(300);
  const sizes = fc.array(fc.nat(40), { maxLength: 5 }).map((sizes) => [...sizes, 1]);
  const call = fc.tuple(fc.constantFrom("peek", "take", "next", "front"), fc.nat(70));
  await fc.assert(
    fc.asyncProperty(sizes, fc.array(call, { size: "medium" }), async (sizes, calls) => {
      const input = new ByteReader(lending(data, sizes)), taken = [];
      let at = 0;
      for (const [method, count] of calls) {
        if (method === "take" && at + count > data.length) continue;
        const found = await input[method](count, "the sample");
        const exact = method === "peek" || method === "take";
        assertBytes(found, data.subarray(at, at + (exact ? count : found.length)), method);
        if (count > 0) assert.equal(found.length === 0, at === data.length);
        if (method === "next") assert.ok(found.length <= count);
        if (method === "take") taken.push([found, at]);
        if (method === "take" || method === "next") at += found.length;
        assert.equal(input.position, at);
      }
      assertBytes(await collect(input), data.subarray(at));
      for (const [kept, at] of taken) assertBytes(kept, data.subarray(at, at + kept.length));
    }),
    { seed: 1, numRuns: 200 },
  );
});

Deno.test("reader: an early end and a limit are named", async () => {
  await refuses(() => new ByteReader(sample(3)).take(4, "the salt"), "truncated", /the salt/);
  assertBytes(await collect(new ByteReader(streamOf(sample(9), 2)), 9), sample(9));
  await refuses(() => collect(new ByteReader(sample(9)), 8, "the key"), "limit", /key.*8 bytes/);
});

Deno.test("reader: what remains is counted only if the size is unknown", async () => {
  const sized = new ByteReader(sample(9)), unsized = new ByteReader(streamOf(sample(9), 2));
  for (const input of [sized, unsized]) {
    await input.take(3, "the start");
    await input.peek(4);
    assert.equal(await input.remaining(), 6);
  }
  assert.deepEqual([sized.position, unsized.position], [3, 9]);
});

Deno.test("reader: a stream is cancelled and unlocked, even if it was never read", async () => {
  for (const use of [(input) => input.take(1, "it"), () => {}, () => assert.fail("stop")]) {
    let cancelled = false;
    const stream = new ReadableStream({
      pull: (controller) => controller.enqueue(sample(4)),
      cancel: () => void (cancelled = true),
    });
    await reading(stream, use).catch((error) => assert.equal(error.message, "stop"));
    assert.deepEqual([cancelled, stream.locked], [true, false]);
  }
});

Deno.test("reader: a reader that is passed in stays open", async () => {
  const input = new ByteReader(streamOf(sample(9), 2));
  await reading(input, (same) => same.take(3, "the start"));
  assertBytes(await collect(input), sample(9).subarray(3));
});

Deno.test("reader: a stream's error passes through, and other types are refused", async () => {
  const failure = new Error("disk");
  const failing = new ReadableStream({ pull: (controller) => controller.error(failure) });
  await assert.rejects(reading(failing, collect), (error) => error === failure);
  assert.equal(failing.locked, false);
  assert.throws(() => new ByteReader("text"), TypeError);
  await assert.rejects(new ByteReader(ReadableStream.from(["text"])).next(), TypeError);
});
