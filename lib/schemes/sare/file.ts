// SARECRYPT files (docs/sare.md, "Encrypted files").

import { EMPTY, equal, toHex } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { type ByteReader, cutShort, type Source } from "../../../formats/base/reader.ts";
import {
  encodeHeader,
  type Header,
  NONCE_SIZE,
  PIECE_SIZE,
  readHeader,
} from "../../../formats/sare/header.ts";
import { ALGORITHMS } from "../../../formats/sare/values.ts";
import { TAG_SIZE } from "../../crypto/aead.ts";
import { createHasher, hash } from "../../crypto/hash.ts";
import { reduceXChaCha } from "../../crypto/legacy/xchacha.ts";
import type { Hasher } from "../../crypto/native.ts";
import { randomBytes } from "../../crypto/random.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { isSelfConsistent, signAttached } from "../../keys/sare_family.ts";
import { checkSigner, possibleSigners } from "../../keys/trust.ts";
import { ChunkCipher, missingChunks } from "../../stream/chunk_cipher.ts";
import { openChunks, sealChunks } from "../../stream/chunks.ts";
import type { Hold } from "../../stream/hold.ts";
import { type ChunkPlan, plainSize } from "../../stream/plan.ts";
import type { DecryptOptions, EncryptOptions } from "../options.ts";
import type { Decryption, Encryption, Findings } from "../scheme.ts";
import { secretOf } from "./keys.ts";
import { claimOf, signerAmong } from "./signature.ts";
import { makeSlot, openSlot } from "./slot.ts";

const CHUNK_SIZE = PIECE_SIZE + TAG_SIZE;

const NO_DATA = "it holds no data: SARE 0.1.1 leaves the content out when it encrypts for a " +
  "recipient, and no program can recover it; keep the original, or ask the sender for it";

export async function seal(
  input: ByteReader,
  options: EncryptOptions,
  hold: Hold,
): Promise<Encryption> {
  const signer = options.signer && secretOf(options.signer);
  const { slot, fileKey } = await makeSlot(options);
  const nonce = randomBytes(NONCE_SIZE);
  const plan = planOf(fileKey, nonce);
  // Whether SARE can open the file shows in the first 2048 bytes, so this works for a stream too.
  const { length } = await input.peek(PIECE_SIZE);
  if (length === PIECE_SIZE || length + TAG_SIZE === PIECE_SIZE) {
    options.onWarning?.(
      "SARE 0.1.1 cannot decrypt data of 2048 bytes or more, or of exactly 2032, so it cannot " +
        "open this file; pqseal can",
    );
  }
  if (!signer) return { header: encodeHeader({ nonce, slot }), plan };

  options.onWarning?.(
    "a signed SARE file shows its signer and the plaintext's SHA3-256 unencrypted, so anyone can " +
      "test a guess at its content",
  );
  const hasher = createHasher("sha3-256");
  const held = await hold(hashed(input, hasher));
  const signature = signAttached(signer.seed, signer.fingerprint, new Uint8Array(hasher.digest()));
  async function* file(): AsyncGenerator<Uint8Array> {
    yield encodeHeader({ nonce, slot, signature });
    yield* sealChunks(held.read(), plan);
  }
  return { file: file() };
}

export async function open(input: ByteReader, options: DecryptOptions): Promise<Decryption> {
  const header = await readHeader(input);
  const { length } = await input.peek(TAG_SIZE + 1);
  if (length < TAG_SIZE) throw length === 0 ? missingChunks(0) : cutShort("chunk 1");
  if (lostItsData(header, length)) throw new PqsealError("malformed", NO_DATA);

  const signer = await signerOf(header, options);
  const accepts = (key: Uint8Array) => opensPayload(planOf(key.slice(), header.nonce), input);
  const plan = planOf(await openSlot(header.slot, accepts, options), header.nonce);
  const { signature, comment } = header;
  // The comment is not authenticated, so it is left out of the result, where it would be trusted.
  if (comment) options.onWarning?.("its header has a comment that anyone could have put there");
  if (!signature) return { plan, result: {} };
  return {
    provisional: matching(openChunks(input, plan), signature.message),
    result: signer ? { signer } : { unverifiedSigner: toHex(signature.fingerprint) },
  };
}

export async function inspect(input: ByteReader): Promise<Findings> {
  const header = await readHeader(input);
  const { slot, signature, comment } = header;
  const payload = await input.remaining();
  const cost = slot.type === "passphrase" ? slot : undefined;
  return {
    postQuantum: true,
    readers: [{ type: cost ? "passphrase" : `${ALGORITHMS.kem}-${ALGORITHMS.dh}` }],
    signed: signature !== undefined,
    plaintextSize: plainSize({ pieceSize: PIECE_SIZE }, payload),
    details: {
      cipher: "XChaCha20-Poly1305",
      chunkSize: PIECE_SIZE,
      scrypt: cost && { logN: cost.logN, r: cost.r, p: cost.p },
      claimedSigner: signature && toHex(signature.fingerprint),
      claimedDigest: signature && toHex(signature.message),
      unauthenticatedComment: comment,
      problem: lostItsData(header, payload) ? NO_DATA : undefined,
    },
  };
}

/** Detects SARE 0.1.1's bug: the header signs some data, but the payload is empty (only a tag). */
function lostItsData({ slot, signature }: Header, payload: number): boolean {
  return slot.type === "recipient" && payload === TAG_SIZE && signature !== undefined &&
    !equal(signature.message, hash("sha3-256", EMPTY));
}

/** The known key that signed the header's digest, if there is one. */
async function signerOf(
  { signature }: Header,
  options: DecryptOptions,
): Promise<AnyPublicKey | undefined> {
  if (signature && !isSelfConsistent(signature)) {
    throw new PqsealError("bad-signature", "the signature in its header was damaged or changed");
  }
  const keys = await possibleSigners(signature && claimOf(signature), options);
  if (!signature || keys.length === 0) return undefined;
  const signer = signerAmong(keys, signature);
  checkSigner(signer, undefined, options);
  return signer;
}

/**
 * The header has no check value, so a key is tried on the payload. It is tried past a damaged first
 * chunk and an added line end too, so that those are not blamed on the key.
 */
async function opensPayload(plan: ChunkPlan, input: ByteReader): Promise<boolean> {
  const cipher = await ChunkCipher.create(plan);
  const scratch = new Uint8Array(CHUNK_SIZE);
  async function opens(index: number, chunk: Uint8Array): Promise<boolean> {
    try {
      await cipher.open(index, chunk, scratch);
      return true;
    } catch (error) {
      if (error instanceof PqsealError) return false;
      throw error;
    } finally {
      scratch.fill(0);
    }
  }
  const first = await input.peek(CHUNK_SIZE);
  for (const extra of [0, 1, 2]) {
    if (await opens(0, first.subarray(0, first.length - extra))) return true;
  }
  return await opens(1, (await input.peek(2 * CHUNK_SIZE)).subarray(CHUNK_SIZE));
}

/** Wipes the file key. */
function planOf(fileKey: Uint8Array, nonce: Uint8Array): ChunkPlan {
  const reduced = reduceXChaCha(fileKey, nonce);
  fileKey.fill(0);
  return { cipher: "ChaCha20-Poly1305", pieceSize: PIECE_SIZE, ...reduced };
}

async function* hashed(source: Source, hasher: Hasher): AsyncGenerator<Uint8Array> {
  for await (const part of source) {
    hasher.update(part);
    yield part;
  }
}

async function* matching(plaintext: Source, digest: Uint8Array): AsyncGenerator<Uint8Array> {
  const hasher = createHasher("sha3-256");
  yield* hashed(plaintext, hasher);
  if (equal(hasher.digest(), digest)) return;
  throw new PqsealError("bad-signature", "its content is not what its header's signature is for");
}
