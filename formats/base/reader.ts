import { concat, EMPTY, showSize, utf8 } from "./bytes.ts";
import { PqsealError } from "./error.ts";

/**
 * Bytes in order. Each piece is only lent: its producer may overwrite it once the next one is asked
 * for, and its consumer never changes it. That lets every stage reuse one buffer.
 */
export type Source = AsyncIterable<Uint8Array>;

/** Input that may be large: bytes, or a stream of them. */
export type Data = Uint8Array | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** Reads headers from the front of a {@link Source}. Iterating gives whatever is left. */
export class ByteReader implements Source {
  /** The input's whole length, if it is known beforehand. */
  readonly size?: number;
  readonly #pieces: AsyncIterator<Uint8Array, unknown, number>;
  readonly #stream?: ReadableStream<Uint8Array>;
  /** Unread bytes that `peek` gathered. They come before `#lent`. */
  #gathered = EMPTY;
  #lent = EMPTY;
  #position = 0;
  #ended = false;

  /** A source that can choose its read size is passed the number of bytes wanted through `next`. */
  constructor(data: Data, size?: number) {
    this.size = data instanceof Uint8Array ? data.length : size;
    this.#pieces = piecesOf(data)[Symbol.asyncIterator]();
    if (isWebStream(data)) this.#stream = data;
  }

  /** How many bytes have been consumed. */
  get position(): number {
    return this.#position;
  }

  /** The next `count` bytes, lent and not consumed. There are fewer only at the end. */
  async peek(count: number): Promise<Uint8Array> {
    const front = await this.front(count);
    if (front.length >= count || front.length === 0) return front.subarray(0, count);
    const gathered = new Uint8Array(count);
    gathered.set(this.#gathered);
    let length = this.#gathered.length;
    while (length < count && await this.#refill(count - length)) {
      const part = this.#lent.subarray(0, count - length);
      gathered.set(part, length);
      length += part.length;
      this.#lent = this.#lent.subarray(part.length);
    }
    return this.#gathered = gathered.subarray(0, length);
  }

  /** Whatever bytes are at hand, lent and not consumed. It is empty only at the end. */
  async front(wanted = 1): Promise<Uint8Array> {
    if (this.#gathered.length > 0) return this.#gathered;
    await this.#refill(wanted);
    return this.#lent;
  }

  /** Consumes exactly `count` bytes into a new array. `what` names them if the input ends first. */
  async take(count: number, what: string): Promise<Uint8Array> {
    const bytes = new Uint8Array(count);
    for (let length = 0; length < count;) {
      const part = await this.next(count - length);
      if (part.length === 0) throw cutShort(what);
      bytes.set(part, length);
      length += part.length;
    }
    return bytes;
  }

  /** Consumes up to `most` of the bytes at hand and lends them. They are empty only at the end. */
  async next(most = Infinity): Promise<Uint8Array> {
    const part = (await this.front(most)).subarray(0, most);
    if (this.#gathered.length > 0) this.#gathered = this.#gathered.subarray(part.length);
    else this.#lent = this.#lent.subarray(part.length);
    this.#position += part.length;
    return part;
  }

  /** The number of bytes left. If the size is unknown, they are consumed to count them. */
  async remaining(): Promise<number> {
    if (this.size !== undefined) return this.size - this.#position;
    let count = 0;
    for await (const part of this) count += part.length;
    return count;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    for (let part = await this.next(); part.length > 0; part = await this.next()) yield part;
  }

  /** Lets go of the input. A stream that has not ended is cancelled. */
  async close(): Promise<void> {
    await this.#pieces.return?.();
    // A generator that never started does not run its `finally`.
    await this.#stream?.cancel().catch(() => {});
  }

  async #refill(wanted: number): Promise<boolean> {
    while (this.#lent.length === 0 && !this.#ended) {
      const { done, value } = await this.#pieces.next(wanted);
      if (done) this.#ended = true;
      else if (!(value instanceof Uint8Array)) throw new TypeError("a chunk must be a Uint8Array");
      // Web Crypto refuses memory that is shared between threads.
      else if (value.buffer[Symbol.toStringTag] !== "ArrayBuffer") {
        this.#lent = new Uint8Array(value);
      } // A plain view, because the slice() of Node's Buffer does not copy.
      else this.#lent = new Uint8Array(value.buffer, value.byteOffset, value.length);
    }
    return this.#lent.length > 0;
  }
}

/**
 * Runs `use` with a reader of `data`, and lets go of the input afterwards. A string stands for its
 * UTF-8.
 */
export async function reading<T>(
  data: Data | string | Blob,
  use: (input: ByteReader) => Promise<T>,
): Promise<T> {
  if (data instanceof ByteReader) return await use(data);
  const input = data instanceof Blob
    ? new ByteReader(data.stream(), data.size)
    : new ByteReader(typeof data === "string" ? utf8(data) : data);
  try {
    return await use(input);
  } finally {
    await input.close();
  }
}

/** Reads all of `source` into memory. `what` names it if it is longer than `limit`. */
export async function collect(
  source: Source,
  limit = Infinity,
  what = "the input",
): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of source) {
    if ((size += part.length) > limit) throw tooLarge(what, limit);
    parts.push(part.slice());
  }
  return parts.length === 1 ? parts[0] : concat(parts);
}

export function cutShort(inside: string): PqsealError {
  return new PqsealError(
    "truncated",
    `it ends inside ${inside}; the copy or download was cut short`,
  );
}

export function tooLarge(what: string, limit: number): PqsealError {
  return new PqsealError("limit", `${what} is larger than the limit of ${showSize(limit)}`, {
    reason: "too-large",
  });
}

/**
 * Avoids `instanceof ReadableStream`, which would make Deno load Web Streams and slow small jobs.
 */
function isWebStream(data: unknown): data is ReadableStream<Uint8Array> {
  return "getReader" in Object(data);
}

function piecesOf(data: Data): Source {
  if (data instanceof Uint8Array) return once(data);
  if (isWebStream(data)) return streamPieces(data);
  if (typeof data?.[Symbol.asyncIterator] === "function") return data;
  throw new TypeError("the input must be a Uint8Array or a stream of them");
}

async function* once(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}

// Not every browser can iterate over a stream.
async function* streamPieces(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
    reader.releaseLock();
  }
}
