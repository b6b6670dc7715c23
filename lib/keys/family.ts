// A master key's suite belongs to a family, which decides how its keys and certificates are stored.

import type { Slot } from "../../formats/base/slot.ts";
import type { Chain } from "../../formats/pqseal/keys.ts";
import type { Purpose } from "../crypto/hybrid_signature.ts";
import type { UnlockOptions } from "../slots/passphrase.ts";
import type { Unwrapper, Wrapper } from "../slots/wrapper.ts";
import type { Certificate } from "./certificate.ts";
import type { ExportOptions } from "./key.ts";

/** The algorithms of a master key. `sare` is for exchanging files with SARE. */
export type Suite = "standard" | "high" | "sare";

/** The four public keys that come from one seed. */
export interface RawKeys {
  readonly suite: Suite;
  readonly keys: Chain<Uint8Array>;
}

export interface Seed {
  readonly suite: Suite;
  readonly seed: Uint8Array;
}

export interface StoredMaster {
  readonly suite: Suite;
  readonly locked: boolean;
  unlock(options: UnlockOptions): Promise<Uint8Array>;
}

/** A certificate that nothing has verified yet. */
export interface StoredCertificate {
  readonly certificate: Certificate;
  /** The fingerprint of the key that it speaks for. */
  readonly subject: Uint8Array;
  isSignedBy(raw: RawKeys, fingerprint: string): Promise<boolean>;
}

export type Role = "master" | "public" | Certificate["kind"];

export interface Family {
  readonly format: "pqseal" | "sare";
  /** The sizes of seed that it takes. New keys get the first. */
  readonly seedSizes: readonly number[];
  algorithms(suite: Suite): Chain<string>;
  armor(role: Role, bytes: Uint8Array): string;
  derive(seed: Seed): RawKeys | Promise<RawKeys>;
  encodePublic(raw: RawKeys): Uint8Array;
  decodePublic(bytes: Uint8Array): RawKeys;
  encodeMaster(seed: Seed, options: ExportOptions): Promise<Uint8Array>;
  decodeMaster(bytes: Uint8Array): StoredMaster;
  /** Signs and encodes a certificate. Callers always set its `created`. */
  issue(
    seed: Seed,
    fingerprint: string,
    certificate: Certificate,
  ): Uint8Array | Promise<Uint8Array>;
  /** `wrap`, `unwrap` and `sign` implement `Wrapper`, `Unwrapper` and `Signer` for these keys. */
  wrap(key: RawKeys, fingerprint: string, ...call: Parameters<Wrapper["wrap"]>): Promise<Slot[]>;
  unwrap(
    seed: Seed,
    fingerprint: string,
    ...call: Parameters<Unwrapper["unwrap"]>
  ): Promise<Uint8Array | undefined>;
  sign(seed: Seed, fingerprint: string, purpose: Purpose, body: Uint8Array): Promise<Uint8Array>;
  decodeCertificate(bytes: Uint8Array): StoredCertificate;
}
