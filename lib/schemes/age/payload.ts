// From the file key to the header's MAC and the payload's chunks (c2sp.org/age, "Payload").

import {
  encodeHeader,
  FILE_KEY_SIZE,
  type Header,
  type KnownStanza,
  PAYLOAD_NONCE_SIZE,
} from "../../../formats/age/header.ts";
import { EMPTY, equal, KIB } from "../../../formats/bytes.ts";
import { PqsealError } from "../../../formats/error.ts";
import { hkdf, hmac } from "../../crypto/hash.ts";
import { randomBytes } from "../../crypto/random.ts";
import type { ChunkPlan } from "../../stream/plan.ts";
import { spend } from "./stanzas.ts";

export const GEOMETRY = { pieceSize: 64 * KIB, fullLast: true };

/** Makes a file key, and the header that holds what `wrap` makes of it. */
export async function sealHeader(
  wrap: (fileKey: Uint8Array) => KnownStanza[] | Promise<KnownStanza[]>,
): Promise<{ header: Uint8Array; plan: ChunkPlan }> {
  const fileKey = randomBytes(FILE_KEY_SIZE), nonce = randomBytes(PAYLOAD_NONCE_SIZE);
  try {
    const header = encodeHeader(await wrap(fileKey), (covered) => macOf(fileKey, covered), nonce);
    return { header, plan: planOf(fileKey, nonce) };
  } finally {
    fileKey.fill(0);
  }
}

/** Checks the header's MAC, and wipes the file key. */
export function openHeader({ covered, mac, nonce }: Header, fileKey: Uint8Array): ChunkPlan {
  return spend(fileKey, () => {
    if (equal(mac, macOf(fileKey, covered))) return planOf(fileKey, nonce);
    throw new PqsealError("tampered", "its header was damaged or changed");
  });
}

function macOf(fileKey: Uint8Array, covered: Uint8Array): Uint8Array {
  return spend(hkdf(fileKey, EMPTY, "header"), (key) => hmac(key, covered));
}

function planOf(fileKey: Uint8Array, nonce: Uint8Array): ChunkPlan {
  return { ...GEOMETRY, cipher: "ChaCha20-Poly1305", key: hkdf(fileKey, nonce, "payload") };
}
