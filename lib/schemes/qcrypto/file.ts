// Encrypted files (docs/qcrypto.md, "Encrypted files").

import { EMPTY, MIB } from "../../../formats/bytes.ts";
import { PqsealError } from "../../../formats/error.ts";
import { encodeHeader, readHeader } from "../../../formats/qcrypto/header.ts";
import { KYBER } from "../../../formats/qcrypto/kyber_key.ts";
import type { ByteReader, Source } from "../../../formats/reader.ts";
import { NONCE_SIZE, TAG_SIZE } from "../../crypto/aead.ts";
import { hkdf } from "../../crypto/hash.ts";
import { kyberDecapsulateIfMeant, kyberEncapsulate } from "../../crypto/kyber.ts";
import { randomBytes } from "../../crypto/random.ts";
import { type AnyPublicKey, candidates } from "../../identity/key.ts";
import { possibleSigners } from "../../identity/trust.ts";
import type { Hold } from "../../stream/hold.ts";
import type { DecryptOptions, EncryptOptions } from "../options.ts";
import type { Findings } from "../scheme.ts";
import { checkLength, MAX_PLAINTEXT, openGcm, sealGcm } from "./gcm.ts";
import { bytesOf } from "./keys.ts";

export const DEFAULT_BUFFER_SIZE = MIB;

export async function* sealFile(
  input: ByteReader,
  recipient: Uint8Array,
  hold: Hold,
  bufferSize: number = DEFAULT_BUFFER_SIZE,
): AsyncGenerator<Uint8Array> {
  const { ciphertext, sharedSecret } = kyberEncapsulate(recipient);
  const nonce = randomBytes(NONCE_SIZE);
  let header: Uint8Array | undefined = encodeHeader({ kemCiphertext: ciphertext, nonce });
  // The header waits, so that an input that cannot be read fails before there is any output.
  for await (
    const part of sealGcm(input, { key: fileKey(sharedSecret), nonce, bufferSize, hold })
  ) {
    if (header) yield header;
    header = undefined;
    yield part;
  }
}

/** The bytes of the one key that a file can be for. */
export function recipientOf({ to = [] }: Pick<EncryptOptions, "to">): Uint8Array {
  if (to.length !== 1) {
    throw new PqsealError(
      "unsupported",
      `a qcrypto file has one recipient, and ${to.length} were given; encrypt once for each`,
    );
  }
  if (isKyber(to[0])) return bytesOf(to[0]);
  const { format, suite } = to[0];
  const found = format === "qcrypto" ? `a ${suite} key, which only verifies` : `a key of ${format}`;
  throw new PqsealError(
    "unsupported",
    `the recipient is ${found}, and a qcrypto file needs a ${KYBER.name} key`,
  );
}

/** Finds the key, and gives plaintext that is authentic only if it ends without an error. */
export async function openFile(
  input: ByteReader,
  options: DecryptOptions,
  hold: Hold,
): Promise<Source> {
  const { kemCiphertext, nonce } = await readHeader(input);
  if (input.size !== undefined) checkLength(input.size - input.position - TAG_SIZE);
  await possibleSigners(undefined, options);
  let tried = 0;
  for await (const key of candidates(options.keys, isKyber)) {
    const secret = kyberDecapsulateIfMeant(kemCiphertext, bytesOf(key));
    if (secret) {
      return openGcm(input, { key: fileKey(secret), nonce, bufferSize: DEFAULT_BUFFER_SIZE, hold });
    }
    tried++;
  }
  throw new PqsealError(
    "no-key",
    tried === 0
      ? `it is for a qcrypto ${KYBER.name} key, and there is none to try`
      : `it was encrypted for another key than ${tried === 1 ? "the one" : `the ${tried}`} ` +
        "tried, or the encapsulated key in its header is damaged",
  );
}

export async function inspect(input: ByteReader): Promise<Findings> {
  const { version } = await readHeader(input);
  const size = await input.remaining() - TAG_SIZE;
  return {
    postQuantum: true,
    readers: [{ type: KYBER.name }],
    signed: false,
    plaintextSize: size >= 0 && size <= MAX_PLAINTEXT ? size : undefined,
    details: { version, cipher: "AES-256-GCM" },
  };
}

function isKyber({ format, suite }: AnyPublicKey): boolean {
  return format === "qcrypto" && suite === KYBER.name;
}

function fileKey(sharedSecret: Uint8Array): Uint8Array {
  try {
    return hkdf(sharedSecret, EMPTY, "qcrypto-hybrid-v1");
  } finally {
    sharedSecret.fill(0);
  }
}
