// What keys of every format have in common.

import type { Format } from "../../formats/base/magic.ts";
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
  /** Its public key. The only certificate on it is a revocation that was in the key's file. */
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

/** The suite of an age plugin's key is the name of its program, which begins so. */
export const PLUGIN_PREFIX = "age-plugin-";

/** Such a key has `postQuantum: false`, since only running its plugin can tell more. */
export function isPluginKey(value: unknown): boolean {
  return isPublicKey(value) && value.format === "age" && `${value.suite}`.startsWith(PLUGIN_PREFIX);
}

/** Tells a key from a wrapper of the caller's own, which may have a `fingerprint` too. */
export function isPublicKey(value: unknown): value is AnyPublicKey {
  const key = Object(value);
  return typeof key.fingerprint === "string" && typeof key.format === "string";
}

/** Refuses a passphrase that would be ignored, and so leave an exported key unprotected. */
export function checkExportOptions(options: ExportOptions): ExportOptions {
  const isSlip = typeof options === "string" || (options.passphrase === undefined &&
    Object.entries(options).some(([name, value]) =>
      typeof value === "string" && /^(pass(_?word|_?phrase|wd)?|pw)$/i.test(name)
    ));
  if (isSlip) throw new TypeError("the key would not be protected; write `{ passphrase }`");
  return options;
}
