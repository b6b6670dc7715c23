// Encrypted files (docs/qcrypto.md, "Encrypted files").

import { MIB } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { ByteReader, Source } from "../../../formats/base/reader.ts";
import { encodeHeader, readHeader } from "../../../formats/qcrypto/header.ts";
import { KYBER } from "../../../formats/qcrypto/kyber_key.ts";
import { NONCE_SIZE, TAG_SIZE } from "../../crypto/aead.ts";
import { kyberEncapsulate } from "../../crypto/legacy/kyber.ts";
import { randomBytes } from "../../crypto/random.ts";
import { findFileKey } from "../../keys/find_file_key.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { possibleSigners } from "../../keys/trust.ts";
import type { Hold } from "../../stream/hold.ts";
import type { DecryptOptions, EncryptOptions } from "../options.ts";
import type { Findings } from "../scheme.ts";
import { checkLength, MAX_PLAINTEXT, openGcm, sealGcm } from "./gcm.ts";
import { bytesOf, fileKeyOf } from "./keys.ts";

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
    const part of sealGcm(input, { key: fileKeyOf(sharedSecret), nonce, bufferSize, hold })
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
  const key = to[0] as AnyPublicKey, { format, suite } = key;
  if (isKyber(key)) return bytesOf(key);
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
  const key = await findFileKey({
    format: "qcrypto",
    slots: [{ type: KYBER.name, ciphertext: kemCiphertext }],
    fit: (key) => isKyber(key) ? "possible" : undefined,
    onTry: ({ publicKey }) => tried += Number(publicKey !== undefined && isKyber(publicKey)),
  }, options);
  if (key) return openGcm(input, { key, nonce, bufferSize: DEFAULT_BUFFER_SIZE, hold });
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
