import { type Block, decodeBlocks } from "../../formats/armor/decode.ts";
import { uncommented } from "../../formats/armor/key_list.ts";
import { toHex, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import type { Slot } from "../../formats/base/slot.ts";
import { decodeText } from "../../formats/base/text.ts";
import { hash } from "../crypto/hash.ts";
import type { WrapOptions, Wrapper } from "../slots/wrapper.ts";
import { type Certificate, isNewer, type Revocation, type Validation } from "./certificate.ts";
import type { Family, RawKeys, StoredCertificate, Suite } from "./family.ts";
import type { AnyPublicKey } from "./key.ts";
import { roleOf } from "./suites.ts";

/** A verified certificate, and its bytes as they were signed. */
interface Verified<T> {
  readonly certificate: T;
  readonly bytes: Uint8Array;
}

interface State {
  readonly family: Family;
  readonly raw: RawKeys;
  readonly validation?: Verified<Validation>;
  readonly revocation?: Verified<Revocation>;
}

// The class sets these, so that this file's functions can reach its private members.
let create: (state: State) => PublicKey;
let stateOf: (key: PublicKey) => State;

/**
 * The public key of a master key, with the certificates that it has made for itself.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { MasterKey, PublicKey } from "@pqseal/pqseal";
 *
 * const master = await MasterKey.generate();
 * const certificate = await master.certify({ name: "Alice" });
 * const key = await PublicKey.parse(master.publicKey.export() + certificate);
 * assert.equal(key.validation?.name, "Alice");
 * ```
 */
export class PublicKey implements AnyPublicKey, Wrapper {
  /** `sare` for the suite of that name, else `pqseal`. */
  readonly format: "pqseal" | "sare";
  /** The key's algorithms. */
  readonly suite: Suite;
  /** SHA-256 over all four of its keys, in upper-case hex. */
  readonly fingerprint: string;
  /** Always true: every suite is post-quantum. */
  readonly postQuantum: boolean = true;
  /** The newest validation certificate that was seen. */
  readonly validation?: Validation;
  /** Present if a revocation certificate was seen. */
  readonly revocation?: Revocation;
  readonly #state: State;

  static {
    create = (state) => new PublicKey(state);
    stateOf = (key) => key.#state;
  }

  private constructor(state: State) {
    const { family, raw: { suite, keys } } = this.#state = state;
    const names = family.algorithms(suite);
    const chain = (["ec", "pq", "dh", "kem"] as const).flatMap((k) => [utf8(names[k]), keys[k]]);
    this.format = family.format;
    this.suite = suite;
    this.fingerprint = toHex(hash("sha256", ...chain));
    this.validation = state.validation?.certificate;
    this.revocation = state.revocation?.certificate;
  }

  /** Reads a file with one public key. A certificate in it that the key did not make is refused. */
  static async parse(input: string | Uint8Array): Promise<PublicKey> {
    const keys = await publicKeysIn(keyBlocks(input));
    if (keys.length === 1) return keys[0];
    throw new PqsealError("malformed", `it holds ${keys.length} public keys, and must hold one`);
  }

  /**
   * The same key, with the certificates in `input` verified and added. A revocation is never undone,
   * and an older validation certificate never replaces a newer one.
   */
  async withCertificates(input: string | Uint8Array): Promise<PublicKey> {
    const certificates = await certificatesIn(keyBlocks(input));
    if (certificates.length === 0) throw new PqsealError("malformed", "it holds no certificate");
    return await attachAll(this, certificates);
  }

  /** Puts a file key into a slot for this key. `encrypt` calls it. */
  wrap(fileKey: Uint8Array, format: Format, options?: WrapOptions): Promise<Slot[]> {
    const { family, raw } = this.#state;
    return family.wrap(raw, this.fingerprint, fileKey, format, options);
  }

  /** The text of a public key file: the key, then its certificates. */
  export(): string {
    const { family, raw, validation, revocation } = this.#state;
    const certificates = [validation, revocation].map((kept) =>
      kept ? family.armor(kept.certificate.kind, kept.bytes) : ""
    );
    return family.armor("public", family.encodePublic(raw)) + certificates.join("");
  }
}

export function publicKeyOf(family: Family, raw: RawKeys): PublicKey {
  return create({ family, raw });
}

export function rawKeysOf(key: PublicKey): RawKeys {
  return stateOf(key).raw;
}

/** The armored revocation certificate of `key`, or nothing if it has none. */
export function revocationText(key: PublicKey): string {
  const { family, revocation } = stateOf(key);
  return revocation ? family.armor("revocation", revocation.bytes) : "";
}

/** A certificate from a file, not yet verified. */
export interface FoundCertificate extends StoredCertificate {
  readonly family: Family;
  readonly bytes: Uint8Array;
}

/** The blocks of `input` that hold master keys, public keys or certificates. */
export function keyBlocks(input: string | Uint8Array): Block[] {
  return decodeBlocks(uncommented(decodeText(input)), (label) => roleOf(label) !== undefined);
}

export async function certificatesIn(blocks: readonly Block[]): Promise<FoundCertificate[]> {
  const found: FoundCertificate[] = [];
  for (const { label, bytes } of blocks) {
    const { role, load } = roleOf(label) ?? {};
    if (!load || (role !== "validation" && role !== "revocation")) continue;
    const family = await load();
    const stored = family.decodeCertificate(bytes);
    if (stored.certificate.kind !== role) {
      throw new PqsealError("malformed", `a certificate is labelled ${role}, and is another kind`);
    }
    found.push({ ...stored, family, bytes });
  }
  return found;
}

/** The revocation certificates among `blocks`. No other kind is even decoded. */
export function revocationsIn(blocks: readonly Block[]): Promise<FoundCertificate[]> {
  return certificatesIn(blocks.filter(({ label }) => roleOf(label)?.role === "revocation"));
}

/** `key`, with those of `certificates` that speak for it. */
export function attachOwn(
  key: PublicKey,
  certificates: readonly FoundCertificate[],
): Promise<PublicKey> {
  return attachAll(key, certificates.filter(({ subject }) => toHex(subject) === key.fingerprint));
}

async function attachAll(
  key: PublicKey,
  certificates: readonly FoundCertificate[],
): Promise<PublicKey> {
  for (const found of certificates) key = await attach(key, found);
  return key;
}

/**
 * Every public key among `blocks`, each with its certificates. `verifiedBefore` skips checking
 * their signatures, so it is only for a keyring's own file, which was checked before it was
 * written.
 */
export async function publicKeysIn(
  blocks: readonly Block[],
  verifiedBefore = false,
): Promise<PublicKey[]> {
  const keys = new Map<string, PublicKey>();
  for (const { label, bytes } of blocks) {
    const { role, load } = roleOf(label) ?? {};
    if (!load || role !== "public") continue;
    const family = await load();
    const key = publicKeyOf(family, family.decodePublic(bytes));
    keys.set(key.fingerprint, key);
  }
  if (keys.size === 0) return [];
  for (const found of await certificatesIn(blocks)) {
    const key = keys.get(toHex(found.subject));
    if (!key) throw forAnotherKey(found);
    keys.set(key.fingerprint, verifiedBefore ? keep(key, found) : await attach(key, found));
  }
  return [...keys.values()];
}

/** Verifies that `key` made the certificate for itself, and adds it. */
export async function attach(key: PublicKey, found: FoundCertificate): Promise<PublicKey> {
  const { family, raw } = stateOf(key);
  const { fingerprint } = key;
  if (found.family !== family || toHex(found.subject) !== fingerprint) throw forAnotherKey(found);
  if (!await found.isSignedBy(raw, fingerprint)) {
    throw new PqsealError(
      "bad-signature",
      `the ${found.certificate.kind} certificate was not made by the key that it speaks for`,
    );
  }
  return keep(key, found);
}

/** `key`, with the certificates of `other` too if that is a copy of the same key. */
export function mergeKeys<Key extends AnyPublicKey>(key: Key, other?: AnyPublicKey): Key {
  if (!(key instanceof PublicKey && other instanceof PublicKey)) return key;
  if (key.fingerprint !== other.fingerprint) return key;
  const { validation, revocation } = stateOf(other);
  return [validation, revocation].reduce<PublicKey>(keep, key) as typeof key;
}

function keep(key: PublicKey, kept?: Verified<Certificate>): PublicKey {
  if (!kept) return key;
  const { certificate, bytes } = kept;
  if (certificate.kind === "validation") {
    if (key.validation && !isNewer(certificate, key.validation)) return key;
    return create({ ...stateOf(key), validation: { certificate, bytes } });
  }
  const isMoreSerious = certificate.reason === "compromised" &&
    key.revocation?.reason !== "compromised";
  if (key.revocation && !isMoreSerious) return key;
  return create({ ...stateOf(key), revocation: { certificate, bytes } });
}

function forAnotherKey({ certificate, subject }: FoundCertificate): PqsealError {
  return new PqsealError(
    "wrong-signer",
    `the ${certificate.kind} certificate belongs to another key, ${toHex(subject)}`,
  );
}
