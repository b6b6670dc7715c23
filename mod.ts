/**
 * Hybrid post-quantum encryption and signatures, on Web Streams. It also reads and writes the files
 * of age, SARE, qcrypto and the PQC Binary Format. This entry point needs no permission, and runs in
 * Deno, Node and browsers.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { DecryptStream, EncryptStream, MasterKey } from "@pqseal/pqseal";
 *
 * const sender = await MasterKey.generate(), reader = await MasterKey.generate();
 * const plain = new Blob(["hello"]).stream()
 *   .pipeThrough(new EncryptStream({ to: [reader.publicKey], signer: sender }))
 *   .pipeThrough(new DecryptStream({ keys: [reader], from: [sender.publicKey] }));
 * assert.equal(await new Response(plain).text(), "hello");
 * ```
 *
 * @module
 */

export { type ErrorCode, type ErrorReason, PqsealError } from "./formats/base/error.ts";
export type { Format, Kind } from "./formats/base/magic.ts";
export type { Data } from "./formats/base/reader.ts";
export type { Slot, SlotValue } from "./formats/base/slot.ts";
export type { RevocationReason } from "./formats/pqseal/claims.ts";
export type { Cipher } from "./formats/pqseal/header.ts";
export type { Purpose } from "./lib/crypto/hybrid_signature.ts";
export type { Revocation, Validation } from "./lib/keys/certificate.ts";
export type { Suite } from "./lib/keys/family.ts";
export type { AnyPublicKey, AnySecretKey, ExportOptions, LockedKey } from "./lib/keys/key.ts";
export { type CertificateOptions, MasterKey } from "./lib/keys/master_key.ts";
export { PublicKey } from "./lib/keys/public_key.ts";
export type { Signer } from "./lib/keys/signer.ts";
export type { KeyDirectory, TrustOptions } from "./lib/keys/trust.ts";
export { decrypt, DecryptStream } from "./lib/ops/decrypt.ts";
export { encrypt, EncryptStream } from "./lib/ops/encrypt.ts";
export { inspect } from "./lib/ops/inspect.ts";
export { parsePublicKeys, parseSecretKeys } from "./lib/ops/key_files.ts";
export {
  type ManifestOptions,
  type NamedFiles,
  signManifest,
  verifyManifest,
} from "./lib/ops/manifest.ts";
export { type RandomAccess, RangeReader } from "./lib/ops/range.ts";
export { sign, verify, type VerifyOptions } from "./lib/ops/sign.ts";
export type { GoodSignature, SignerOptions, VerifiedSigners } from "./lib/ops/signers.ts";
export type { AppendOptions } from "./lib/ops/statement.ts";
export type {
  Decrypted,
  DecryptOptions,
  EncryptOptions,
  InspectOptions,
  Json,
  Reader,
  Report,
  SignOptions,
  Verified,
} from "./lib/schemes/options.ts";
export type { Passphrase, UnlockOptions } from "./lib/slots/passphrase.ts";
export type { SearchOptions } from "./lib/slots/search.ts";
export type { Unwrapper, WrapOptions, Wrapper } from "./lib/slots/wrapper.ts";
