import { ByteReader, type Source } from "../../formats/base/reader.ts";
import { gathered } from "./gather.ts";

export interface Deferred<T> {
  readonly promise: Promise<T>;
  resolve(value: T): void;
  reject(reason: unknown): void;
}

/** A promise with its `resolve` and `reject`. A rejection is never reported as unhandled. */
export function deferred<T = void>(): Deferred<T> {
  let resolve!: (value: T) => void, reject!: (reason: unknown) => void;
  const promise = new Promise<T>((...settlers) => [resolve, reject] = settlers);
  promise.catch(() => {});
  return { promise, resolve, reject };
}

/** The two ends of a Web Streams transform, and its outcome. */
export interface Ends {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array>;
  readonly finished: Promise<void>;
}

/**
 * Puts Web Streams on both sides of a stage. Unlike in a `TransformStream`, the reader drives the
 * work: one huge write is not turned into output all at once, and no output is lost to a later error
 * of the stage. An abort drops the writes that are still being gathered.
 */
export function streamEnds(stage: (input: ByteReader) => Source): Ends {
  const finished = deferred();
  /**
   * `offered` gives the next write, or `undefined` at the end. `consumed` says it has been used.
   */
  let offered = deferred<{ chunk: Uint8Array } | undefined>();
  let consumed = deferred();
  let readSide: ReadableStreamDefaultController<Uint8Array>;
  let writeSide: WritableStreamDefaultController;

  function fail(reason: unknown): void {
    for (const waiting of [finished, offered, consumed]) waiting.reject(reason);
    readSide.error(reason);
    writeSide.error(reason);
  }

  async function* writes(): AsyncGenerator<Uint8Array> {
    for (let write = await offered.promise; write; write = await offered.promise) {
      offered = deferred();
      yield write.chunk;
      consumed.resolve();
    }
  }

  const output = stage(new ByteReader(gathered(writes())))[Symbol.asyncIterator]();
  const writable = new WritableStream<Uint8Array>({
    start(controller) {
      writeSide = controller;
      // A sink's `abort` method runs only after the pending write, which may wait forever for a
      // reader. The signal fires at once.
      const { signal } = controller;
      signal.addEventListener("abort", () => queueMicrotask(() => fail(signal.reason)));
    },
    write(chunk) {
      consumed = deferred();
      offered.resolve({ chunk });
      return consumed.promise;
    },
    close() {
      offered.resolve(undefined);
      return finished.promise;
    },
  });
  const readable = new ReadableStream<Uint8Array>({
    start: (controller) => void (readSide = controller),
    async pull(controller) {
      try {
        const { done, value } = await output.next();
        if (!done) return controller.enqueue(value.slice());
        controller.close();
        finished.resolve();
      } catch (error) {
        fail(error);
      }
    },
    cancel: fail,
  }, { highWaterMark: 0 });
  return { readable, writable, finished: finished.promise };
}

/** A source as a stream whose chunks are the reader's to keep. */
export function toReadable(source: Source): ReadableStream<Uint8Array> {
  const output = source[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await output.next();
      if (done) controller.close();
      else controller.enqueue(value.slice());
    },
    cancel: async () => void await output.return?.(),
  }, { highWaterMark: 0 });
}
