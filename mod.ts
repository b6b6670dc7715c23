/**
 * Hybrid post-quantum encryption and signatures, on Web Streams. It also reads and writes the files
 * of age, SARE, qcrypto and the PQC Binary Format. This entry point needs no permission, and runs in
 * Deno, Node and browsers.
 *
 * ```ts
 * import { DecryptStream, EncryptStream, MasterKey } from "@pqseal/pqseal";
 *
 * const sender = await MasterKey.generate(), reader = await MasterKey.generate();
 * const plain = new Blob(["hello"]).stream()
 *   .pipeThrough(new EncryptStream({ to: [reader.publicKey], signer: sender }))
 *   .pipeThrough(new DecryptStream({ keys: [reader], from: [sender.publicKey] }));
 * console.log(await new Response(plain).text());
 * ```
 *
 * @module
 */

export { type ErrorCode, PqsealError } from "./formats/error.ts";
export type { RevocationReason } from "./formats/pqseal/claims.ts";
export type { Cipher } from "./formats/pqseal/header.ts";
export type { Data } from "./formats/reader.ts";
export type { Format, Kind } from "./formats/signs.ts";
export type { Slot, SlotValue } from "./formats/slot.ts";
export type { Purpose } from "./lib/crypto/hybrid_signature.ts";
export { decrypt, DecryptStream } from "./lib/decrypt.ts";
export { encrypt, EncryptStream } from "./lib/encrypt.ts";
export type { Revocation, Validation } from "./lib/identity/certificate.ts";
export type { Suite } from "./lib/identity/family.ts";
export type { AnyPublicKey, AnySecretKey, ExportOptions, LockedKey } from "./lib/identity/key.ts";
export { type CertificateOptions, MasterKey } from "./lib/identity/master_key.ts";
export { PublicKey } from "./lib/identity/public_key.ts";
export type { Signer } from "./lib/identity/signer.ts";
export type { KeyDirectory, TrustOptions } from "./lib/identity/trust.ts";
export { inspect } from "./lib/inspect.ts";
export { parsePublicKeys, parseSecretKeys } from "./lib/keys.ts";
export { type RandomAccess, RangeReader } from "./lib/range.ts";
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
export { sign, verify, type VerifyOptions } from "./lib/sign.ts";
export type { Passphrase, UnlockOptions } from "./lib/slots/passphrase.ts";
export type { SearchOptions } from "./lib/slots/search.ts";
export type { Unwrapper, WrapOptions, Wrapper } from "./lib/slots/wrapper.ts";
