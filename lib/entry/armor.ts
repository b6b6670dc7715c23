/**
 * ASCII armor under any label. Reading forgives what editors and mail programs do to text: other
 * encodings and line ends, re-wrapping, indentation, quoting, and other text around the block.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { armor, dearmor } from "@pqseal/pqseal/armor";
 *
 * const text = armor("NOTE", Uint8Array.of(1, 2, 3));
 * const { label, bytes } = dearmor(`Here it is:\n\n${text}`);
 * assert.deepEqual([label, bytes], ["NOTE", Uint8Array.of(1, 2, 3)]);
 * ```
 *
 * @module
 */

export type { Block } from "../../formats/armor/decode.ts";
export { armor, ArmorStream, dearmor, DearmorStream, findBlocks, isArmored } from "../ops/armor.ts";
