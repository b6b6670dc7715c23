import type { Cipher } from "../../formats/pqseal/header.ts";
import { TAG_SIZE } from "../crypto/aead.ts";
import type { SignatureKey } from "../crypto/hybrid_signature.ts";

/** How a format cuts its plaintext. */
export interface ChunkLayout {
  /** Plaintext bytes in every chunk but the last. */
  readonly pieceSize: number;
  /** If set, the last piece may be full, and is empty only in an empty file. Else it is short. */
  readonly fullLast?: boolean;
  readonly signature?: { readonly size: number };
}

/** All that it takes to seal or open a file's chunks. All but `sign` can be sent to a worker. */
export interface ChunkPlan extends ChunkLayout {
  readonly cipher: Cipher;
  readonly key: Uint8Array;
  /** A nonce is this, a big-endian counter that fills it to 11 bytes, and a flag for the last. */
  readonly noncePrefix?: Uint8Array;
  /** Present if a signature follows each piece inside its chunk. */
  readonly signature?: ChunkSignature;
  /** Whether the pieces hold padding after the data. The sizes in this file all include it. */
  readonly padded?: boolean;
}

export interface ChunkSignature {
  readonly size: number;
  /** Binds each signature to the header. */
  readonly context: Uint8Array;
  /** The public key, for opening. Without one, the signatures are dropped unchecked. */
  readonly key?: SignatureKey;
  /** For sealing. A worker gets one that asks the main thread, and so never holds the secret. */
  sign?(body: Uint8Array): Promise<Uint8Array>;
}

/** What a chunk adds to its piece. */
export function overheadOf(layout: ChunkLayout): number {
  return TAG_SIZE + (layout.signature?.size ?? 0);
}

/** The size of every chunk but the last. */
export function chunkSizeOf(layout: ChunkLayout): number {
  return layout.pieceSize + overheadOf(layout);
}

/** How many chunks a plaintext of `size` bytes becomes. */
export function chunksToSeal({ pieceSize, fullLast }: ChunkLayout, size: number): number {
  return fullLast ? Math.max(Math.ceil(size / pieceSize), 1) : Math.floor(size / pieceSize) + 1;
}

/** How many chunks a payload of `size` bytes holds, counting one that is cut or missing. */
export function chunksToOpen(layout: ChunkLayout, size: number): number {
  return Math.max(Math.ceil(size / chunkSizeOf(layout)), 1);
}

export function sealedSize(layout: ChunkLayout, plainSize: number): number {
  return plainSize + chunksToSeal(layout, plainSize) * overheadOf(layout);
}

/** The plaintext's size, or `undefined` if no whole payload is `size` bytes long. */
export function plainSize(layout: ChunkLayout, size: number): number | undefined {
  const plain = size - chunksToOpen(layout, size) * overheadOf(layout);
  return plain >= 0 && sealedSize(layout, plain) === size ? plain : undefined;
}
