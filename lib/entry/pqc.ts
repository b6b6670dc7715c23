/**
 * Envelopes of the PQC Binary Format: an algorithm id, metadata and an opaque payload under a
 * SHA-256 checksum. An envelope encrypts nothing, and its checksum has no key, so it catches only
 * accidents. For an encrypted one, call `encrypt` with `format: "pqc"`.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { findAlgorithm, FLAGS, pack, unpack } from "@pqseal/pqseal/pqc";
 *
 * const file = await pack(Uint8Array.of(1, 2, 3), {
 *   algorithm: "ml-kem-768",
 *   flags: FLAGS.streaming,
 *   metadata: { encryption: { iv: new Uint8Array(12), tag: new Uint8Array(16) } },
 * });
 * const { encoding, algorithm, payload } = await unpack(file);
 * assert.equal(findAlgorithm(algorithm, encoding)?.displayName, "ML-KEM-768");
 * assert.deepEqual(payload, Uint8Array.of(1, 2, 3));
 * ```
 *
 * @module
 */

export {
  type Algorithm,
  ALGORITHMS,
  type Encoding,
  findAlgorithm,
} from "../../formats/pqc/algorithms.ts";
export {
  type Envelope,
  FLAGS,
  type GoEnvelope,
  type Metadata,
  type Params,
  type StructuredEnvelope,
} from "../../formats/pqc/envelope.ts";
export { pack, type PackOptions, PackStream, unpack, UnpackStream } from "../ops/envelope.ts";
