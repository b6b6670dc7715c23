/**
 * What is particular to the Python package qcrypto: making its keys, writing them in each of its
 * forms, and encrypting with a choice of buffer size. The main module reads its keys, and encrypts,
 * decrypts, signs and verifies with them.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { decrypt, encrypt, parsePublicKeys } from "@pqseal/pqseal";
 * import { encodeKey, generateKey } from "@pqseal/pqseal/qcrypto";
 *
 * const key = await generateKey("Kyber768");
 * const file = await encodeKey(key.publicKey, { form: "base64" });
 * const sealed = await encrypt(Uint8Array.of(1, 2, 3), { to: await parsePublicKeys(file) });
 * assert.deepEqual((await decrypt(sealed, { keys: [key] })).data, Uint8Array.of(1, 2, 3));
 * ```
 *
 * @module
 */

export { encodeKey, generateKey, type KeyFileOptions } from "../schemes/qcrypto/keys.ts";
export { encryptStream, type StreamOptions } from "../schemes/qcrypto/streams.ts";
