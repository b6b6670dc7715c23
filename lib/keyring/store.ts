// The keyring's folder (docs/formats.md, "Keyring"). Every file is replaced atomically, so readers
// need no lock. A key's files are written before the index lists it, and removed after it does not.

import { equal, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { decodeText } from "../../formats/base/text.ts";
import { chmodIfAllowed } from "../fs/mode.ts";
import { writeWhole } from "../fs/output.ts";
import { isMissing, join, statOf } from "../fs/paths.ts";
import { type Entry, isEntry } from "./entry.ts";

export interface Index {
  readonly default?: string;
  readonly entries: readonly Entry[];
}

/** The folder and extension of each kind of file that a key may have. */
const SHELVES = {
  secret: ["secret", ".pem"],
  public: ["public", ".pem"],
  /** A copy of the key's entry, from which the index is rebuilt. */
  entry: ["public", ".json"],
  /** A revocation certificate that has no effect until it is imported. */
  spare: ["spare-revocations", ".pem"],
  /** The certificates of a revoked or unlisted key, so that adding it again cannot undo them. */
  remembered: ["remembered", ".pem"],
  /** Named after a subkey, it lists the fingerprints of the primary keys that have it, one per line. */
  part: ["parts", ".txt"],
  /** The origin of the key directory that a key was fetched from. */
  source: ["sources", ".txt"],
} as const;

export type Shelf = keyof typeof SHELVES;

const VERSION = 1;

export class Store {
  readonly folder: string;
  readonly indexPath: string;

  constructor(folder: string) {
    this.folder = folder;
    this.indexPath = join(folder, "index.json");
  }

  pathOf(shelf: Shelf, fingerprint: string): string {
    return join(this.folder, SHELVES[shelf][0], fingerprint + SHELVES[shelf][1]);
  }

  read(shelf: Shelf, fingerprint: string): Uint8Array | undefined {
    return this.#unlessMissing(() => Deno.readFileSync(this.pathOf(shelf, fingerprint)));
  }

  has(shelf: Shelf, fingerprint: string): boolean {
    return this.#unlessMissing(() => statOf(this.pathOf(shelf, fingerprint))) !== undefined;
  }

  async write(shelf: Shelf, fingerprint: string, text: string): Promise<void> {
    Deno.mkdirSync(join(this.folder, SHELVES[shelf][0]), { recursive: true, mode: 0o700 });
    await writeWhole(
      { path: this.pathOf(shelf, fingerprint), force: true, secret: true },
      utf8(text),
    );
  }

  async writeIfChanged(shelf: Shelf, fingerprint: string, text: string): Promise<void> {
    const old = this.read(shelf, fingerprint);
    if (!old || !equal(old, utf8(text))) await this.write(shelf, fingerprint, text);
  }

  /** Moves a damaged file, if it is there, out of the way, and says so. */
  setAside(path: string): string[] {
    if (!statOf(path)) return [];
    const kept = `${path}.damaged-${Date.now()}`;
    Deno.renameSync(path, kept);
    return [`${path} could not be read, and is kept as ${kept}`];
  }

  remove(shelf: Shelf, fingerprint: string): void {
    this.#unlessMissing(() => Deno.removeSync(this.pathOf(shelf, fingerprint)));
  }

  /** The fingerprints that have a file on a shelf. */
  list(shelf: Shelf): string[] {
    return this.#namesOn(shelf).map((name) => /^([0-9A-F]{32,64})(\.\w+)$/.exec(name))
      .flatMap((match) => match?.[2] === SHELVES[shelf][1] ? [match[1]] : []).sort();
  }

  readIndex(): Index {
    let bytes = this.#indexBytes();
    if (!bytes && this.list("public").length + this.list("secret").length === 0) {
      return { entries: [] };
    }
    // Another process may have created the keyring since the index was looked for.
    bytes ??= this.#indexBytes();
    if (!bytes) throw this.damaged("its index is missing");
    const { version, default: chosen, keys, recipients } = Object(parseJson(bytes));
    if (typeof version === "number" && version > VERSION) {
      throw new PqsealError(
        "unsupported",
        `the keyring in ${this.folder} has version ${version}; use a newer pqseal`,
      );
    }
    const entries = Array.isArray(keys) && Array.isArray(recipients) && [...keys, ...recipients];
    if (version !== VERSION || !entries || !entries.every(isEntry)) {
      throw this.damaged("its index cannot be read");
    }
    const listed = entries.some((entry) => entry.own && entry.fingerprint === chosen);
    return { default: listed ? chosen : undefined, entries };
  }

  async writeIndex({ default: chosen, entries }: Index): Promise<void> {
    const text = toJson({
      version: VERSION,
      default: chosen,
      keys: entries.filter((entry) => entry.own),
      recipients: entries.filter((entry) => !entry.own),
    });
    await writeWhole({ path: this.indexPath, force: true, secret: true }, utf8(text));
  }

  /** Runs `change` while no other writer does. The system drops the lock if the process dies. */
  locked<T>(change: () => Promise<T>): Promise<T> {
    return this.#holdingLock(change).catch((error) => Promise.reject(this.#named(error)));
  }

  async #holdingLock<T>(change: () => Promise<T>): Promise<T> {
    Deno.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const path = join(this.folder, "lock");
    using lock = Deno.openSync(path, { write: true, create: true, mode: 0o600 });
    // Waiting in the system's call would tie up a thread that the holder may need.
    while (!lock.tryLockSync(true)) await new Promise((resolve) => setTimeout(resolve, 10));
    if (!statOf(this.indexPath)) chmodIfAllowed(this.folder, 0o700);
    // Delete what a killed writer left, or that copy of a secret key would survive the key's
    // removal.
    for (const name of this.#namesOn("secret").filter((name) => /^\.pqseal-\w+\.tmp$/.test(name))) {
      Deno.removeSync(join(this.folder, SHELVES.secret[0], name));
    }
    return await change();
  }

  /** Replaces the index with what `change` makes of it. */
  update(change: (index: Index) => Index | Promise<Index>, after?: () => void): Promise<Index> {
    return this.locked(async () => {
      const before = this.readIndex();
      // Key files without an index would look like damage if we were killed in between.
      if (!statOf(this.indexPath)) await this.writeIndex(before);
      const index = await change(before);
      await this.writeIndex(index);
      after?.();
      return index;
    });
  }

  damaged(why: string): PqsealError {
    return new PqsealError(
      "malformed",
      `the keyring in ${this.folder} is damaged: ${why}; \`pqseal key rebuild\` lists its keys anew`,
    );
  }

  #namesOn(shelf: Shelf): string[] {
    const folder = join(this.folder, SHELVES[shelf][0]);
    return this.#unlessMissing(() => Array.from(Deno.readDirSync(folder), ({ name }) => name)) ??
      [];
  }

  #indexBytes(): Uint8Array | undefined {
    return this.#unlessMissing(() => Deno.readFileSync(this.indexPath));
  }

  #unlessMissing<T>(use: () => T): T | undefined {
    try {
      return use();
    } catch (error) {
      if (!isMissing(error)) throw this.#named(error);
    }
  }

  /** Makes the system's error say that it is about the keyring. Its class and code stay. */
  #named(error: unknown): unknown {
    if (!(error instanceof Error) || error instanceof PqsealError) return error;
    const start = `cannot use the keyring in ${this.folder}: `;
    const [, words, rest] = /^(.*?) \(os error \d+\)(.*)/s.exec(error.message) ?? [];
    if (words) error.message = start + words.toLowerCase() + rest;
    else if (error instanceof Deno.errors.NotCapable && !error.message.startsWith(start)) {
      error.message = start + error.message;
    }
    return error;
  }
}

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

export function parseJson(bytes?: Uint8Array): unknown {
  try {
    return bytes && JSON.parse(decodeText(bytes));
  } catch {
    return undefined;
  }
}
