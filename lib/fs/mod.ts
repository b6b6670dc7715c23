/**
 * Files, for Deno: on all cores, and with an output that appears whole or not at all. It needs
 * permission to read the input, and to read and write the output's folder. Failures of the file
 * system are thrown as Deno's own errors, such as `Deno.errors.AlreadyExists`.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, RangeReader } from "@pqseal/pqseal";
 * import { decryptFile, encryptFile, randomAccess } from "@pqseal/pqseal/fs";
 *
 * const key = await MasterKey.generate();
 * const folder = await Deno.makeTempDir();
 * await Deno.writeTextFile(`${folder}/notes`, "hello, world");
 * await encryptFile(`${folder}/notes`, `${folder}/notes.pqs`, { to: [key.publicKey] });
 * await decryptFile(`${folder}/notes.pqs`, `${folder}/copy`, { keys: [key] });
 *
 * const file = await Deno.open(`${folder}/notes.pqs`);
 * const reader = await RangeReader.open(randomAccess(file), { keys: [key] });
 * assert.equal(new TextDecoder().decode(await reader.read(7)), "world");
 * file.close();
 * await Deno.remove(folder, { recursive: true });
 * ```
 *
 * @module
 */

export { decryptFile, encryptFile, type FileOptions } from "./files.ts";
export type { Watch, WorkOptions } from "./options.ts";
export { type ByteRange, randomAccess } from "./transfer.ts";
