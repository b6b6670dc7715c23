/**
 * The client of a key directory. It needs only `fetch`: in Deno, permission to reach the directory.
 *
 * ```ts
 * import { encrypt } from "@pqseal/pqseal";
 * import { findKeys } from "@pqseal/pqseal/directory";
 *
 * export async function encryptFor(address: string, data: Uint8Array): Promise<Uint8Array> {
 *   const keys = (await findKeys(address)).filter((key) => !key.revocation);
 *   if (keys.length !== 1) throw new Error("choose a key by its fingerprint");
 *   return await encrypt(data, { to: keys });
 * }
 * ```
 *
 * @module
 */

export { type DirectoryOptions, fetchKey, findKeys, uploadKey } from "./client.ts";
export { DirectoryError, type RequestOptions } from "./request.ts";
