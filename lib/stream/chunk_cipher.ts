// The only code that seals or opens a chunk. Streams, workers and ranges all come here.

import { concat, showSize } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { cutShort } from "../../formats/base/reader.ts";
import { type AnyAead, createAead, NONCE_SIZE } from "../crypto/aead.ts";
import { hash } from "../crypto/hash.ts";
import { hybridVerify } from "../crypto/hybrid_signature.ts";
import { type ChunkPlan, chunkSizeOf, overheadOf } from "./plan.ts";

export class ChunkCipher {
  readonly overhead: number;
  readonly chunkSize: number;
  readonly #plan: ChunkPlan;
  readonly #aead: AnyAead;

  private constructor(plan: ChunkPlan, aead: AnyAead) {
    this.overhead = overheadOf(plan);
    this.chunkSize = chunkSizeOf(plan);
    this.#plan = plan;
    this.#aead = aead;
  }

  static async create(plan: ChunkPlan): Promise<ChunkCipher> {
    return new ChunkCipher(plan, await createAead(plan.cipher, plan.key));
  }

  /**
   * Seals the pieces from number `first` into `out`, and gives the bytes written. `ends` says that
   * the run finishes with the file's last piece, which may be empty; else all its pieces are full.
   */
  async sealRun(
    first: number,
    pieces: Uint8Array,
    ends: boolean,
    out: Uint8Array,
  ): Promise<number> {
    const { pieceSize, fullLast } = this.#plan;
    let written = 0;
    for (let index = first, at = 0;; index++, at += pieceSize) {
      const left = pieces.length - at;
      if (left === 0 && !ends) return written;
      const last = ends && (left < pieceSize || (left === pieceSize && fullLast === true));
      const piece = pieces.subarray(at, at + pieceSize);
      await this.#seal(this.#nonce(index, last), piece, out.subarray(written));
      written += piece.length + this.overhead;
      if (last) return written;
    }
  }

  /**
   * Opens the chunks from number `first` of a payload that holds `count` into `out`, which must be
   * as long as `chunks`, and gives the bytes written.
   */
  async openRun(
    first: number,
    chunks: Uint8Array,
    count: number,
    out: Uint8Array,
  ): Promise<number> {
    let written = 0, index = first, at = 0;
    do {
      const chunk = chunks.subarray(at, at += this.chunkSize);
      const last = await this.open(index, chunk, out.subarray(written));
      if (last !== (++index === count)) throw last ? trailingData() : missingChunks(index);
      written += chunk.length - this.overhead;
    } while (at < chunks.length);
    return written;
  }

  /** Opens one chunk into `out`, which must be as long, and tells whether it is the last. */
  async open(index: number, chunk: Uint8Array, out: Uint8Array): Promise<boolean> {
    if (chunk.length === 0) throw missingChunks(index);
    if (chunk.length < this.overhead) throw cutShort(`chunk ${index + 1}`);
    const { fullLast } = this.#plan;
    let last = chunk.length < this.chunkSize;
    if (!await this.#opens(index, last, chunk, out)) {
      if (last || !fullLast || !await this.#opens(index, true, chunk, out)) {
        throw await this.#diagnose(index, chunk, out);
      }
      last = true;
    }
    const length = chunk.length - this.overhead;
    if (fullLast && length === 0 && index > 0) {
      throw new PqsealError("malformed", "its last chunk is empty, which the format forbids");
    }
    await this.#verify(index, last, out, length);
    return last;
  }

  /** Whether `chunk` has the tag of a last chunk. It gives out nothing, and checks no signature. */
  async isLast(index: number, chunk: Uint8Array, scratch: Uint8Array): Promise<boolean> {
    const opens = await this.#opens(index, true, chunk, scratch);
    if (opens) scratch.fill(0, 0, chunk.length);
    return opens;
  }

  async #seal(nonce: Uint8Array, piece: Uint8Array, out: Uint8Array): Promise<void> {
    const { signature } = this.#plan;
    if (!signature) return await this.#aead.seal(nonce, piece, out);
    const body = signedBody(signature.context, nonce, piece);
    out.set(piece);
    out.set(await signature.sign!(body), piece.length);
    await this.#aead.seal(nonce, out.subarray(0, piece.length + signature.size), out);
  }

  #opens(
    index: number,
    last: boolean,
    chunk: Uint8Array,
    out: Uint8Array,
  ): boolean | Promise<boolean> {
    return this.#aead.open(this.#nonce(index, last), chunk, out);
  }

  async #verify(index: number, last: boolean, opened: Uint8Array, length: number): Promise<void> {
    const { signature } = this.#plan;
    if (!signature?.key) return;
    const piece = opened.subarray(0, length);
    const body = signedBody(signature.context, this.#nonce(index, last), piece);
    const found = opened.subarray(length, length + signature.size);
    if (await hybridVerify(signature.key, "chunk", body, found)) return;
    piece.fill(0);
    throw new PqsealError(
      "bad-signature",
      `the signature on chunk ${
        index + 1
      } is not valid; the signer did not make this file as it is`,
    );
  }

  async #diagnose(index: number, chunk: Uint8Array, out: Uint8Array): Promise<PqsealError> {
    if (chunk.length === this.chunkSize) {
      return new PqsealError("tampered", `chunk ${index + 1} was damaged, changed or moved`);
    }
    // Text tools may append LF or CRLF. Longer additions are reported as general damage.
    for (const extra of [1, 2]) {
      if (!await this.#opens(index, true, chunk.subarray(0, -extra), out)) continue;
      out.fill(0, 0, chunk.length);
      return new PqsealError("tampered", `it has ${showSize(extra)} added after its end`);
    }
    return new PqsealError(
      "tampered",
      `its last chunk, number ${index + 1}, is not authentic; ` +
        "the file was cut short, damaged or changed",
    );
  }

  #nonce(index: number, last: boolean): Uint8Array {
    const { noncePrefix = [] } = this.#plan;
    const nonce = new Uint8Array(NONCE_SIZE);
    nonce.set(noncePrefix);
    nonce[NONCE_SIZE - 1] = last ? 1 : 0;
    for (let at = NONCE_SIZE - 2, rest = index; rest > 0; at--, rest = Math.floor(rest / 256)) {
      if (at < noncePrefix.length) {
        throw new PqsealError("limit", "the file has more chunks than its format can number");
      }
      nonce[at] = rest % 256;
    }
    return nonce;
  }
}

export function missingChunks(chunksRead: number): PqsealError {
  return new PqsealError(
    "truncated",
    `it ends after ${
      chunksRead === 0 ? "the header" : `chunk ${chunksRead}`
    }, without its last chunk; ` +
      "the copy or download was cut short",
  );
}

export function trailingData(): PqsealError {
  return new PqsealError("tampered", "other data follows its last chunk");
}

function signedBody(context: Uint8Array, nonce: Uint8Array, piece: Uint8Array): Uint8Array {
  return concat([context, nonce, hash("sha512", piece)]);
}
