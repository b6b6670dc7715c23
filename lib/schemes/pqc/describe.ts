// An envelope's fields as `inspect` shows them.

import { toHex } from "../../../formats/base/bytes.ts";
import { findAlgorithm, showId } from "../../../formats/pqc/algorithms.ts";
import {
  type Envelope,
  FLAGS,
  type Metadata,
  type Params,
  sortedEntries,
  VERSION,
} from "../../../formats/pqc/envelope.ts";
import type { Report } from "../options.ts";

type Details = Report["details"];

export function describe(envelope: Envelope): Details {
  const { encoding, algorithm } = envelope;
  const common = {
    encoding,
    version: VERSION,
    algorithmId: showId(algorithm),
    algorithm: findAlgorithm(algorithm, encoding)?.displayName,
  };
  if (encoding === "v1-go") return { ...common, metadata: toHex(envelope.metadata) };
  return { ...common, flags: flagNames(envelope.flags), ...sections(envelope.metadata) };
}

/** A bit that has no name is given in hex. */
function flagNames(flags: number): string[] {
  const names = new Map<number, string>(Object.entries(FLAGS).map(([name, bit]) => [bit, name]));
  return Array.from({ length: 8 }, (_, i) => 1 << i)
    .filter((bit) => flags & bit)
    .map((bit) => names.get(bit) ?? `0x${bit.toString(16)}`);
}

function sections({ kem, signature, encryption, compression, custom }: Metadata): Details {
  return {
    kem: kem && {
      publicKey: toHex(kem.publicKey),
      ciphertext: toHex(kem.ciphertext),
      params: inHex(kem.params),
    },
    signature: signature && {
      publicKey: toHex(signature.publicKey),
      signature: toHex(signature.signature),
      params: inHex(signature.params),
    },
    encryption: {
      iv: toHex(encryption.iv),
      tag: toHex(encryption.tag),
      params: inHex(encryption.params),
    },
    compression: compression && {
      algorithm: compression.algorithm,
      level: compression.level,
      // As text, because it can exceed what a JSON number holds exactly.
      originalSize: String(compression.originalSize),
      params: inHex(compression.params),
    },
    custom: inHex(custom),
  };
}

function inHex(params?: Params): Details {
  return Object.fromEntries(sortedEntries(params).map(([name, value]) => [name, toHex(value)]));
}
