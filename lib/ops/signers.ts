// Decides which of a file's signatures count, and whether they are enough.

import { EMPTY } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { checkSigner, possibleSigners, type TrustOptions } from "../keys/trust.ts";
import type { Verified } from "../schemes/options.ts";
import type { Signature } from "./signature_file.ts";

/** Whose signatures to believe, and how many are needed. */
export interface SignerOptions extends TrustOptions {
  /** How many distinct keys of `from` must have signed. The default is one. */
  readonly require?: number | "all";
}

/** One signature that counts. */
export type GoodSignature = Pick<Verified, "signer" | "signedAt" | "comment">;

/** The first signature that counts, and all of them. */
export interface VerifiedSigners extends Verified {
  /** One for each distinct key, in the file's order. */
  readonly signatures: readonly GoodSignature[];
}

/**
 * Signatures by other keys are passed over, but a bad one by a wanted key fails the whole.
 * `checkContent` compares the data with what the signatures state.
 */
export async function verifySigners(
  signatures: readonly Signature[],
  options: SignerOptions,
  checkContent: () => Promise<void> | void,
  data: ByteReader = new ByteReader(EMPTY),
): Promise<VerifiedSigners> {
  const needed = neededSigners(options), made: [Signature, AnyPublicKey][] = [];
  let unwanted: PqsealError | undefined;
  for (const signature of signatures) {
    const keys = await keysFor(signature, options);
    if (keys instanceof PqsealError) unwanted ??= keys;
    else made.push([signature, await signature.verify(keys, data)]);
  }
  if (made.length === 0) {
    throw signatures.length === 1 ? unwanted : new PqsealError(
      unwanted!.code,
      `none of its ${signatures.length} signatures is by a key that is ` +
        (options.from ? "required" : "known"),
    );
  }
  await checkContent();

  const good = new Map<string, GoodSignature>(), ended: PqsealError[] = [];
  for (const [{ created, comment }, signer] of made) {
    if (good.has(signer.fingerprint)) continue;
    try {
      checkSigner(signer, created, options);
      good.set(signer.fingerprint, { signer, signedAt: created, comment });
    } catch (error) {
      if (!(error instanceof PqsealError)) throw error;
      ended.push(error);
    }
  }
  if (good.size === 0) throw ended[0];
  for (const { message } of ended) options.onWarning?.(`a signature does not count: ${message}`);
  if (good.size < needed) {
    throw new PqsealError(
      "wrong-signer",
      `${needed} distinct keys must have signed it, and only ${good.size} of those named did`,
    );
  }
  const all = [...good.values()], [{ format, message }] = signatures;
  return { format, ...all[0], message, signatures: all };
}

function neededSigners({ require, from }: SignerOptions): number {
  if (require === undefined) return 1;
  if (!from) throw new TypeError("`require` counts the keys of `from`, so give that too");
  if (require === "all") return new Set(from.map(({ fingerprint }) => fingerprint)).size;
  if (Number.isInteger(require) && require >= 1) return require;
  throw new TypeError('`require` must be a whole number from 1, or "all"');
}

/** The keys that may have made it, or else why there is none. */
async function keysFor(
  signature: Signature,
  options: TrustOptions,
): Promise<AnyPublicKey[] | PqsealError> {
  try {
    const keys = await possibleSigners(signature, options);
    const { fingerprint, format, algorithm } = signature;
    return keys.length > 0 ? keys : new PqsealError(
      "no-key",
      fingerprint
        ? `it names the signer ${fingerprint}, whose public key is not known`
        : `no known public key is a ${format} key for ${algorithm}`,
    );
  } catch (error) {
    if (error instanceof PqsealError && error.code === "wrong-signer") return error;
    throw error;
  }
}
