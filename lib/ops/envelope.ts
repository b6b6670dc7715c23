// Packs and unpacks envelopes of the PQC Binary Format.

import { startsWith, utf8 } from "../../formats/base/bytes.ts";
import { explainDamage, explainUnknown } from "../../formats/base/diagnose.ts";
import { hasCode, PqsealError } from "../../formats/base/error.ts";
import { ByteReader, type Source } from "../../formats/base/reader.ts";
import { quote } from "../../formats/base/text.ts";
import { type Encoding, ENCODINGS, findAlgorithm } from "../../formats/pqc/algorithms.ts";
import {
  CHECKSUM_SIZE,
  type Envelope,
  type Metadata,
  validateMetadata,
} from "../../formats/pqc/envelope.ts";
import { encodeHead } from "../../formats/pqc/head.ts";
import { MAGIC } from "../../formats/pqc/magic.ts";
import { metadataToJson } from "../../formats/pqc/v2.ts";
import { hash } from "../crypto/hash.ts";
import { frame, unframe } from "../schemes/pqc/frame.ts";
import { holdInMemory } from "../stream/hold.ts";
import { deferred, streamEnds } from "../stream/web.ts";
import { SAMPLE, sniff, wrongKind } from "./detect.ts";

/** What to write around a payload. An {@link Envelope} that was read will do. */
export interface PackOptions {
  /** The default is `v2`. */
  readonly encoding?: Encoding;
  /** An id, or a name that `findAlgorithm` knows. */
  readonly algorithm: number | string;
  /** Bits of `FLAGS`, none by default. `v1-go` cannot hold any. */
  readonly flags?: number;
  /** Only `v1-go` takes bytes. Given sections, it stores them as the JSON of `v2`. */
  readonly metadata: Metadata | Uint8Array;
}

/** Puts a payload in an envelope. This does not encrypt it. A string stands for its UTF-8. */
export async function pack(
  payload: Uint8Array | string | Blob,
  options: PackOptions,
): Promise<Uint8Array> {
  if (typeof payload === "string") payload = utf8(payload);
  else if (payload instanceof Blob) payload = new Uint8Array(await payload.arrayBuffer());
  if (!(payload instanceof Uint8Array)) {
    throw new TypeError("the payload must be a Uint8Array, a string or a Blob");
  }
  const { bytes, covered } = encodeHead(envelopeOf(options), payload.length);
  const file = new Uint8Array(bytes.length + payload.length + CHECKSUM_SIZE);
  file.set(bytes);
  file.set(payload, bytes.length);
  file.set(hash("sha256", covered, payload), bytes.length + payload.length);
  return file;
}

/**
 * Reads an envelope in any encoding, and throws unless its checksum holds. The payload is a view of
 * `file`, not a copy.
 */
export async function unpack(
  file: Uint8Array,
): Promise<Envelope & { readonly payload: Uint8Array }> {
  if (!(file instanceof Uint8Array)) throw new TypeError("the envelope must be a Uint8Array");
  const input = new ByteReader(file);
  const { envelope, provisional } = await beginUnpacking(input);
  const start = file.byteOffset + input.position;
  let size = 0;
  for await (const piece of provisional) size += piece.length;
  return { ...envelope, payload: new Uint8Array(file.buffer, start, size) };
}

/** Puts a stream in an envelope. Bad options, like any other failure, error the stream. */
export class PackStream implements TransformStream<Uint8Array, Uint8Array> {
  /** The envelope. */
  readonly readable: ReadableStream<Uint8Array>;
  /** Takes the payload, in writes of any size. */
  readonly writable: WritableStream<Uint8Array>;

  /**
   * An envelope states its payload's size first. Given `size`, the stream runs in constant memory,
   * and fails if the payload has another. Without it, the payload is held in memory, up to
   * `holdLimit` bytes: 256 MiB by default.
   */
  constructor(options: PackOptions & { readonly size?: number; readonly holdLimit?: number }) {
    const { size, holdLimit } = options;
    if (size !== undefined && !(Number.isInteger(size) && size >= 0)) {
      throw new RangeError("`size` must be a whole number of bytes");
    }
    const ends = streamEnds(async function* (input) {
      yield* frame(envelopeOf(options), input, size, holdInMemory(holdLimit));
    });
    this.readable = ends.readable;
    this.writable = ends.writable;
  }
}

/** Takes the payload out of an envelope. No byte comes out before the checksum holds. */
export class UnpackStream implements TransformStream<Uint8Array, Uint8Array> {
  /** The payload. */
  readonly readable: ReadableStream<Uint8Array>;
  /** Takes the envelope, in writes of any size. */
  readonly writable: WritableStream<Uint8Array>;
  /** Settles once `readable` has been read to its end. */
  readonly result: Promise<Envelope>;

  /** The payload is held in memory, up to `holdLimit` bytes: 256 MiB by default. */
  constructor(options: { readonly holdLimit?: number } = {}) {
    const result = deferred<Envelope>();
    let unpacking: Unpacking;
    const ends = streamEnds(async function* (input) {
      unpacking = await beginUnpacking(input);
      yield* (await holdInMemory(options.holdLimit)(unpacking.provisional)).read();
    });
    ends.finished.then(() => result.resolve(unpacking.envelope), result.reject);
    this.readable = ends.readable;
    this.writable = ends.writable;
    this.result = result.promise;
  }
}

/** Fills in the defaults, and refuses what the encoding has no place for. */
export function envelopeOf(options: PackOptions): Envelope {
  const { encoding = "v2", flags = 0, metadata } = options;
  if (!ENCODINGS.includes(encoding)) {
    throw unsupported(
      `the encoding ${quote(String(encoding))} is not one of ${ENCODINGS.join(", ")}`,
    );
  }
  const algorithm = idOf(options.algorithm, encoding);
  if (encoding !== "v1-go") {
    if (metadata instanceof Uint8Array) throw unsupported("only v1-go holds bytes as its metadata");
    return { encoding, algorithm, flags, metadata };
  }
  if (flags !== 0) throw unsupported("v1-go envelopes cannot hold flags");
  if (metadata instanceof Uint8Array) return { encoding, algorithm, metadata };
  validateMetadata(metadata);
  return { encoding, algorithm, metadata: metadataToJson(metadata) };
}

function idOf(algorithm: number | string, encoding: Encoding): number {
  if (typeof algorithm !== "string") return algorithm;
  const known = findAlgorithm(algorithm, encoding);
  if (known) return known.id;
  throw unsupported(`${encoding} envelopes have no algorithm named ${quote(algorithm)}`);
}

function unsupported(message: string): PqsealError {
  return new PqsealError("unsupported", message);
}

interface Unpacking {
  readonly envelope: Envelope;
  /** Nobody may see these bytes unless this source ends without an error. */
  readonly provisional: Source;
}

/** Reads the head, and names the cause if the input is something else or was mangled. */
export async function beginUnpacking(input: ByteReader): Promise<Unpacking> {
  if (!startsWith(await input.peek(MAGIC.length), MAGIC)) {
    const sample = await input.peek(SAMPLE), other = sniff(sample);
    if (other) throw wrongKind(other, "an envelope");
    throw explainUnknown(sample, "an envelope", (head) => sniff(head) !== undefined);
  }
  const sample = (await input.front()).slice(0, SAMPLE);
  const { envelope, provisional } = await unframe(input);

  async function* explained(): AsyncGenerator<Uint8Array> {
    try {
      yield* provisional;
    } catch (error) {
      // A payload may have had CR LF all along, so blame a text-mode transfer only if the file
      // grew.
      const grown = hasCode(error, "tampered") && (await input.front()).length > 0;
      const cause = grown && explainDamage(sample);
      throw cause
        ? new PqsealError("tampered", `its checksum does not match; it looks as if ${cause}`, {
          cause: error,
        })
        : error;
    }
  }
  return { envelope, provisional: explained() };
}
