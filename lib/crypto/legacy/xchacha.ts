// XChaCha20-Poly1305 is ChaCha20-Poly1305 under a subkey (draft-irtf-cfrg-xchacha, section 2.3).
// Nonces that share their first 16 bytes share the subkey, so the native cipher can do the rest.

import { hchacha } from "@noble/ciphers/chacha.js";
import { concat, utf8 } from "../../../formats/base/bytes.ts";

/** The key and nonce prefix that stand for the XChaCha nonces that begin with `prefix`. */
export function reduceXChaCha(
  key: Uint8Array,
  prefix: Uint8Array,
): { key: Uint8Array; noncePrefix: Uint8Array } {
  const words = (bytes: Uint8Array): Uint32Array => new Uint32Array(Uint8Array.from(bytes).buffer);
  const subkey = words(key);
  hchacha(words(utf8("expand 32-byte k")), subkey, words(prefix.subarray(0, 16)), subkey);
  return {
    key: new Uint8Array(subkey.buffer),
    noncePrefix: concat([new Uint8Array(4), prefix.subarray(16)]),
  };
}
