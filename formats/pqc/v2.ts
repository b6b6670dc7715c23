// The `v2` encoding: little-endian, with JSON metadata (docs/pqc.md, "Encodings").

import { fromBase64, toBase64 } from "../base/base64.ts";
import { concat, utf8, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import type { ByteReader } from "../base/reader.ts";
import { quote } from "../base/text.ts";
import {
  checkEntryCount,
  checkKnownId,
  checkMetadataSize,
  checkPayloadSize,
  type Head,
  littleEndian,
  type Metadata,
  type Params,
  PREFIX,
  sortedEntries,
  type StructuredEnvelope,
} from "./envelope.ts";
import { type JsonObject, type JsonValue, parseJson } from "./json.ts";

export function encodeV2(envelope: StructuredEnvelope, payloadSize: number): Uint8Array {
  const json = metadataToJson(envelope.metadata);
  return concat([
    PREFIX,
    littleEndian(envelope.algorithm, 2),
    littleEndian(envelope.flags, 1),
    littleEndian(checkMetadataSize(json.length), 4),
    json,
    littleEndian(payloadSize, 8),
  ]);
}

export async function readV2(input: ByteReader): Promise<Head> {
  const start = await input.take(12, "the header");
  const algorithm = checkKnownId(viewOf(start).getUint16(5, true));
  const json = await input.take(
    checkMetadataSize(viewOf(start).getUint32(8, true)),
    "the metadata",
  );
  const metadata = metadataFromJson(json);
  const length = await input.take(8, "the header");
  return {
    envelope: { encoding: "v2", algorithm, flags: start[7], metadata },
    payloadSize: checkPayloadSize(viewOf(length).getBigUint64(0, true)),
    covered: concat([start, json, length]),
  };
}

/** Matches the Rust crate byte for byte: no white space, and every object's members sorted. */
export function metadataToJson(metadata: Metadata): Uint8Array {
  const { kem, signature, encryption, compression, custom } = metadata;
  const bytes = (value: Uint8Array): string => `"${toBase64(value)}"`;
  const join = (members: [string, string | undefined][]): string => {
    const present = members.filter(([, json]) => json !== undefined);
    return `{${present.map(([name, json]) => `${JSON.stringify(name)}:${json}`).join(",")}}`;
  };
  const object = (members: Record<string, string | undefined>): string =>
    join(Object.entries(members));
  const map = (params?: Params): string =>
    join(sortedEntries(params).map(([name, value]) => [name, bytes(value)]));

  return utf8(object({
    compression_params: compression && object({
      algorithm: JSON.stringify(compression.algorithm),
      level: String(compression.level),
      original_size: String(compression.originalSize),
      params: map(compression.params),
    }),
    custom: custom?.size ? map(custom) : undefined,
    encryption_params: object({
      iv: bytes(encryption.iv),
      params: map(encryption.params),
      tag: bytes(encryption.tag),
    }),
    kem_params: kem && object({
      ciphertext: bytes(kem.ciphertext),
      params: map(kem.params),
      public_key: bytes(kem.publicKey),
    }),
    signature_params: signature && object({
      params: map(signature.params),
      public_key: bytes(signature.publicKey),
      signature: bytes(signature.signature),
    }),
  }));
}

/** Forgives just what the Rust crate forgives. */
export function metadataFromJson(json: Uint8Array): Metadata {
  const root = asObject(parseJson(json));
  if (!root) throw new PqsealError("malformed", "the metadata is not a JSON object");
  const [kem, signature, encryption, compression] = [
    "kem",
    "signature",
    "encryption",
    "compression",
  ]
    .map((name) => asObject(root.get(`${name}_params`)));
  if (!encryption) throw new PqsealError("malformed", "the metadata has no encryption_params");
  const algorithm = compression?.get("algorithm");
  return {
    kem: kem && {
      publicKey: bytesIn(kem, "public_key"),
      ciphertext: bytesIn(kem, "ciphertext"),
      params: paramsIn(kem),
    },
    signature: signature && {
      publicKey: bytesIn(signature, "public_key"),
      signature: bytesIn(signature, "signature"),
      params: paramsIn(signature),
    },
    encryption: {
      iv: bytesIn(encryption, "iv"),
      tag: bytesIn(encryption, "tag"),
      params: paramsIn(encryption),
    },
    compression: compression && {
      algorithm: typeof algorithm === "string" ? algorithm : "",
      level: Number(unsignedOrZero(compression.get("level"), 8n)),
      originalSize: unsignedOrZero(compression.get("original_size"), 64n),
      params: paramsIn(compression),
    },
    custom: paramsIn(root, "custom"),
  };
}

function asObject(value?: JsonValue): JsonObject | undefined {
  return value instanceof Map ? value : undefined;
}

function unsignedOrZero(value: JsonValue | undefined, bits: bigint): bigint {
  return typeof value === "bigint" && value < 1n << bits ? value : 0n;
}

function bytesIn(object: JsonObject, name: string): Uint8Array {
  const value = object.get(name);
  const bytes = typeof value === "string" && fromBase64(value);
  if (bytes) return bytes;
  const problem = value === undefined ? "is missing" : "is not standard padded base64";
  throw new PqsealError("malformed", `the metadata's field ${quote(name)} ${problem}`);
}

function paramsIn(object: JsonObject, name = "params"): Params {
  const members = asObject(object.get(name)) ?? new Map();
  checkEntryCount(members.size);
  return new Map([...members.keys()].map((name) => [name, bytesIn(members, name)]));
}
