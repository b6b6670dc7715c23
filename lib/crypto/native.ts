// The only module that loads node:crypto. Browsers lack it, and in Deno loading it takes as long as
// starting the program, so it is loaded only once there is enough work to be worth that.

import { KIB } from "../../formats/base/bytes.ts";

interface Transform {
  update(data: Uint8Array): Uint8Array;
  final(): Uint8Array;
}

export interface NativeCipher extends Transform {
  getAuthTag(): Uint8Array;
}

export interface NativeDecipher extends Transform {
  setAuthTag(tag: Uint8Array): unknown;
}

/** A hash that takes its input in pieces. */
export interface Hasher {
  update(data: Uint8Array): unknown;
  digest(): Uint8Array;
}

type CipherMaker<T> = (
  name: string,
  key: Uint8Array,
  nonce: Uint8Array,
  options: { authTagLength: number },
) => T;

/** The little of node:crypto that we use. */
export interface NativeCrypto {
  readonly createCipheriv: CipherMaker<NativeCipher>;
  readonly createDecipheriv: CipherMaker<NativeDecipher>;
  createHash(name: string): Hasher;
  scrypt(
    passphrase: Uint8Array,
    salt: Uint8Array,
    length: number,
    options: { N: number; r: number; p: number; maxmem: number },
    done: (error: Error | null, key: Uint8Array) => void,
  ): void;
}

const WORTH_LOADING = 256 * KIB;
let bytesSoFar = 0;
let loaded: NativeCrypto | undefined;

/** Native code for a job of `size` bytes, if the runtime has some and it is worth loading by now. */
export function nativeFor(size: number): NativeCrypto | undefined {
  if (loaded || (bytesSoFar += size) < WORTH_LOADING) return loaded;
  const runtime = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  return loaded = runtime.process?.getBuiltinModule?.("node:crypto") as NativeCrypto | undefined;
}

/**
 * Copies what a native cipher allocated to `out`, and frees it at once. Leaving that to the
 * collector costs as much as the cipher itself.
 */
export function moveInto(out: Uint8Array, offset: number, fresh: Uint8Array): number {
  const { length, buffer } = fresh;
  out.set(fresh, offset);
  // A small result may be a view into a pool that others share.
  if (length >= 16 * KIB && length === buffer.byteLength) (buffer as ArrayBuffer).transfer?.(0);
  return length;
}
