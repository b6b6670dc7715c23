import { toHex } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import { quote } from "../../formats/base/text.ts";
import type { AnyPublicKey, AnySecretKey, ExportOptions } from "../keys/key.ts";
import { primaryOf } from "../keys/primary_key.ts";
import {
  attach,
  certificatesIn,
  keyBlocks,
  mergeKeys,
  PublicKey,
  publicKeysIn,
} from "../keys/public_key.ts";
import type { KeyDirectory } from "../keys/trust.ts";
import { parseSecretKeys } from "../ops/key_files.ts";
import type { UnlockOptions } from "../slots/passphrase.ts";
import { completeClaims } from "./claims.ts";
import { type Entry, entryFor, type EntryOptions } from "./entry.ts";
import { defaultHome, noHome } from "./home.ts";
import { findEntry } from "./naming.ts";
import { type Index, Store } from "./store.ts";
import { record, remember, storedKey, withStored } from "./stored_keys.ts";
import { listedKey, withPrimary } from "./subkey_owner.ts";

/** How to store one of the user's own keys. */
export interface SecretKeyOptions extends ExportOptions, EntryOptions {
  /** The public key with its certificates. */
  readonly publicKey?: AnyPublicKey;
}

/**
 * The user's own keys and recipients, on disk. Several processes may use one at once. Wherever a
 * method takes `who`, that is a name, an address, or 8 or more digits of a fingerprint.
 */
export class Keyring implements KeyDirectory {
  /** The keyring's folder. */
  readonly path: string;
  readonly #store: Store;

  /** The default is `$PQSEAL_HOME`, else the platform's data folder. It is made on the first write. */
  constructor(path: string | undefined = defaultHome()) {
    if (!path) throw noHome();
    this.path = path;
    this.#store = new Store(path);
  }

  /** Own keys, then recipients. */
  list(): Promise<readonly Entry[]> {
    return Promise.try(() => this.#store.readIndex().entries);
  }

  /** The key used when none is named: the first own key, until another is chosen. */
  defaultKey(): Promise<Entry | undefined> {
    return Promise.try(() => {
      const index = this.#store.readIndex();
      return index.entries.find((entry) => entry.fingerprint === index.default);
    });
  }

  /** A listed key, with its certificates. */
  async publicKey(who: string): Promise<AnyPublicKey> {
    return await listedKey(this.#store, entryOf(this.#store.readIndex(), who));
  }

  /** One of the user's own keys. */
  async secretKey(who: string, options: UnlockOptions = {}): Promise<AnySecretKey> {
    const { fingerprint } = entryOf(this.#store.readIndex(), who, true);
    const path = this.#store.pathOf("secret", fingerprint);
    const file = this.#store.read("secret", fingerprint);
    if (!file) throw this.#store.damaged(`${path} is missing`);
    const [key] = await parseSecretKeys(file, options);
    if (key.publicKey.fingerprint === fingerprint) return key;
    throw this.#store.damaged(`${path} holds another key`);
  }

  /** Finds signers for the `known` option. A revoked key is found even after it was removed. */
  async lookUp(format: Format, fingerprint?: string): Promise<readonly AnyPublicKey[]> {
    const entries = (await this.list()).filter((entry) =>
      entry.format === format && (fingerprint ?? entry.fingerprint) === entry.fingerprint
    );
    if (entries.length > 0 || !fingerprint || !/^[0-9A-F]+$/.test(fingerprint)) {
      return await Promise.all(entries.map((entry) => listedKey(this.#store, entry)));
    }
    const remembered = await storedKey(this.#store, fingerprint);
    return remembered?.revocation ? [remembered] : [];
  }

  /**
   * Adds to `key` the revocation or newer certificate that the keyring has for it. A subkey, such
   * as an age recipient, gets its primary key's. For a SARE signing subkey, the result may be the
   * primary key.
   */
  async refresh<Key extends AnyPublicKey>(key: Key): Promise<Key> {
    return await withPrimary(this.#store, await withStored(this.#store, key));
  }

  /** Adds someone's key, or takes in the certificates of one that is listed already. */
  async addRecipient(key: AnyPublicKey, options: EntryOptions = {}): Promise<Entry> {
    const { alias, comment, added } = options;
    const index = await this.#update(async (index) => {
      const certified = await withStored(this.#store, key), primary = primaryOf(key);
      const entry = entryFor(certified, index.entries, { alias, comment, added });
      // A subkey's own file has no room for the expiry or revocation that it came with.
      if (primary && primary !== key && (key.revocation || key.validation?.expires)) {
        index = await this.#takeIn(index, primary);
      }
      return await record(this.#store, index, certified, entry);
    });
    return listed(index, key.fingerprint)!;
  }

  /** Adds one of the user's own keys, or stores it anew under another passphrase. */
  async addSecretKey(key: AnySecretKey, options: SecretKeyOptions = {}): Promise<Entry> {
    const { fingerprint } = key.publicKey;
    const file = await key.export(options);
    const index = await this.#update(async (index) => {
      const certified = await withStored(this.#store, mergeKeys(key.publicKey, options.publicKey));
      const entry = entryFor(certified, index.entries, {
        ...options,
        own: true,
        keepRefusals: true,
      });
      // The secret first: with only the public key stored, files could be encrypted that nobody can
      // open.
      await this.#store.write("secret", fingerprint, file);
      return await record(this.#store, index, certified, entry);
    });
    return listed(index, fingerprint)!;
  }

  /**
   * Takes in certificates for keys that the keyring knows or that stand beside them in `file`, and
   * gives those keys as they are now. A key that is not listed does not become a recipient.
   */
  async addCertificates(file: string | Uint8Array): Promise<AnyPublicKey[]> {
    const blocks = keyBlocks(file);
    const certificates = await certificatesIn(blocks);
    if (certificates.length === 0) throw new PqsealError("malformed", "it holds no certificate");
    const keys = new Map((await publicKeysIn(blocks)).map((key) => [key.fingerprint, key]));
    await this.#update(async (index) => {
      for (const found of certificates) {
        const fingerprint = toHex(found.subject);
        const key = keys.get(fingerprint) ?? await storedKey(this.#store, fingerprint);
        if (!(key instanceof PublicKey)) {
          throw new PqsealError(
            "no-key",
            `the certificate is for the key ${fingerprint}, which is not in the keyring; add it first`,
          );
        }
        keys.set(fingerprint, await attach(await withStored(this.#store, key), found));
      }
      for (const key of keys.values()) index = await this.#takeIn(index, key);
      return index;
    });
    return [...keys.values()];
  }

  /** Removes a recipient. Its certificates are remembered. */
  removeRecipient(who: string): Promise<Entry> {
    return this.#remove(who, false);
  }

  /** Deletes a secret key for good. Whatever is encrypted only to it is lost with it. */
  removeSecretKey(who: string): Promise<Entry> {
    return this.#remove(who, true);
  }

  /** Stores the certificates of a key, without listing it. */
  async #takeIn(index: Index, found: AnyPublicKey): Promise<Index> {
    const key = await withStored(this.#store, found);
    if (!listed(index, key.fingerprint)) {
      await remember(this.#store, key);
      return index;
    }
    const entry = entryFor(key, index.entries, { keepRefusals: true });
    return await record(this.#store, index, key, entry);
  }

  #update(change: (index: Index) => Promise<Index>, after?: () => void): Promise<Index> {
    return this.#store.update(async (index) => {
      await completeClaims(this.#store, index.entries);
      return await change(index);
    }, after);
  }

  async #remove(who: string, own: boolean): Promise<Entry> {
    let entry!: Entry;
    await this.#update(async (index) => {
      entry = entryOf(index, who, own);
      const key = await storedKey(this.#store, entry.fingerprint);
      if (key) await remember(this.#store, key);
      const entries = index.entries.filter((other) => other !== entry);
      const left = entries.filter((other) => other.own);
      if (index.default !== entry.fingerprint) return { ...index, entries };
      return { default: left.length === 1 ? left[0].fingerprint : undefined, entries };
    }, () => {
      if (own) this.#store.remove("secret", entry.fingerprint);
      this.#store.remove("public", entry.fingerprint);
      this.#store.remove("entry", entry.fingerprint);
      this.#store.remove("source", entry.fingerprint);
    });
    return entry;
  }
}

function listed({ entries }: Index, fingerprint: string): Entry | undefined {
  return entries.find((entry) => entry.fingerprint === fingerprint);
}

/** A whole fingerprint always means its key, whatever names other keys claim. */
export function entryOf(index: Index, who: string, own?: boolean): Entry {
  const among = index.entries.filter((entry) => own === undefined || entry.own === own);
  const entry = listed({ entries: among }, who) ?? findEntry(among, who);
  if (entry) return entry;
  const what = own === undefined ? "key" : own ? "secret key" : "recipient";
  throw new PqsealError("no-key", `the keyring has no ${what} called ${quote(who)}`);
}
