/** 32 bytes of PBKDF2-HMAC-SHA-256. */
export async function pbkdf2(
  passphrase: Uint8Array,
  salt: Uint8Array,
  iterations: number,
): Promise<Uint8Array> {
  // Browsers keep Web Crypto from pages that were not served securely.
  const { subtle } = crypto as Partial<typeof crypto>;
  if (!subtle) {
    const { pbkdf2Async } = await import("@noble/hashes/pbkdf2.js");
    const { sha256 } = await import("@noble/hashes/sha2.js");
    return await pbkdf2Async(sha256, passphrase, salt, { c: iterations, dkLen: 32 });
  }
  const key = await subtle.importKey("raw", passphrase.slice(), "PBKDF2", false, ["deriveBits"]);
  const parameters = { name: "PBKDF2", hash: "SHA-256", salt: salt.slice(), iterations };
  return new Uint8Array(await subtle.deriveBits(parameters, key, 256));
}
