import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { type ErrorCode, PqsealError } from "../mod.ts";

export const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
export const bytes = (text: string) => new TextEncoder().encode(text);

/** Repeatable bytes in which no two chunks are alike. */
export function sample(length: number, seed = 1) {
  const words = new Uint32Array(Math.ceil(length / 4));
  for (let i = 0, x = seed * 2654435761 | 1; i < words.length; i++) {
    x ^= x << 13, x ^= x >>> 17, x ^= x << 5;
    words[i] = x;
  }
  return new Uint8Array(words.buffer).slice(0, length);
}

/** Compares bytes without printing megabytes when they differ. */
export function assertBytes(actual: Uint8Array, expected: Uint8Array, what = "the bytes") {
  assert.equal(actual.length, expected.length, `${what}: the lengths differ`);
  if (Buffer.compare(actual, expected) === 0) return;
  assert.fail(`${what}: they differ at ${actual.findIndex((byte, i) => byte !== expected[i])}`);
}

/** A stream that gives `data` in writes of these sizes, over and over. */
export function streamOf(data: Uint8Array, ...sizes: number[]) {
  let at = 0, turn = 0;
  return new ReadableStream<Uint8Array>({
    pull(controller) {
      if (at >= data.length) return controller.close();
      controller.enqueue(data.slice(at, at += sizes[turn++ % sizes.length] ?? data.length));
    },
  }, { highWaterMark: 0 });
}

/** All that a stream gave out, and its error if it had one. */
export async function drain(stream: AsyncIterable<Uint8Array>) {
  const parts = [];
  let error: unknown;
  try {
    for await (const part of stream) parts.push(part.slice());
  } catch (thrown) {
    error = thrown;
  }
  return { data: await new Blob(parts).bytes(), error };
}

/** All of a stream, which must end well. */
export async function readAll(stream: AsyncIterable<Uint8Array>) {
  const { data, error } = await drain(stream);
  if (error) throw error;
  return data;
}

/** Asserts that `work` fails with our error and this code, and gives the error. */
export async function refuses(work: () => unknown, code: ErrorCode, message?: RegExp) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
    assert.equal(error.code, code, error.message);
    if (message) assert.match(error.message, message);
    return error;
  }
  assert.fail(`it was not refused; expected ${code}`);
}
