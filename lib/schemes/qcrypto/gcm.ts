// One AES-256-GCM message of any length. Native code streams it; without any it is held whole.

import { concat, EMPTY, KIB } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { type ByteReader, collect, type Source } from "../../../formats/base/reader.ts";
import { TAG_SIZE } from "../../crypto/aead.ts";
import { portableGcm } from "../../crypto/aes.ts";
import { moveInto, type NativeDecipher, nativeFor } from "../../crypto/native.ts";
import type { Hold } from "../../stream/hold.ts";

/** Past this the 32-bit block counter would wrap (NIST SP 800-38D, 5.2.1.1). */
export const MAX_PLAINTEXT = 2 ** 36 - 32;
/** Native code allocates each result, so results are kept small enough to stay in the cache. */
const SLICE = 64 * KIB;
const NATIVE_OPTIONS = { authTagLength: TAG_SIZE };

export interface GcmMessage {
  readonly key: Uint8Array;
  readonly nonce: Uint8Array;
  /** The most bytes that are read, and given out, at a time. */
  readonly bufferSize: number;
  readonly hold: Hold;
}

export function checkLength(plaintextSize: number): void {
  if (plaintextSize <= MAX_PLAINTEXT) return;
  throw new PqsealError(
    "limit",
    "a qcrypto file is one GCM message, and cannot hold more than 32 bytes short of 64 GiB",
  );
}

/** The ciphertext of the rest of `input`, then the tag. */
export async function* sealGcm(input: ByteReader, message: GcmMessage): AsyncGenerator<Uint8Array> {
  const { key, nonce, bufferSize, hold } = message;
  const plaintext = counted(piecesOf(input, bufferSize));
  const native = nativeFor(input.size ?? Infinity);
  if (!native) {
    const plain = await collect((await hold(plaintext)).read());
    const sealed = new Uint8Array(plain.length + TAG_SIZE);
    portableGcm(key).seal(nonce, plain, sealed);
    return yield* cut(sealed, bufferSize);
  }
  const sealer = native.createCipheriv("aes-256-gcm", key, nonce, NATIVE_OPTIONS);
  yield* updates(sealer, plaintext);
  sealer.final();
  yield new Uint8Array(sealer.getAuthTag());
}

/** The plaintext of the rest of `input`. None of it is authentic unless this ends without an error. */
export async function* openGcm(input: ByteReader, message: GcmMessage): AsyncGenerator<Uint8Array> {
  const { key, nonce, bufferSize, hold } = message;
  const tag = new Uint8Array(TAG_SIZE);
  const body = counted(withoutTag(input, bufferSize, tag));
  const native = nativeFor(input.size ?? Infinity);
  if (!native) {
    const sealed = concat([await collect((await hold(body)).read()), tag]);
    if (!portableGcm(key).open(nonce, sealed, sealed)) throw failedTag();
    return yield* cut(sealed.subarray(0, -TAG_SIZE), bufferSize);
  }
  const opener = native.createDecipheriv("aes-256-gcm", key, nonce, NATIVE_OPTIONS);
  yield* updates(opener, body);
  opener.setAuthTag(tag);
  try {
    opener.final();
  } catch {
    throw failedTag();
  }
}

async function* piecesOf(input: ByteReader, most: number): AsyncGenerator<Uint8Array> {
  for (let part: Uint8Array; (part = await input.next(most)).length > 0;) yield part;
}

function* cut(bytes: Uint8Array, size: number): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function* counted(source: Source): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const part of source) {
    checkLength(size += part.length);
    yield part;
  }
}

async function* updates(
  cipher: Pick<NativeDecipher, "update">,
  source: Source,
): AsyncGenerator<Uint8Array> {
  let out = EMPTY;
  for await (const part of source) {
    if (out.length < part.length) out = new Uint8Array(part.length);
    let written = 0;
    for (const slice of cut(part, SLICE)) written += moveInto(out, written, cipher.update(slice));
    yield out.subarray(0, written);
  }
}

/** All but the last bytes of the input, which are left in `tag`. */
async function* withoutTag(
  input: ByteReader,
  most: number,
  tag: Uint8Array,
): AsyncGenerator<Uint8Array> {
  tag.set(await input.take(TAG_SIZE, "the authentication tag"));
  let joined = EMPTY;
  for await (const part of piecesOf(input, most)) {
    if (joined.length < TAG_SIZE + part.length) joined = new Uint8Array(TAG_SIZE + part.length);
    joined.set(tag);
    joined.set(part, TAG_SIZE);
    tag.set(joined.subarray(part.length, part.length + TAG_SIZE));
    yield joined.subarray(0, part.length);
  }
}

// The format stores no length, so a file that was cut inside its data shows only here.
function failedTag(): PqsealError {
  return new PqsealError(
    "tampered",
    "the key is right, but the authentication tag fails: the data was changed, or its end is missing",
  );
}
