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
  agent?: Promise<AgentKeys | undefined>;
}

/** A running agent, as one command sees it. */
export interface AgentKeys {
  holds(key: OwnKey): boolean;
  /** Something that unwraps and signs as `key` does. It asks for a passphrase only if it must. */
  secretOf(key: OwnKey): Promise<AnySecretKey>;
}

export type KeyPair = { readonly secret: AnySecretKey; readonly publicKey: AnyPublicKey };

/** One of the user's secret keys, whether it is in the keyring or in a file. */
export interface OwnKey extends LockedKey {
  /** For messages: "the key Alice (12BC971FC5B0E4E1)" or a path. */
  readonly label: string;
  /** Present for a key file. */
  readonly path?: string;
  /** The secret key file, as it is stored. */
  readonly file: Uint8Array;
  readonly locked: boolean;
  /** Its public keys, with their certificates. A locked key file shows none. */
  readonly publicKeys: readonly AnyPublicKey[];
  /** The passphrase that unlocked it. */
  passphrase?: string;
  /** Unlocks it. Fails if the file holds several keys. */
  open(): Promise<KeyPair>;
}

export function remember<T>(known: Map<string, T>, name: string, make: () => T): T {
  if (!known.has(name)) known.set(name, make());
  return known.get(name)!;
}
