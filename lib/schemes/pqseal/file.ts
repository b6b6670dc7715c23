// Encrypted files (docs/formats.md, "Encrypted file").

import { concat, equal, KIB, MIB, toHex } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import type { Slot } from "../../../formats/base/slot.ts";
import {
  decodeDetails,
  encodeDetails,
  encodeHeader,
  type Header,
  isPassphraseSlot,
  isRecipientSlot,
  readHeader,
} from "../../../formats/pqseal/header.ts";
import { type NativeSuite, SUITES } from "../../../formats/pqseal/keys.ts";
import { openOnce, sealOnce } from "../../crypto/aead.ts";
import { hash, hkdf, hmac } from "../../crypto/hash.ts";
import { randomBytes } from "../../crypto/random.ts";
import { damagedHeader, findFileKey, type Search, whyNoKey } from "../../keys/find_file_key.ts";
import { isPublicKey } from "../../keys/key.ts";
import { foreignKey } from "../../keys/pqseal_family.ts";
import { checkedSigner, verifyingKeyOf } from "../../keys/signer.ts";
import { checkSigner, possibleSigners } from "../../keys/trust.ts";
import type { BatchOptions } from "../../slots/passphrase_batch.ts";
import { hintsAt, passphraseUnwrapper, passphraseWrapper, slotsFor } from "../../slots/pqseal.ts";
import { wrapForAll, type Wrapper } from "../../slots/wrapper.ts";
import type { ChunkPlan, ChunkSignature } from "../../stream/plan.ts";
import type { DecryptOptions, EncryptOptions, InspectOptions, Reader } from "../options.ts";
import type { Decryption, Findings } from "../scheme.ts";
import { guessContent } from "./guess.ts";

const UNSIGNED_CHUNK = 64 * KIB;
const SIGNED_CHUNK = 4 * MIB;

export async function seal(
  _input: ByteReader,
  options: EncryptOptions,
): Promise<{ header: Uint8Array; plan: ChunkPlan }> {
  const signer = options.signer && checkedSigner(options.signer);
  const key = signer && verifyingKeyOf(signer.publicKey);
  const padded = Boolean(options.pad);
  const details = encodeDetails({
    signer: key && { fingerprint: key.fingerprint, suite: key.suite, created: new Date() },
    comment: options.comment,
    padded,
  });
  const { fileKey, slots } = await fileKeyFor(options), salt = randomBytes(32);
  const keys = deriveKeys(fileKey, salt);
  const header = {
    cipher: options.cipher ?? "ChaCha20-Poly1305",
    chunkSize: options.chunkSize ?? (signer ? SIGNED_CHUNK : UNSIGNED_CHUNK),
    salt,
    details: sealOnce(keys.details, details),
    slots,
  };
  const covered = encodeHeader(header);
  const bytes = concat([covered, hmac(keys.header, covered)]);
  const sign = signer && ((body: Uint8Array) => signer.sign("chunk", body));
  const plan = planOf(header, bytes, keys.payload, key?.suite, { sign });
  return { header: bytes, plan: { ...plan, padded } };
}

async function fileKeyFor(
  options: EncryptOptions & BatchOptions,
): Promise<{ fileKey: Uint8Array; slots: readonly Slot[] }> {
  async function make(): Promise<{ fileKey: Uint8Array; slots: Slot[] }> {
    const fileKey = randomBytes(32);
    return { fileKey, slots: await wrapForAll(wrappersOf(options), fileKey, "pqseal", options) };
  }
  if (!options.batch || options.passphrase === undefined) return await make();
  // A batch runs scrypt once. Its slot has a fixed nonce and so may seal only one file key, which
  // all the files share. Each file still gets keys of its own, derived with its own salt.
  const { fileKey, slots } = await (options.batch.written ??= make());
  return { fileKey: fileKey.slice(), slots };
}

export function wrappersOf(
  { to = [], passphrase, workFactor, onWarning }: EncryptOptions,
): Wrapper[] {
  if (passphrase !== undefined) return [passphraseWrapper(passphrase, workFactor)];
  return to.map((reader) => {
    if (!("wrap" in reader)) throw foreignKey(reader.format);
    // An age recipient is a wrapper too, and will refuse this format by itself.
    if (!reader.postQuantum && !isPublicKey(reader)) {
      onWarning?.(
        "a reader is not post-quantum, so a future quantum computer could open this file",
      );
    }
    return reader;
  });
}

export async function openSlots(
  slots: readonly Slot[],
  accepts: Search["accepts"],
  options: DecryptOptions,
): Promise<Uint8Array> {
  const isForKeys = slots.some(isRecipientSlot);
  const fit: Search["fit"] = (key) => {
    const first = key.format === "pqseal" ? slotsFor(key, slots).at(0) : undefined;
    return first && (first.hint ? "named" : "possible");
  };
  const fileKey = await findFileKey({
    format: "pqseal",
    slots,
    fit: isForKeys ? fit : undefined,
    accepts,
    whenRejected: damagedHeader,
    passphrase: passphraseUnwrapper(options),
  }, options);
  if (fileKey) return fileKey;
  if (isForKeys) throw new PqsealError("no-key", whyNoKey(options));
  throw new PqsealError(
    "unsupported",
    "it is encrypted to a kind of key that this release does not know; use a newer pqseal, or the program that made it",
  );
}

export async function open(
  input: ByteReader,
  options: DecryptOptions,
): Promise<Decryption & { plan: ChunkPlan }> {
  const { header, covered, mac } = await readHeader(input);
  const accepts = (fileKey: Uint8Array): boolean =>
    equal(mac, hmac(deriveKeys(fileKey.slice(), header.salt).header, covered));
  const keys = deriveKeys(await openSlots(header.slots, accepts, options), header.salt);
  const details = openOnce(keys.details, header.details);
  if (!details) throw damagedHeader();
  const { signer: claimed, comment, padded } = decodeDetails(details);

  const fingerprint = claimed && toHex(claimed.fingerprint);
  const claim = claimed && { format: "pqseal" as const, fingerprint };
  const signer = (await possibleSigners(claim, options)).at(0);
  if (signer && signer.suite !== claimed?.suite) {
    throw new PqsealError("bad-signature", "it names a signer, but with another suite's signature");
  }
  if (signer) checkSigner(signer, claimed?.created, options);
  const key = signer && verifyingKeyOf(signer);
  const plan = planOf(header, concat([covered, mac]), keys.payload, claimed?.suite, { key });
  const signed = signer
    ? { signer, signedAt: claimed?.created }
    : { unverifiedSigner: fingerprint };
  return { plan: { ...plan, padded }, result: { ...signed, comment, ...padded && { padded } } };
}

export async function inspect(input: ByteReader, options: InspectOptions): Promise<Findings> {
  const { header } = await readHeader(input), { cipher, chunkSize, slots } = header;
  const content = guessContent(header, await input.remaining(), chunkSize === UNSIGNED_CHUNK);
  return {
    postQuantum: slots.every(isRecipientSlot) || isPassphraseSlot(slots[0]) ? true : undefined,
    readers: slots.map((slot) => describeSlot(slot, options)),
    ...content,
    details: {
      cipher,
      chunkSize,
      workFactor: isPassphraseSlot(slots[0]) ? slots[0].log_n : undefined,
      ...content.details,
    },
  };
}

function describeSlot(slot: Slot, { known }: InspectOptions): Reader {
  if (!isRecipientSlot(slot)) return { type: slot.type === "scrypt" ? "passphrase" : slot.type };
  const key = known?.find(({ fingerprint }) => hintsAt(slot, fingerprint));
  return { type: slot.type, fingerprint: key?.fingerprint };
}

/** Wipes the file key. */
export function deriveKeys(
  fileKey: Uint8Array,
  salt: Uint8Array,
): Record<"header" | "details" | "payload", Uint8Array> {
  const [header, details, payload] = ["header", "details", "payload"]
    .map((use) => hkdf(fileKey, salt, `pqseal/1 ${use}`));
  fileKey.fill(0);
  return { header, details, payload };
}

function planOf(
  { cipher, chunkSize }: Header,
  headerBytes: Uint8Array,
  payloadKey: Uint8Array,
  suite: NativeSuite | undefined,
  means: Pick<ChunkSignature, "key" | "sign">,
): ChunkPlan {
  const signature = suite &&
    { size: SUITES[suite].signatureSize, context: hash("sha512", headerBytes), ...means };
  return { cipher, key: payloadKey, pieceSize: chunkSize, signature };
}
