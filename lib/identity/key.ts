// What keys of every format have in common.

import { PqsealError } from "../../formats/error.ts";
import type { Format } from "../../formats/signs.ts";
import type { Revocation, Validation } from "./certificate.ts";

/** A public key of any format: something to encrypt to, or to check a signature with. */
export interface AnyPublicKey {
  /** The format that the key belongs to, which is the one written for it by default. */
  readonly format: Format;
  /** Its algorithms, by the name that its format gives them. */
  readonly suite: string;
  /** Upper-case hex. */
  readonly fingerprint: string;
  /** Whether it is meant to withstand a quantum computer. */
  readonly postQuantum: boolean;
  /** What the key says of itself, in a certificate that has been verified. */
  readonly validation?: Validation;
  /** Present if the key is known to be revoked. */
  readonly revocation?: Revocation;
  /** The text of a public key file, with the key's certificates. */
  export(): string;
}

/** How to protect a secret key that is written out. */
export interface ExportOptions {
  /** Without one, the key is written unprotected. */
  readonly passphrase?: string;
  /** log2 of scrypt's N, from 1 to 20, where the format leaves a choice. The default is 18. */
  readonly workFactor?: number;
}

/** A secret key of any format. Printing or serialising one shows no secret. */
export interface AnySecretKey {
  /** The key's public half. Its only certificate is a revocation that was in the key's file. */
  readonly publicKey: AnyPublicKey;
  /** The text of a secret key file. */
  export(options?: ExportOptions): Promise<string>;
}

/** Secret keys that are unlocked only if a file may be for them. */
export interface LockedKey {
  /** If this is given, a file that is clearly for someone else leaves the key locked. */
  readonly publicKey?: AnyPublicKey;
  /** Gets the keys, perhaps by asking for a passphrase. */
  unlock(): Promise<readonly AnySecretKey[]>;
}

/** A passphrase, or a function that is called for one only if it is needed. */
export type Passphrase = string | (() => string | Promise<string>);

/** How to get past a passphrase. */
export interface UnlockOptions {
  /** The passphrase of the file or key, if it has one. */
  readonly passphrase?: Passphrase;
  /** Is called after a wrong passphrase. If it answers `true`, `passphrase` is called again. */
  readonly retryPassphrase?: () => boolean | Promise<boolean>;
  /** The highest scrypt work factor to accept. The default, 20, takes 1 GiB of memory. */
  readonly maxWorkFactor?: number;
}

/**
 * The keys worth trying on a file, those that need no passphrase first. A key that cannot be
 * unlocked does not keep the next from being tried; its error comes once there is no other.
 */
export async function* candidates(
  keys: readonly (AnySecretKey | LockedKey)[] = [],
  mayFit: (key: AnyPublicKey) => boolean,
): AsyncGenerator<AnySecretKey> {
  for (const key of keys) if (!("unlock" in key) && mayFit(key.publicKey)) yield key;
  let failure: unknown;
  for (const key of keys) {
    if (!("unlock" in key) || (key.publicKey && !mayFit(key.publicKey))) continue;
    try {
      yield* (await key.unlock()).filter((unlocked) => mayFit(unlocked.publicKey));
    } catch (error) {
      if (!(error instanceof PqsealError)) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
}
