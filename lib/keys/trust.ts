// Every decision on whether a key may be used or believed. docs/keys.md gives the rules in words.

import { type ErrorReason, PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import { quote, showDate } from "../../formats/base/text.ts";
import type { AnyPublicKey } from "./key.ts";
import { mergedWith, primaryOf } from "./primary_key.ts";
import { PublicKey } from "./public_key.ts";

/** A store of public keys that is asked only for those needed. A `Keyring` is one. */
export interface KeyDirectory {
  /** Its keys of that format with that fingerprint, or all of them if the file names none. */
  lookUp(format: Format, fingerprint?: string): Promise<readonly AnyPublicKey[]>;
  /** A key with the certificates that are known for it or, for a subkey, for its primary key. */
  refresh?(key: AnyPublicKey): Promise<AnyPublicKey>;
}

/** Whose signatures to believe. */
export interface TrustOptions {
  /** The data must be signed by one of these keys. */
  readonly from?: readonly AnyPublicKey[];
  /** Keys whose signatures are checked if they turn up. Their revocations also apply to `from`. */
  readonly known?: readonly AnyPublicKey[] | KeyDirectory;
  /** Hears of what is worth knowing but is no failure, in a sentence. */
  readonly onWarning?: (message: string) => void;
}

/** What a signature says of itself, before anything is verified. */
export interface SignerClaim {
  readonly format: Format;
  /** qcrypto's signatures name no key. */
  readonly fingerprint?: string;
  /** SARE's and qcrypto's have no date. */
  readonly created?: Date;
  /** Picks the keys to try, where the fingerprint cannot. */
  fits?(key: AnyPublicKey): boolean;
  /** Whether `key` has the signing subkey that was used, whichever primary key is named. */
  madeWith?(key: AnyPublicKey): boolean;
}

const NEAR_EXPIRY = 30 * 24 * 60 * 60 * 1000;

export type KeyStatus = "valid" | "expired" | "revoked";

export function statusOf(
  key: { revocation?: unknown; validation?: { expires?: Date } },
): KeyStatus {
  if (key.revocation) return "revoked";
  const expires = key.validation?.expires;
  return expires && expires.getTime() <= Date.now() ? "expired" : "valid";
}

/** Refuses to encrypt to, or to sign with, a key that has expired or was revoked. */
export function checkUsable(key: AnyPublicKey): void {
  const status = statusOf(key);
  if (status === "revoked") throw revoked(key);
  if (status === "expired") throw new PqsealError("expired", expiry(key));
}

/** A warning, if `key` will expire soon enough that its owner should renew it now. */
export function nearExpiry(key: AnyPublicKey): string | undefined {
  const expires = key.validation?.expires;
  if (!expires || expires.getTime() - Date.now() > NEAR_EXPIRY) return undefined;
  return `${describe(key)} expires on ${
    showDate(expires)
  }; its owner extends it with \`pqseal key renew\``;
}

/**
 * The keys to check a signature with; none if the signer is unknown and nothing demands one.
 * `claim` is absent for data that is not signed.
 */
export async function possibleSigners(
  claim: SignerClaim | undefined,
  { from, known = [] }: TrustOptions,
): Promise<AnyPublicKey[]> {
  if (!claim) {
    if (!from) return [];
    throw new PqsealError("wrong-signer", "it is not signed, and a signer is required");
  }
  const fits = (key: AnyPublicKey): boolean =>
    key.format === claim.format && (claim.fits?.(key) ?? key.fingerprint === claim.fingerprint);
  const stored = "lookUp" in known ? await known.lookUp(claim.format, claim.fingerprint) : known;
  const given = [...from ?? [], ...stored];
  const refresh = async (key: AnyPublicKey): Promise<AnyPublicKey> =>
    "lookUp" in known && known.refresh ? await known.refresh(key) : key;
  const keys = await Promise.all(
    (from ?? given).filter(fits).map(async (key) => {
      if (!(key instanceof PublicKey)) return keyForStatus(key, await refresh(key), given, claim);
      // `lookUp` leaves out a key that was removed from the keyring, but `refresh` knows its
      // expiry.
      return mergedWith(key, [...stored].some(fits) ? given : [...given, await refresh(key)]);
    }),
  );
  if (keys.length > 0 || !from) return keys;
  throw new PqsealError(
    "wrong-signer",
    claim.fingerprint
      ? `it names the signer ${claim.fingerprint}, which is not the one required`
      : "it was not made with the kind of key that is required",
  );
}

/**
 * The key whose status decides for `subkey`. Certificates belong to primary keys, so a revoked or
 * expired primary key that contains the subkey is returned in its place.
 */
function keyForStatus(
  subkey: AnyPublicKey,
  fresh: AnyPublicKey,
  given: readonly AnyPublicKey[],
  claim: SignerClaim,
): AnyPublicKey {
  const copies = [fresh, subkey, ...given];
  // Whoever stole a subkey can name any primary key in a signature, so match by the subkey instead.
  const primaries = copies.flatMap((key) => primaryOf(key) ?? [])
    .filter((key) => claim.madeWith?.(key)).map((key) => mergedWith(key, copies));
  return [fresh, ...primaries].find((key) => key.revocation) ??
    primaries.find((key) => statusOf(key) === "expired") ??
    // The subkey may have been taken from a copy that was renewed since.
    (statusOf(fresh) === "expired" && primaryOf(fresh) ? primaries[0] : fresh);
}

/** Decides whether a signature of this date by this key can count. */
export function checkSigner(
  key: AnyPublicKey,
  created: Date | undefined,
  { onWarning }: TrustOptions,
): void {
  // Whoever stole a key can put any date on a signature, so a revocation covers them all.
  if (key.revocation) throw revoked(key, "signer-status");
  const expires = key.validation?.expires;
  if (!expires) return;
  if ((created ?? new Date()) >= expires) {
    const why = created ? "before the signature's date" : "and the signature has no date";
    throw new PqsealError("expired", `${expiry(key)}, ${why}`, { reason: "signer-status" });
  }
  if (statusOf(key) !== "expired") return;
  // The name is left out: the key only claims it, and beside a good signature it would look proven.
  onWarning?.(`the signer's key expired on ${showDate(expires)}, after the signature's date`);
}

function describe({ fingerprint, validation }: AnyPublicKey): string {
  const name = validation?.name || validation?.email;
  return `the key ${fingerprint.slice(0, 16)}${name ? ` (${quote(name)})` : ""}`;
}

function expiry(key: AnyPublicKey): string {
  return `${describe(key)} expired on ${showDate(key.validation!.expires!)}`;
}

function revoked(key: AnyPublicKey, errorReason?: ErrorReason): PqsealError {
  const { created, reason } = key.revocation!;
  return new PqsealError(
    "revoked",
    `${describe(key)} is revoked (reason: ${reason}; certificate of ${showDate(created)})`,
    { reason: errorReason },
  );
}
