// The header of a SARECRYPT file. Only the fields that feed the key and the nonce are authenticated.

import { encodeDocument, type WritableDocument } from "../base/bson.ts";
import { concat, EMPTY, MIB, utf8, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { Fields } from "../base/fields.ts";
import { type ByteReader, tooLarge } from "../base/reader.ts";
import type { Slot } from "../base/slot.ts";
import type { ScryptParameters } from "../pqseal/keys.ts";
import { algorithmFields, checkAlgorithms, ENCRYPTION, SIGNING } from "./keys.ts";
import { FILE_MAGIC } from "./magic.ts";
import { decodeSignature, encodeSignature, type Signature } from "./signature.ts";
import {
  checkAlgorithm,
  checkVersion,
  hasValue,
  ints,
  readInts,
  readScrypt,
  scryptFields,
  VERSION,
} from "./values.ts";

export interface PassphraseSlot extends ScryptParameters {
  readonly type: "passphrase";
}

export interface RecipientSlot extends Slot {
  readonly type: "recipient";
  /** The sender's X25519 key. */
  readonly dh: Uint8Array;
  readonly ciphertext: Uint8Array;
  readonly salt: Uint8Array;
}

/** What the file key comes from. */
export type SareSlot = PassphraseSlot | RecipientSlot;

export interface Header {
  readonly nonce: Uint8Array;
  readonly slot: SareSlot;
  /** Its message is the plaintext's SHA3-256. */
  readonly signature?: Signature & { readonly message: Uint8Array };
  /** Anyone can add or change one. It is read, and never written. */
  readonly comment?: string;
}

export const NONCE_SIZE = 19;
export const PIECE_SIZE = 2048;

const CIPHER = "XCHACHA20POLY1305";
const MAX_HEADER = MIB;
/** The version, and the lengths of the two documents. */
const FRAMING = 4 + 8 + 8;

export function encodeHeader({ nonce, slot, signature }: Header): Uint8Array {
  const metadata = encodeDocument(metadataFields(nonce, slot));
  const signed = signature ? encodeSignature(signature) : EMPTY;
  return concat([
    utf8(FILE_MAGIC),
    u64(FRAMING + metadata.length + signed.length),
    Uint8Array.of(VERSION, 0, 0, 0),
    u64(metadata.length),
    metadata,
    u64(signed.length),
    signed,
  ]);
}

export async function readHeader(input: ByteReader): Promise<Header> {
  const start = viewOf(await input.take(FILE_MAGIC.length + 12, "the header"));
  checkVersion(start.getUint32(FILE_MAGIC.length + 8, true));
  const length = Number(start.getBigUint64(FILE_MAGIC.length, true));
  if (length > MAX_HEADER) throw tooLarge("the header", MAX_HEADER);

  let left = length - FRAMING;
  async function section(last: boolean): Promise<Uint8Array> {
    const size = Number(viewOf(await input.take(8, "the header")).getBigUint64(0, true));
    if (size > left || (last && size < left)) {
      throw new PqsealError("malformed", "the header is damaged: its lengths do not add up");
    }
    left -= size;
    return await input.take(size, "the header");
  }

  const fields = Fields.parse(await section(false), "the header");
  checkAlgorithm(fields, "encryption_algorithm", CIPHER);
  return {
    nonce: readInts(fields, "nonce", NONCE_SIZE),
    slot: readSlot(fields),
    comment: hasValue(fields, "comment") ? fields.string("comment") : undefined,
    signature: readDigestSignature(await section(true)),
  };
}

function metadataFields(nonce: Uint8Array, slot: SareSlot): WritableDocument {
  const cipher = { encryption_algorithm: CIPHER, nonce: ints(nonce) };
  if (slot.type === "passphrase") return { ...cipher, ...scryptFields(slot) };
  return {
    ...algorithmFields(SIGNING),
    ...cipher,
    ...algorithmFields(["kem", "dh"]),
    dh_sender_public_key: ints(slot.dh),
    hkdf_algorithm: "SHA256",
    kem_ciphertext: ints(slot.ciphertext),
    kdf_salt: ints(slot.salt),
  };
}

function readSlot(fields: Fields): SareSlot {
  if (!hasValue(fields, "kem_ciphertext")) return { type: "passphrase", ...readScrypt(fields) };
  checkAlgorithms(fields, ENCRYPTION);
  // SARE uses SHA-256 whatever `hkdf_algorithm` says.
  return {
    type: "recipient",
    dh: readInts(fields, "dh_sender_public_key", 32),
    ciphertext: readInts(fields, "kem_ciphertext", 1088),
    salt: readInts(fields, "kdf_salt"),
  };
}

function readDigestSignature(bytes: Uint8Array): Header["signature"] {
  if (bytes.length === 0) return undefined;
  const { message, ...signature } = decodeSignature(bytes, "the header's signature");
  if (message?.length === 32) return { ...signature, message };
  throw new PqsealError("malformed", "the header's signature does not hold a digest of 32 bytes");
}

function u64(value: number): Uint8Array {
  const bytes = new Uint8Array(8);
  viewOf(bytes).setBigUint64(0, BigInt(value), true);
  return bytes;
}
