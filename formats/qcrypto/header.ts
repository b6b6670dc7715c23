// The start of an encrypted file (docs/qcrypto.md, "Encrypted files").

import { concat, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { type ByteReader, cutShort } from "../base/reader.ts";

/** Version 2, Kyber768, and the size of its ciphertext. */
const FIELDS = Uint8Array.of(2, 1, 0x04, 0x40);
const FIELDS_CRC = 0x983ff934;
const KEM_CIPHERTEXT_SIZE = 1088;
const NONCE_SIZE = 12;

export interface Header {
  readonly version: 1 | 2;
  readonly kemCiphertext: Uint8Array;
  readonly nonce: Uint8Array;
}

export function encodeHeader({ kemCiphertext, nonce }: Omit<Header, "version">): Uint8Array {
  const header = concat([FIELDS, new Uint8Array(4), kemCiphertext, nonce]);
  viewOf(header).setUint32(4, FIELDS_CRC);
  return header;
}

export async function readHeader(input: ByteReader): Promise<Header> {
  const head = await input.peek(8);
  if (head.length < 8) throw cutShort("the header");
  const version = versionOf(head);
  await input.take(version === 1 ? 4 : 8, "the header");
  const kemCiphertext = await input.take(KEM_CIPHERTEXT_SIZE, "the header");
  return { version, kemCiphertext, nonce: await input.take(NONCE_SIZE, "the header") };
}

/**
 * qcrypto has no magic, so this goes by the fields. It allows one damaged byte or a later version.
 */
export function resemblesHeader(head: Uint8Array): boolean {
  if (wrongFields(head) <= 1) return true;
  return head.length >= 8 && (storedCrc(head) === FIELDS_CRC || (head[0] < 16 && isIntact(head)));
}

function versionOf(head: Uint8Array): 1 | 2 {
  const [version, algorithm] = head;
  // Only version 2 has a CRC, so version 1 followed by one is a damaged version 2 header.
  if (wrongFields(head) === 0 && (version === 2) === (storedCrc(head) === FIELDS_CRC)) {
    return version as 1 | 2;
  }
  if (isIntact(head) && version > 2) {
    throw new PqsealError(
      "unsupported",
      `it is from a newer qcrypto: its header has version ${version}, and 1 and 2 are known`,
    );
  }
  if (isIntact(head) && algorithm !== FIELDS[1]) {
    throw new PqsealError(
      "unsupported",
      `it uses qcrypto's algorithm ${algorithm}, and only 1 (Kyber768) is known`,
    );
  }
  throw new PqsealError("malformed", "its header is damaged");
}

function wrongFields(head: Uint8Array): number {
  return FIELDS.filter((byte, i) => head[i] !== byte && !(i === 0 && head[0] === 1)).length;
}

function storedCrc(head: Uint8Array): number {
  return viewOf(head).getUint32(4);
}

/** Whether the second four bytes are zlib's CRC-32 of the first four. */
function isIntact(head: Uint8Array): boolean {
  let crc = ~viewOf(head).getUint32(0, true);
  for (let bit = 0; bit < 32; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return ~crc >>> 0 === storedCrc(head);
}
