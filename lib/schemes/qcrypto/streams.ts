// Encryption as a Web Stream, for callers who want to choose the size of the buffer.

import { MIB } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { holdInMemory } from "../../stream/hold.ts";
import { streamEnds } from "../../stream/web.ts";
import { DEFAULT_BUFFER_SIZE, recipientOf, sealFile } from "./file.ts";

const MAX_BUFFER_SIZE = 64 * MIB;

/** How much memory the stream may use. Neither option changes the bytes of a file. */
export interface StreamOptions {
  /** The most bytes to work on at a time, from 1 to 64 MiB. The default is 1 MiB. */
  readonly bufferSize?: number;
  /** The most plaintext to hold in a browser, which needs all of it first: 256 MiB. */
  readonly holdLimit?: number;
}

/**
 * Encrypts a stream to a Kyber768 key. It takes constant memory where the runtime has
 * `node:crypto`; a browser holds all the data, up to `holdLimit`.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { inspect } from "@pqseal/pqseal";
 * import { encryptStream, generateKey } from "@pqseal/pqseal/qcrypto";
 *
 * const { publicKey } = await generateKey();
 * const sealed = new Blob(["hello"]).stream()
 *   .pipeThrough(encryptStream(publicKey, { bufferSize: 4096 }));
 * assert.equal((await inspect(sealed)).plaintextSize, 5);
 * ```
 */
export function encryptStream(
  to: AnyPublicKey,
  options: StreamOptions = {},
): TransformStream<Uint8Array, Uint8Array> {
  const recipient = recipientOf({ to: [to] }), bufferSize = bufferSizeOf(options);
  const hold = holdInMemory(options.holdLimit);
  const { readable, writable } = streamEnds((input) =>
    sealFile(input, recipient, hold, bufferSize)
  );
  return { readable, writable };
}

function bufferSizeOf({ bufferSize = DEFAULT_BUFFER_SIZE }: StreamOptions): number {
  if (Number.isInteger(bufferSize) && bufferSize >= 1 && bufferSize <= MAX_BUFFER_SIZE) {
    return bufferSize;
  }
  throw new PqsealError("limit", "the buffer size must be a whole number from 1 byte to 64 MiB");
}
