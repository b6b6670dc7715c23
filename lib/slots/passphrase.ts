import { concat, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { ScryptParameters } from "../../formats/pqseal/keys.ts";
import { scrypt } from "../crypto/scrypt.ts";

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

type Protected = "key" | "file";

/**
 * Yields the caller's passphrase, and asks again after a wrong one if `retryPassphrase` agrees.
 * Check the scrypt cost first, so that nobody is asked for a passphrase that cannot be used.
 */
export async function* passphraseAttempts(
  { passphrase, retryPassphrase }: UnlockOptions,
  what: Protected,
): AsyncGenerator<string> {
  if (passphrase === undefined) {
    throw new PqsealError(
      what === "key" ? "wrong-passphrase" : "no-key",
      `the ${what} is protected by a passphrase, and none was given`,
    );
  }
  if (typeof passphrase !== "function") return yield passphrase;
  do yield await passphrase(); while (await retryPassphrase?.());
}

export function wrongPassphrase(what: Protected): PqsealError {
  return new PqsealError("wrong-passphrase", `the passphrase is not the one for this ${what}`);
}

/** A passphrase for something that is being written, in UTF-8. */
export function newPassphrase(passphrase: string): Uint8Array {
  if (passphrase) return utf8(passphrase);
  throw new PqsealError("malformed", "the passphrase is empty, which protects nothing");
}

/**
 * What to try on a format that does not normalise: the passphrase as typed, then composed and
 * decomposed, since keyboards and systems differ in which they give for an accent.
 */
export async function* passphraseSpellings(
  options: UnlockOptions,
  what: Protected,
): AsyncGenerator<Uint8Array> {
  for await (const typed of passphraseAttempts(options, what)) {
    yield* [...new Set([typed, typed.normalize("NFC"), typed.normalize("NFD")])].map(utf8);
  }
}

/** The passphrase key of our own formats (docs/formats.md, "Keys"). */
export function passphraseKey(passphrase: string, cost: ScryptParameters): Promise<Uint8Array> {
  const salt = concat([utf8("pqseal/1 scrypt"), cost.salt]);
  return scrypt(utf8(passphrase.normalize("NFC")), salt, cost);
}
