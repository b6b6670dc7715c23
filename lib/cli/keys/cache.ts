// What a command has read of its keys, so that no file is read twice and no key unlocked twice.

import type { Entry } from "../../keyring/entry.ts";
import type { Keyring } from "../../keyring/keyring.ts";
import type { AnyPublicKey, AnySecretKey, LockedKey } from "../../keys/key.ts";

export interface KeyringCache {
  opened?: Keyring;
  entries?: Promise<readonly Entry[]>;
  readonly ownKeys: Map<string, Promise<OwnKey>>;
  readonly signers: Map<string, Promise<readonly AnyPublicKey[]>>;
  /** The public keys of the secret key files that were named. They count as known signers. */
  readonly fromKeyFiles: AnyPublicKey[];
}

export interface OwnKey extends LockedKey {
  /** For messages: "the key Alice (12BC971FC5B0E4E1)" or a path. */
  readonly label: string;
  /** Present for a key file. */
  readonly path?: string;
  /** The secret key file, as it is stored. */
  readonly file: Uint8Array;
  readonly locked: boolean;
  /** The public halves, with their certificates, as far as they are known without a passphrase. */
  readonly publicKeys: readonly AnyPublicKey[];
  /** The passphrase that unlocked it. */
  passphrase?: string;
  /** Its only key, unlocked, and that key's public half with its certificates. */
  open(): Promise<{ secret: AnySecretKey; publicKey: AnyPublicKey }>;
}

export function remember<T>(known: Map<string, T>, name: string, make: () => T): T {
  if (!known.has(name)) known.set(name, make());
  return known.get(name)!;
}
