// Detached signatures. They cover the message itself and not a digest, so it is read into memory.

import { encodeBlock } from "../../../formats/armor/encode.ts";
import { MIB, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { type ByteReader, collect, tooLarge } from "../../../formats/base/reader.ts";
import { algorithmNamed } from "../../../formats/qcrypto/algorithms.ts";
import { decodeSignature, encodeSignature } from "../../../formats/qcrypto/files.ts";
import { KYBER } from "../../../formats/qcrypto/kyber_key.ts";
import { LABELS } from "../../../formats/qcrypto/magic.ts";
import { signatureSchemeFor } from "../../crypto/legacy/signatures.ts";
import type { SignOptions } from "../options.ts";
import type { Item, StoredSignature } from "../scheme.ts";
import { bytesOf, damaged } from "./keys.ts";

const MAX_MESSAGE = 256 * MIB;

export async function sign(input: ByteReader, options: SignOptions): Promise<Uint8Array> {
  const { signer: key, signer: { publicKey } } = options;
  if (publicKey.suite === KYBER.name) {
    throw new PqsealError("unsupported", `a ${KYBER.name} key only decrypts, and cannot sign`);
  }
  if (options.attached) {
    throw new PqsealError("unsupported", "qcrypto signatures have no attached form");
  }
  if (options.comment !== undefined) {
    throw new PqsealError("unsupported", "qcrypto signatures cannot hold a comment");
  }
  const algorithm = algorithmNamed(publicKey.suite);
  const signer = await signatureSchemeFor(algorithm);
  const message = await messageOf(input);
  const secret = bytesOf(key);
  const bytes = attempt(() => signer.sign(secret, message));
  // Some damage to a secret key shows only in signatures that nobody can verify.
  if (!bytes || !attempt(() => signer.verify(bytesOf(publicKey), message, bytes))) {
    throw damaged(algorithm);
  }
  const file = encodeSignature({ algorithm, bytes });
  return options.armor ? utf8(encodeBlock(LABELS.signature, file)) : file;
}

export function readSignature(item: Item): StoredSignature {
  const { algorithm, bytes } = decodeSignature(item.bytes);
  const { name, signatureSize } = algorithm;
  return {
    algorithm: name,
    fits: (key) => key.suite === name,
    async verify(keys, data) {
      const varies = name.startsWith("Falcon");
      if (varies ? bytes.length > signatureSize : bytes.length !== signatureSize) {
        throw new PqsealError(
          "bad-signature",
          `the signature has ${bytes.length} bytes, and one of ${name} has ` +
            `${varies ? "at most " : ""}${signatureSize}`,
        );
      }
      const signer = await signatureSchemeFor(algorithm);
      const message = await messageOf(data);
      const maker = keys.find((key) => attempt(() => signer.verify(bytesOf(key), message, bytes)));
      if (maker) return maker;
      throw new PqsealError(
        "bad-signature",
        "the data is not what was signed, or the signature is damaged or was made by another key",
      );
    },
  };
}

async function messageOf(input: ByteReader): Promise<Uint8Array> {
  const what = "the data for a qcrypto signature";
  if ((input.size ?? 0) > MAX_MESSAGE) throw tooLarge(what, MAX_MESSAGE);
  return await collect(input, MAX_MESSAGE, what);
}

/** The libraries throw their own errors on bytes that are not a key or a signature. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
