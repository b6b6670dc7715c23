// From the file key to the header's MAC and the payload's chunks (c2sp.org/age, "Payload").

import {
  encodeHeader,
  FILE_KEY_SIZE,
  type Header,
  PAYLOAD_NONCE_SIZE,
} from "../../../formats/age/header.ts";
import { EMPTY, equal, KIB } from "../../../formats/base/bytes.ts";
import { hkdf, hmac } from "../../crypto/hash.ts";
import { randomBytes } from "../../crypto/random.ts";
import { useAndWipe } from "../../crypto/wipe.ts";
import { damagedHeader } from "../../keys/find_file_key.ts";
import { wrapForAll, type Wrapper } from "../../slots/wrapper.ts";
import type { ChunkPlan } from "../../stream/plan.ts";

export const LAYOUT = { pieceSize: 64 * KIB, fullLast: true };

/** Makes a file key, and the header that gives it to each reader. */
export async function sealHeader(
  readers: readonly Wrapper[],
): Promise<{ header: Uint8Array; plan: ChunkPlan }> {
  const fileKey = randomBytes(FILE_KEY_SIZE), nonce = randomBytes(PAYLOAD_NONCE_SIZE);
  const slots = await wrapForAll(readers, fileKey, "age", {});
  return useAndWipe(fileKey, () => ({
    header: encodeHeader(slots, (covered) => macOf(fileKey, covered), nonce),
    plan: planOf(fileKey, nonce),
  }));
}

/** Checks the header's MAC, and wipes the file key. */
export function openHeader(header: Header, fileKey: Uint8Array): ChunkPlan {
  return useAndWipe(fileKey, () => {
    if (macHolds(header, fileKey)) return planOf(fileKey, header.nonce);
    throw damagedHeader();
  });
}

export function macHolds({ covered, mac }: Header, fileKey: Uint8Array): boolean {
  return equal(mac, macOf(fileKey, covered));
}

export function macOf(fileKey: Uint8Array, covered: Uint8Array): Uint8Array {
  return useAndWipe(hkdf(fileKey, EMPTY, "header"), (key) => hmac(key, covered));
}

function planOf(fileKey: Uint8Array, nonce: Uint8Array): ChunkPlan {
  return { ...LAYOUT, cipher: "ChaCha20-Poly1305", key: hkdf(fileKey, nonce, "payload") };
}
