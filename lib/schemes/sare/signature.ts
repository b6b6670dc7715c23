// Detached and attached signatures, and who counts as having made one (docs/sare.md, "Signatures").

import { MIB, toHex, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { type ByteReader, collect, type Source } from "../../../formats/base/reader.ts";
import { MAX_STATEMENT, statementKind } from "../../../formats/sare/certificate.ts";
import { encodePem } from "../../../formats/sare/keys.ts";
import { LABELS } from "../../../formats/sare/magic.ts";
import {
  decodeSignature,
  encodePrefixed,
  encodeSignature,
  type Signature,
} from "../../../formats/sare/signature.ts";
import { ALGORITHMS } from "../../../formats/sare/values.ts";
import { createHasher } from "../../crypto/hash.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import {
  isSelfConsistent,
  sameSigningKeys,
  signAttached,
  signDigest,
} from "../../keys/sare_family.ts";
import type { SignerClaim } from "../../keys/trust.ts";
import type { SignOptions } from "../options.ts";
import type { Item, StoredSignature } from "../scheme.ts";
import { chainOf, secretOf, signingKeysOf } from "./keys.ts";

/** Armored, each byte of a message takes up to 18, and the signature must fit `MAX_DOCUMENT`. */
const MAX_MESSAGE = MIB;

export async function sign(input: ByteReader, options: SignOptions): Promise<Uint8Array> {
  const { seed, fingerprint } = secretOf(options.signer);
  if (options.comment !== undefined) {
    throw new PqsealError("unsupported", "sare signatures cannot hold a comment");
  }
  // SARE signs data and certificates alike, so whoever supplied this data would get a certificate.
  const kind = statementKind(await input.peek(MAX_STATEMENT + 1));
  if (kind) {
    throw new PqsealError(
      "unsupported",
      `it is the content of a SARE ${kind} certificate, and signing it would issue one`,
    );
  }
  const what = "the message for an attached SARE signature";
  const signature = options.attached
    ? signAttached(seed, fingerprint, await collect(input, MAX_MESSAGE, what))
    : signDigest(seed, fingerprint, await digestOf(input, fingerprint));
  if (!options.armor) return encodePrefixed(signature);
  return utf8(encodePem(LABELS.signature, encodeSignature(signature)));
}

export function readSignature({ bytes }: Item): StoredSignature {
  const signature = decodeSignature(bytes);
  const { message, fingerprint } = signature;
  const kind = message && statementKind(message);
  if (kind) {
    throw new PqsealError("bad-signature", `it is a ${kind} certificate, not a signature on data`);
  }
  return {
    ...claimOf(signature),
    algorithm: `${ALGORITHMS.ec} + ${ALGORITHMS.pq}`,
    message,
    hasUnsignedContent: signature.hasUnknownFields,
    async verify(keys, data) {
      const signer = signerAmong(keys, signature);
      const digest = message ? undefined : await digestOf(data, fingerprint);
      if (isSelfConsistent(signature, digest)) return signer;
      throw new PqsealError(
        "bad-signature",
        "the data is not what was signed, or the signature is damaged",
      );
    },
  };
}

/**
 * A primary key is matched by the claimed fingerprint, and a subkey by the keys in the signature.
 */
export function claimOf(signature: Signature): SignerClaim {
  const fingerprint = toHex(signature.fingerprint);
  const fits = (key: AnyPublicKey): boolean =>
    chainOf(key) ? key.fingerprint === fingerprint : hasKeysOf(key, signature);
  return { format: "sare", fingerprint, fits, madeWith: (key) => hasKeysOf(key, signature) };
}

/** Picks among keys that fit. A primary key goes first, since it has the certificates. */
export function signerAmong(keys: readonly AnyPublicKey[], signature: Signature): AnyPublicKey {
  const key = keys.find(chainOf) ?? keys[0];
  if (hasKeysOf(key, signature)) return key;
  throw new PqsealError(
    "bad-signature",
    `the signature names the key ${key.fingerprint}, but was made with other keys`,
  );
}

function hasKeysOf(key: AnyPublicKey, signature: Signature): boolean {
  const keys = signingKeysOf(key);
  return keys !== undefined && sameSigningKeys(keys, signature.keys);
}

async function digestOf(data: Source, fingerprint: Uint8Array): Promise<Uint8Array> {
  const hasher = createHasher("sha3-256");
  for await (const part of data) hasher.update(part);
  hasher.update(fingerprint);
  return new Uint8Array(hasher.digest());
}
