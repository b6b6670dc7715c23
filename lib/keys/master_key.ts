import type { Block } from "../../formats/armor/decode.ts";
import { utf8 } from "../../formats/base/bytes.ts";
import { hasCode, PqsealError, reworded } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import { tooLarge } from "../../formats/base/reader.ts";
import type { Slot } from "../../formats/base/slot.ts";
import { REASONS, type RevocationReason } from "../../formats/pqseal/claims.ts";
import type { Purpose } from "../crypto/hybrid_signature.ts";
import { randomBytes } from "../crypto/random.ts";
import type { UnlockOptions } from "../slots/passphrase.ts";
import type { SearchOptions } from "../slots/search.ts";
import type { Unwrapper } from "../slots/wrapper.ts";
import type { Certificate } from "./certificate.ts";
import type { Family, Seed, Suite } from "./family.ts";
import { type AnySecretKey, checkExportOptions, type ExportOptions } from "./key.ts";
import {
  attachOwn,
  type FoundCertificate,
  keyBlocks,
  type PublicKey,
  publicKeyOf,
  revocationsIn,
  revocationText,
} from "./public_key.ts";
import { familyOfSuite, roleOf } from "./suites.ts";

/** Whom a certificate names, and its date. */
export interface CertificateOptions {
  /** The owner's name. */
  readonly name?: string;
  /** The owner's address. */
  readonly email?: string;
  /** The default is now. Of two validation certificates, the later one counts. */
  readonly created?: Date;
}

const MAX_NAME = 1024;

// The class sets these, so that this file's functions can reach its private members.
let construct: (family: Family, seed: Seed, publicKey: PublicKey) => MasterKey;
let reveal: (key: MasterKey) => Seed;

/**
 * One secret seed, from which the keys for decrypting and for signing all come.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey } from "@pqseal/pqseal";
 *
 * const key = await MasterKey.generate();
 * const file = await key.export({ passphrase: "tall gates hum" });
 * const again = await MasterKey.parse(file, { passphrase: "tall gates hum" });
 * assert.equal(again.publicKey.fingerprint, key.publicKey.fingerprint);
 * ```
 */
export class MasterKey implements AnySecretKey, Unwrapper {
  /** The key to share. Its only certificate is a revocation that was in the key's file. */
  readonly publicKey: PublicKey;
  readonly #family: Family;
  readonly #seed: Seed;

  static {
    construct = (family, seed, publicKey) => new MasterKey(family, seed, publicKey);
    reveal = (key) => key.#seed;
  }

  private constructor(family: Family, seed: Seed, publicKey: PublicKey) {
    this.#family = family;
    this.#seed = seed;
    this.publicKey = publicKey;
  }

  /** Makes a new key, of the `standard` suite unless another is named. */
  static async generate({ suite = "standard" }: { suite?: Suite } = {}): Promise<MasterKey> {
    const family = await familyOfSuite(suite);
    return await create(family, { suite, seed: randomBytes(family.seedSizes[0]) });
  }

  /** Reads a file with one master key. */
  static async parse(input: string | Uint8Array, options: UnlockOptions = {}): Promise<MasterKey> {
    const stored = await masterKeysIn(keyBlocks(input));
    if (stored.length === 1) return await stored[0].unlock(options);
    throw new PqsealError("malformed", `it holds ${stored.length} master keys, and must hold one`);
  }

  /**
   * Restores a key from its 24 or 96 words, in full or cut to four letters, in any letter case,
   * spacing and numbering. The words do not hold the suite: with the wrong one they give another
   * key, so compare the fingerprint.
   */
  static async fromMnemonic(
    words: string,
    { suite = "standard" }: { suite?: Suite } = {},
  ): Promise<MasterKey> {
    const { seedFromWords } = await import("./mnemonic.ts");
    return await create(await familyOfSuite(suite), { suite, seed: seedFromWords(words) });
  }

  /** The seed as BIP-39 words, for a paper backup. They are the whole secret. */
  async toMnemonic(): Promise<string> {
    const { wordsFromSeed } = await import("./mnemonic.ts");
    return wordsFromSeed(this.#seed.seed);
  }

  /** The text of a secret key file, with the revocation if the key was read with one. */
  async export(options: ExportOptions = {}): Promise<string> {
    const bytes = await this.#family.encodeMaster(this.#seed, checkExportOptions(options));
    return this.#family.armor("master", bytes) + revocationText(this.publicKey);
  }

  /** Takes the file key out of the slot that is for this key. `decrypt` calls it. */
  unwrap(
    slots: readonly Slot[],
    format: Format,
    options?: SearchOptions,
  ): Promise<Uint8Array | undefined> {
    return this.#family.unwrap(this.#seed, this.publicKey.fingerprint, slots, format, options);
  }

  /** Makes the hybrid signature for `sign` and `encrypt`, as a `Signer` does. */
  async sign(purpose: Purpose, body: Uint8Array): Promise<Uint8Array> {
    if (purpose !== "chunk" && purpose !== "claim") {
      throw new TypeError("to sign data, call the function `sign(data, { signer })`");
    }
    return await this.#family.sign(this.#seed, this.publicKey.fingerprint, purpose, body);
  }

  /** Issues a validation certificate. Without `expires`, the key never expires. */
  certify(options: CertificateOptions & { readonly expires?: Date } = {}): Promise<string> {
    return this.#issue(options, { kind: "validation", expires: options.expires });
  }

  /** Issues a revocation certificate. It takes effect wherever it is added to the public key. */
  revoke(options: CertificateOptions & { readonly reason: RevocationReason }): Promise<string> {
    return this.#issue(options, { kind: "revocation", reason: options.reason });
  }

  async #issue(
    { name = "", email = "", created = new Date() }: CertificateOptions,
    terms: { kind: "validation"; expires?: Date } | {
      kind: "revocation";
      reason: RevocationReason;
    },
  ): Promise<string> {
    if (utf8(name + email).length > MAX_NAME) throw tooLarge("the name and address", MAX_NAME);
    if (terms.kind === "revocation" && !REASONS.includes(terms.reason)) {
      throw new PqsealError("malformed", `the reason must be ${REASONS.join(" or ")}`);
    }
    const dates = [created, terms.kind === "validation" ? terms.expires : undefined];
    if (dates.some((date) => Number.isNaN(date?.getTime()))) {
      throw new PqsealError("malformed", "a date for the certificate is not a valid one");
    }
    const certificate: Certificate = { ...terms, name, email, created };
    const { fingerprint } = this.publicKey;
    return this.#family.armor(
      terms.kind,
      await this.#family.issue(this.#seed, fingerprint, certificate),
    );
  }
}

async function create(
  family: Family,
  seed: Seed,
  revocations: readonly FoundCertificate[] = [],
): Promise<MasterKey> {
  if (!family.seedSizes.includes(seed.seed.length)) {
    throw new PqsealError(
      "malformed",
      `a ${seed.suite} key's seed is ${family.seedSizes.join(" or ")} bytes ` +
        `(${family.seedSizes.map((size) => size * 3 / 4).join(" or ")} words), ` +
        `and this one is ${seed.seed.length}`,
    );
  }
  const publicKey = publicKeyOf(family, await family.derive(seed));
  return construct(family, seed, await attachOwn(publicKey, revocations));
}

export function seedOf(key: MasterKey): Seed {
  return reveal(key);
}

export interface StoredMasterKey {
  readonly suite: Suite;
  readonly locked: boolean;
  unlock(options: UnlockOptions): Promise<MasterKey>;
}

export async function masterKeysIn(blocks: readonly Block[]): Promise<StoredMasterKey[]> {
  const keys: StoredMasterKey[] = [];
  for (const { label, bytes } of blocks) {
    const { role, load } = roleOf(label) ?? {};
    if (!load || role !== "master") continue;
    const family = await load();
    const { suite, locked, unlock } = family.decodeMaster(bytes);
    keys.push({
      suite,
      locked,
      async unlock(options) {
        const seed = await unlock(options);
        const revocations = await revocationsIn(blocks).catch(unusableRevocation);
        try {
          return await create(family, { suite, seed }, revocations);
        } catch (error) {
          if (hasCode(error, "bad-signature", "wrong-signer")) unusableRevocation(error);
          throw error;
        }
      },
    });
  }
  return keys;
}

function unusableRevocation(error: unknown): never {
  if (!(error instanceof PqsealError)) throw error;
  throw reworded(
    error,
    `${error.message}; to use the key, take the revocation certificate out of its file`,
  );
}
