/**
 * Folders as ZIP archives, which is what `pqseal encrypt DIR` encrypts. An archive is written as a
 * stream, and read by ranges, so that one entry costs only the chunks that it lies in.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { EncryptStream, MasterKey, RangeReader } from "@pqseal/pqseal";
 * import { ArchiveReader, packArchive } from "@pqseal/pqseal/archive";
 *
 * const key = await MasterKey.generate();
 * const sealed = packArchive([{ path: "notes/plan.txt", data: "draft" }])
 *   .pipeThrough(new EncryptStream({ to: [key.publicKey] }));
 * const file = await new Response(sealed).blob();
 *
 * const archive = await ArchiveReader.open(await RangeReader.open(file, { keys: [key] }));
 * assert.deepEqual(archive.entries.map(({ path }) => path), ["notes/plan.txt"]);
 * assert.equal(new TextDecoder().decode(await archive.read("notes/plan.txt")), "draft");
 * ```
 *
 * @module
 */

export type { EntryType } from "../../formats/zip/entry.ts";
export { type ArchiveOptions, type NewEntry, packArchive } from "../archive/pack.ts";
export { type ArchiveEntry, ArchiveReader } from "../archive/reader.ts";
