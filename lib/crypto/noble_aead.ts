// Puts one of noble's ciphers behind the interface that the native ones have too.

/** A cipher under one key, with no associated data, that writes into the caller's buffer. */
export interface Aead {
  /** Writes the ciphertext and its tag to `out`, which may begin where `plain` does. */
  seal(nonce: Uint8Array, plain: Uint8Array, out: Uint8Array): void;
  /** Writes the plaintext to `out`, or leaves none of it there and answers `false`. */
  open(nonce: Uint8Array, sealed: Uint8Array, out: Uint8Array): boolean;
}

type NobleCipher = (
  key: Uint8Array,
  nonce: Uint8Array,
) => Record<"encrypt" | "decrypt", (data: Uint8Array) => Uint8Array>;

export function nobleAead(create: NobleCipher, key: Uint8Array): Aead {
  return {
    seal: (nonce, plain, out) => out.set(create(key, nonce).encrypt(plain)),
    open(nonce, sealed, out) {
      let plain: Uint8Array;
      try {
        plain = create(key, nonce).decrypt(sealed);
      } catch {
        return false;
      }
      out.set(plain);
      return true;
    },
  };
}
