// The file format as Web Streams, for callers who want to choose the size of the buffer.

import { MIB } from "../../../formats/bytes.ts";
import { PqsealError } from "../../../formats/error.ts";
import { ByteReader } from "../../../formats/reader.ts";
import type { AnyPublicKey, AnySecretKey } from "../../identity/key.ts";
import { holdInMemory } from "../../stream/hold.ts";
import { streamEnds } from "../../stream/web.ts";
import { DEFAULT_BUFFER_SIZE, openFile, recipientOf, sealFile } from "./file.ts";
import { piecesOf } from "./gcm.ts";

const MAX_BUFFER_SIZE = 64 * MIB;

/** How much memory a stream may use. Neither option changes the bytes of a file. */
export interface StreamOptions {
  /** The most bytes to work on at a time, from 1 to 64 MiB. The default is 1 MiB. */
  readonly bufferSize?: number;
  /** The most plaintext to hold in memory where all of it is needed first: 256 MiB. */
  readonly holdLimit?: number;
}

/**
 * Encrypts a stream to a Kyber768 key. It takes constant memory where the runtime has
 * `node:crypto`; a browser holds all the data, up to `holdLimit`.
 *
 * ```ts
 * import { encryptStream, generateKey } from "@pqseal/pqseal/qcrypto";
 *
 * const { publicKey } = await generateKey();
 * const sealed = new Blob(["hello"]).stream()
 *   .pipeThrough(encryptStream(publicKey, { bufferSize: 4096 }));
 * console.log((await new Response(sealed).arrayBuffer()).byteLength);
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

/**
 * Decrypts a binary file. Its one tag is at its end, so all the plaintext is held until then, up to
 * `holdLimit`. The functions of `./fs` decrypt a file of any size in constant memory.
 *
 * ```ts
 * import { decryptStream, encryptStream, generateKey } from "@pqseal/pqseal/qcrypto";
 *
 * const key = await generateKey();
 * const plain = new Blob(["hello"]).stream()
 *   .pipeThrough(encryptStream(key.publicKey))
 *   .pipeThrough(decryptStream(key, { holdLimit: 1024 }));
 * console.log(await new Response(plain).text());
 * ```
 */
export function decryptStream(
  key: AnySecretKey,
  options: StreamOptions = {},
): TransformStream<Uint8Array, Uint8Array> {
  const bufferSize = bufferSizeOf(options);
  const hold = holdInMemory(options.holdLimit);
  const { readable, writable } = streamEnds(async function* (input) {
    const plaintext = await hold(await openFile(input, { keys: [key] }, hold, bufferSize));
    yield* piecesOf(new ByteReader(plaintext.read()), bufferSize);
  });
  return { readable, writable };
}

function bufferSizeOf({ bufferSize = DEFAULT_BUFFER_SIZE }: StreamOptions): number {
  if (Number.isInteger(bufferSize) && bufferSize >= 1 && bufferSize <= MAX_BUFFER_SIZE) {
    return bufferSize;
  }
  throw new PqsealError("limit", "the buffer size must be a whole number from 1 byte to 64 MiB");
}
