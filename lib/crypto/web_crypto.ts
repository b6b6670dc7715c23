// Access to Web Crypto's newer algorithms. In a process that has just started they are some twenty
// times faster than the noble library, which then need not even be loaded.

/** The part of `SubtleCrypto` that we use, some of which is too new for TypeScript's types. */
export interface Subtle {
  importKey(
    format: string,
    key: Uint8Array,
    name: string,
    extractable: boolean,
    usages: string[],
  ): Promise<CryptoKey>;
  exportKey(format: string, key: CryptoKey): Promise<ArrayBuffer>;
  getPublicKey(key: CryptoKey, usages: string[]): Promise<CryptoKey>;
  sign(name: string, key: CryptoKey, message: Uint8Array): Promise<ArrayBuffer>;
  verify(
    name: string,
    key: CryptoKey,
    signature: Uint8Array,
    message: Uint8Array,
  ): Promise<boolean>;
  deriveBits(
    algorithm: { name: string; public: CryptoKey },
    key: CryptoKey,
    bits: number,
  ): Promise<ArrayBuffer>;
  encapsulateBits(
    name: string,
    key: CryptoKey,
  ): Promise<{ sharedKey: ArrayBuffer; ciphertext: ArrayBuffer }>;
  decapsulateBits(name: string, key: CryptoKey, ciphertext: Uint8Array): Promise<ArrayBuffer>;
  encrypt(
    algorithm: { name: string; iv: Uint8Array },
    key: CryptoKey,
    data: Uint8Array,
  ): Promise<ArrayBuffer>;
  decrypt(
    algorithm: { name: string; iv: Uint8Array },
    key: CryptoKey,
    data: Uint8Array,
  ): Promise<ArrayBuffer>;
}

/**
 * What `work` gives, or `undefined` if the runtime lacks the algorithm or refuses the input. The
 * caller then asks noble, so that no verdict depends on the runtime.
 */
export async function natively<T>(work: (subtle: Subtle) => Promise<T>): Promise<T | undefined> {
  try {
    return await work(crypto.subtle as unknown as Subtle);
  } catch {
    return undefined;
  }
}

export async function publicBytesOf(subtle: Subtle, secret: CryptoKey): Promise<Uint8Array> {
  return new Uint8Array(
    await subtle.exportKey("raw-public", await subtle.getPublicKey(secret, [])),
  );
}

/**
 * Caches `derive` by the array's identity, not its content, so that an entry is freed with its
 * secret. An array must not be changed and then passed again: it would get the old result.
 */
export function perSecret<T>(derive: (secret: Uint8Array) => T): (secret: Uint8Array) => T {
  const derived = new WeakMap<Uint8Array, T>();
  return (secret) => {
    if (!derived.has(secret)) derived.set(secret, derive(secret));
    return derived.get(secret)!;
  };
}

/**
 * Counts one ML-KEM encapsulation or ML-DSA signing, and says whether to do it natively. Deno's
 * first such call spends 60 ms or more on seeding a random generator, so noble does the first few.
 */
export function repaysSeeding(): boolean {
  return ++randomisedCalls > CALLS_BEFORE_SEEDING;
}

const CALLS_BEFORE_SEEDING = 4;
let randomisedCalls = 0;
