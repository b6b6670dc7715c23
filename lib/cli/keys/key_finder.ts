// Turns the WHO and KEY of a command line into keys.

import { hasCode, PqsealError } from "../../../formats/base/error.ts";
import type { Format } from "../../../formats/base/magic.ts";
import { quote } from "../../../formats/base/text.ts";
import { statOf } from "../../fs/paths.ts";
import type { Entry } from "../../keyring/entry.ts";
import { defaultHome, noHome } from "../../keyring/home.ts";
import { Keyring } from "../../keyring/keyring.ts";
import { digitsOf, findEntry } from "../../keyring/naming.ts";
import { Store } from "../../keyring/store.ts";
import type { AnyPublicKey, LockedKey } from "../../keys/key.ts";
import type { KeyDirectory } from "../../keys/trust.ts";
import { parsePublicKeys } from "../../ops/key_files.ts";
import { wrongPassphrase } from "../../slots/passphrase.ts";
import type { Args } from "../args/args.ts";
import { inputName, isStandard, readSmall } from "../files/io.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { describeKey } from "../ui/names.ts";
import { type OwnKey, ownKeyInFile, ownKeyInKeyring } from "./own_key.ts";
import { Passphrases } from "./passphrases.ts";

const PUBLIC_TEXT = /^\s*(age1\S{20}|ssh-\S+ )/i;
/** Such a word is a recipient even if a file has that name, since anyone may have put it there. */
const NEVER_A_FILE = /^\s*(age1[a-z0-9]{20}[a-z0-9\s,]*$|ssh-\S+ AAAA)/i;
/** Nobody can make a key whose fingerprint starts with this many given digits. */
const UNFORGEABLE_DIGITS = 16;
const SECRET_TEXT = /AGE-(SECRET-KEY|PLUGIN)-|-----BEGIN /i;
const WORDS = /^(?:[\s\d.)]*[a-z]{3,8}\b){24}/i;

export class KeyFinder implements KeyDirectory {
  readonly passphrases: Passphrases;
  readonly #keyring = defaultHome() ? new Keyring() : undefined;
  #entries?: Promise<readonly Entry[]>;
  readonly #ownKeys = new Map<string, Promise<OwnKey>>();
  readonly #lookedUp = new Map<string, Promise<readonly AnyPublicKey[]>>();
  /** The public halves of the key files that were named. */
  readonly #fromFiles: AnyPublicKey[] = [];

  constructor(args: Args) {
    this.passphrases = new Passphrases(args);
  }

  get keyring(): Keyring {
    if (!this.#keyring) throw noHome();
    return this.#keyring;
  }

  /** The keyring's files, for the jobs that only the command has. */
  get store(): Store {
    return new Store(this.keyring.path);
  }

  /** Whether the keyring has this secret key, in a file that is sound as far as can be seen. */
  async holdsSecret(fingerprint: string): Promise<boolean> {
    try {
      const passphrase = (): Promise<string> => Promise.reject(wrongPassphrase("key"));
      await this.keyring.secretKey(fingerprint, { passphrase });
      return true;
    } catch (error) {
      if (!(error instanceof PqsealError)) throw error;
      return error.code === "wrong-passphrase";
    }
  }

  /** The keyring's entries as they were when they were first needed. */
  entries(): Promise<readonly Entry[]> {
    return this.#entries ??= this.#keyring?.list() ?? Promise.resolve([]);
  }

  /** The keys that each WHO stands for, with the certificates that the keyring has for them. */
  async publicKeys(names: readonly string[]): Promise<AnyPublicKey[]> {
    const keys: AnyPublicKey[] = [];
    for (const who of names) {
      if (isRecipientText(who)) {
        const given = await prefixErrors("cannot use a recipient", () => parsePublicKeys(who));
        for (const key of given) keys.push(await this.refresh(key));
        continue;
      }
      const entry = await this.#entryUnlessFile(who, false, (path) => this.publicKeysIn(path));
      keys.push(
        ...entry ? [await this.keyring.publicKey(entry.fingerprint)] : await this.publicKeysIn(who),
      );
    }
    return keys;
  }

  publicKeysIn(path: string): Promise<AnyPublicKey[]> {
    return prefixErrors(`cannot use ${inputName(path)}`, async () => {
      const keys = await parsePublicKeys(await readSmall(path, "a public key"));
      return await Promise.all(keys.map((key) => this.refresh(key)));
    });
  }

  async refresh(key: AnyPublicKey): Promise<AnyPublicKey> {
    return await this.#keyring?.refresh(key) ?? key;
  }

  /** The secret key that KEY stands for, or else the default one. It is unlocked at most once. */
  async ownKey(name?: string): Promise<OwnKey> {
    const entry = name === undefined
      ? await this.defaultKey()
      : await this.#entryUnlessFile(name, true, async (path) =>
        (await this.#inFile(path)).publicKeys);
    return await (entry ? this.#inKeyring(entry) : this.#inFile(name!));
  }

  /** The keys to decrypt with: those named, or else all of the keyring's. */
  async secretKeys(names: readonly string[]): Promise<LockedKey[]> {
    const keys: OwnKey[] = [];
    for (const name of names) keys.push(await this.ownKey(name));
    if (names.length === 0) {
      const chosen = (await this.#keyring?.defaultKey())?.fingerprint;
      for (const entry of (await this.entries()).filter(({ own }) => own)) {
        keys.splice(
          entry.fingerprint === chosen ? 0 : keys.length,
          0,
          await this.#inKeyring(entry),
        );
      }
    }
    return keys.toSorted((a, b) => Number(a.locked) - Number(b.locked));
  }

  async defaultKey(): Promise<Entry> {
    const entry = await this.#keyring?.defaultKey();
    if (entry) return entry;
    throw new Failure(
      (await this.entries()).some(({ own }) => own)
        ? "there is no default key; choose one with `pqseal key default`"
        : "there is no key of your own in the keyring; make one with `pqseal key generate`",
    );
  }

  /** The signers that the user knows: those of the keyring, and their own key files. */
  lookUp(format: Format, fingerprint?: string): Promise<readonly AnyPublicKey[]> {
    return remember(this.#lookedUp, `${format} ${fingerprint}`, async () => [
      ...await this.#keyring?.lookUp(format, fingerprint) ?? [],
      ...this.#fromFiles,
    ]);
  }

  /** A key as the user knows it. */
  async describe(key: AnyPublicKey): Promise<string> {
    return describeKey(key, await this.entries().catch(() => []));
  }

  #inKeyring(entry: Entry): Promise<OwnKey> {
    return remember(this.#ownKeys, `\0${entry.fingerprint}`, () => ownKeyInKeyring(entry, this));
  }

  #inFile(path: string): Promise<OwnKey> {
    return remember(this.#ownKeys, path, async () => {
      const key = await ownKeyInFile(path, this);
      this.#fromFiles.push(...key.publicKeys);
      return key;
    });
  }

  /** The keyring's entry for `name`, or nothing if it means a file. If it could mean both, refuses. */
  async #entryUnlessFile(
    name: string,
    own: boolean,
    keysIn: (path: string) => Promise<readonly AnyPublicKey[]>,
  ): Promise<Entry | undefined> {
    if (isRecipientText(name)) {
      throw new UsageError("a public key was given where a secret one is needed");
    }
    const exists = isFile(name);
    if (isStandard(name) || (exists && /[\\/]/.test(name))) return undefined;
    if (digitsOf(name)) return await this.#entryByFingerprint(name, own, keysIn);
    // A damaged index must not keep a key file from being used.
    const entries = await this.entries().catch((error) => exists ? [] : Promise.reject(error));
    const entry = findEntry(entries.filter((entry) => entry.own || !own), name);
    if (!entry && !exists) {
      const what = own ? "secret key" : "key";
      throw new PqsealError(
        "no-key",
        `${quote(name)} is neither a file nor a ${what} in the keyring`,
      );
    }
    if (!entry || !exists) return entry;
    const keys = await keysIn(name).catch((error) => {
      if (hasCode(error, "malformed", "truncated", "limit")) return undefined;
      throw error;
    });
    if (!keys) return entry;
    // A public key file may hold certificates that the keyring lacks, and gets the keyring's too.
    if (keys.length === 1 && keys[0].fingerprint === entry.fingerprint) {
      return own ? entry : undefined;
    }
    throw new PqsealError(
      "no-key",
      `${quote(name)} is both a key file and a key in the keyring; ` +
        `write ./${name} or ${entry.fingerprint.slice(0, 16)}`,
    );
  }

  /** A file of that name is read only if it proves to hold the very key that the digits name. */
  async #entryByFingerprint(
    name: string,
    own: boolean,
    keysIn: (path: string) => Promise<readonly AnyPublicKey[]>,
  ): Promise<Entry | undefined> {
    const entry = findEntry((await this.entries()).filter((entry) => entry.own || !own), name);
    if (entry) return entry;
    const digits = digitsOf(name)!, exists = isFile(name);
    const keys = exists && digits.length >= UNFORGEABLE_DIGITS
      ? await keysIn(name).catch(() => [])
      : [];
    if (keys.length === 1 && keys[0].fingerprint.startsWith(digits)) return undefined;
    throw new PqsealError(
      "no-key",
      `the keyring has no ${own ? "secret key" : "key"} with the fingerprint ${digits}` +
        (exists ? `; a fingerprint never means a file, so write ./${name} for that` : ""),
    );
  }
}

/** Whether `who` is a recipient written out, as age's are. */
export function isRecipientText(who: string): boolean {
  refuseKeyText(who);
  return NEVER_A_FILE.test(who) || (PUBLIC_TEXT.test(who) && !isFile(who));
}

/** Stops a secret that was typed in place of a name, before any message can repeat it. */
export function refuseKeyText(name: string): void {
  if (SECRET_TEXT.test(name)) {
    throw new UsageError("a key's text was given in place of its name; give the file's name");
  }
  if (WORDS.test(name) && !isFile(name)) {
    throw new UsageError("a key's words go to `pqseal key restore`, on standard input");
  }
}

/** A folder counts only by a path, so that one with a person's name does not hide their key. */
function isFile(path: string): boolean {
  try {
    const info = statOf(path);
    return info !== undefined && (!info.isDirectory || /[\\/]/.test(path));
  } catch (error) {
    // Too long for a name, as an age recipient is, or forbidden, which opening it will say.
    return error instanceof Deno.errors.NotCapable || error instanceof Deno.errors.PermissionDenied;
  }
}

function remember<T>(known: Map<string, T>, name: string, make: () => T): T {
  if (!known.has(name)) known.set(name, make());
  return known.get(name)!;
}
