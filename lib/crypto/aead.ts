import { chacha20poly1305 } from "@noble/ciphers/chacha.js";
import { KIB } from "../../formats/base/bytes.ts";
import type { Cipher } from "../../formats/pqseal/header.ts";
import { moveInto, type NativeCrypto, nativeFor } from "./native.ts";
import { type Aead, nobleAead } from "./noble_aead.ts";
import { natively } from "./web_crypto.ts";

export const TAG_SIZE = 16;
export const NONCE_SIZE = 12;

/** Native code allocates each result, so it is fed slices that fit the processor's cache. */
const SLICE = 64 * KIB;

/** An {@link Aead} that may be asynchronous, as Web Crypto is. */
export interface AnyAead {
  seal(...call: Parameters<Aead["seal"]>): void | Promise<void>;
  open(...call: Parameters<Aead["open"]>): boolean | Promise<boolean>;
}

/** The fastest implementation at hand. */
export async function createAead(cipher: Cipher, key: Uint8Array): Promise<AnyAead> {
  // Web Crypto's AES-GCM is five times as fast as that of Deno's node:crypto.
  if (cipher === "AES-256-GCM") {
    return await webCryptoGcm(key) ?? (await import("./aes.ts")).portableGcm(key);
  }
  const portable = nobleAead(chacha20poly1305, key);
  let native: Aead | undefined;
  function choose(size: number): Aead {
    const crypto = native ? undefined : nativeFor(size);
    if (crypto) native = nativeAead(crypto, cipher, key);
    return native ?? portable;
  }
  return {
    seal: (nonce, plain, out) => choose(plain.length).seal(nonce, plain, out),
    open: (nonce, sealed, out) => choose(sealed.length).open(nonce, sealed, out),
  };
}

export function webCryptoGcm(bytes: Uint8Array): Promise<AnyAead | undefined> {
  const name = "AES-GCM";
  return natively(async (subtle): Promise<AnyAead> => {
    const key = await subtle.importKey("raw", bytes, name, false, ["encrypt", "decrypt"]);
    return {
      async seal(iv, plain, out) {
        moveInto(out, 0, new Uint8Array(await subtle.encrypt({ name, iv }, key, plain)));
      },
      async open(iv, sealed, out) {
        const plain = await subtle.decrypt({ name, iv }, key, sealed).catch((error) => {
          if (error?.name !== "OperationError") throw error;
        });
        if (plain) moveInto(out, 0, new Uint8Array(plain));
        return plain !== undefined;
      },
    };
  });
}

export function nativeAead(crypto: NativeCrypto, cipher: Cipher, key: Uint8Array): Aead {
  const name = cipher.toLowerCase();
  const options = { authTagLength: TAG_SIZE };
  return {
    seal(nonce, plain, out) {
      const sealer = crypto.createCipheriv(name, key, nonce, options);
      let written = 0;
      for (let at = 0; at < plain.length; at += SLICE) {
        written += moveInto(out, written, sealer.update(plain.subarray(at, at + SLICE)));
      }
      written += moveInto(out, written, sealer.final());
      out.set(sealer.getAuthTag(), written);
    },
    open(nonce, sealed, out) {
      if (sealed.length < TAG_SIZE) return false;
      const body = sealed.subarray(0, sealed.length - TAG_SIZE);
      const opener = crypto.createDecipheriv(name, key, nonce, options);
      opener.setAuthTag(sealed.subarray(body.length));
      let written = 0;
      for (let at = 0; at < body.length; at += SLICE) {
        written += moveInto(out, written, opener.update(body.subarray(at, at + SLICE)));
      }
      try {
        moveInto(out, written, opener.final());
        return true;
      } catch {
        out.fill(0, 0, written);
        return false;
      }
    },
  };
}

/** ChaCha20-Poly1305 of a small value, under a key that is used for nothing else. */
export function sealOnce(
  key: Uint8Array,
  plain: Uint8Array,
  nonce: Uint8Array = new Uint8Array(NONCE_SIZE),
): Uint8Array {
  return chacha20poly1305(key, nonce).encrypt(plain);
}

/** The inverse of {@link sealOnce}, or `undefined` if the tag fails. */
export function openOnce(
  key: Uint8Array,
  sealed: Uint8Array,
  nonce: Uint8Array = new Uint8Array(NONCE_SIZE),
): Uint8Array | undefined {
  const plain = new Uint8Array(Math.max(sealed.length - TAG_SIZE, 0));
  return nobleAead(chacha20poly1305, key).open(nonce, sealed, plain) ? plain : undefined;
}
