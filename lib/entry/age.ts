/**
 * Keys for age. The main entry point already reads and writes age's files and key files; this one
 * makes identities, and shows a `standard` pqseal key as the age key that it also is.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { decrypt, encrypt, MasterKey, parsePublicKeys } from "@pqseal/pqseal";
 * import { toAgeRecipient } from "@pqseal/pqseal/age";
 *
 * const key = await MasterKey.generate();
 * const line = toAgeRecipient(key.publicKey).export(); // age1pq1...
 * const sealed = await encrypt(Uint8Array.of(1, 2, 3), { to: await parsePublicKeys(line) });
 * const { format, data } = await decrypt(sealed, { keys: [key] });
 * assert.deepEqual([format, data], ["age", Uint8Array.of(1, 2, 3)]);
 * ```
 *
 * @module
 */

export { generateAgeIdentity } from "../schemes/age/generate.ts";
export { toAgeIdentity, toAgeRecipient } from "../schemes/age/keys.ts";
