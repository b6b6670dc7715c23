// SARE's signature document: in a file of its own, around a certificate, or in a file's header.

import { encodeDocument } from "../base/bson.ts";
import { concat, startsWith, utf8, viewOf } from "../base/bytes.ts";
import { Fields } from "../base/fields.ts";
import { cutShort } from "../base/reader.ts";
import { pairFields, readPair, SIGNING, type SigningKeys } from "./keys.ts";
import { SIGNATURE_MAGIC } from "./magic.ts";
import { checkVersion, hasValue, ints, readInts, VERSION } from "./values.ts";

/** Nothing in it is verified. */
export interface Signature {
  readonly keys: SigningKeys;
  /** Present if it is attached. */
  readonly message?: Uint8Array;
  readonly ec: Uint8Array;
  readonly pq: Uint8Array;
  /** The signer's, unproven: it also covers the encryption subkey, which the signature lacks. */
  readonly fingerprint: Uint8Array;
  /** Whether the document has unknown fields, which SARE passes over and nobody has signed. */
  readonly hasUnknownFields?: boolean;
}

const PREFIX = concat([utf8(SIGNATURE_MAGIC), Uint8Array.of(VERSION, 0, 0, 0)]);

export function encodeSignature({ keys, message, ec, pq, fingerprint }: Signature): Uint8Array {
  return encodeDocument({
    ...pairFields(SIGNING, keys),
    message: message ? ints(message) : null,
    ec_signature: ints(ec),
    pq_signature: ints(pq),
    fullchain_fingerprint: ints(fingerprint),
  });
}

/** The form of a binary signature file and of a certificate. */
export function encodePrefixed(signature: Signature): Uint8Array {
  return concat([PREFIX, encodeSignature(signature)]);
}

/**
 * Reads the document with its prefix or without. A bare document cannot be taken for a prefixed
 * one, since the magic, read as a BSON length, would be over 1 GB.
 */
export function decodeSignature(bytes: Uint8Array, what = "the signature"): Signature {
  if (startsWith(bytes, SIGNATURE_MAGIC)) {
    if (bytes.length < PREFIX.length) throw cutShort(what);
    checkVersion(viewOf(bytes).getUint32(SIGNATURE_MAGIC.length, true));
    bytes = bytes.subarray(PREFIX.length);
  }
  const fields = Fields.parse(bytes, what);
  return {
    keys: readPair(SIGNING, fields),
    message: hasValue(fields, "message") ? readInts(fields, "message") : undefined,
    ec: readInts(fields, "ec_signature", 64),
    pq: readInts(fields, "pq_signature", 3293),
    fingerprint: readInts(fields, "fullchain_fingerprint", 32),
    hasUnknownFields: fields.hasUnread,
  };
}
