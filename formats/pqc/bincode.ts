// The `v1-bincode` encoding (docs/pqc.md, "Encodings"). Its checksum is not over the file, but over
// the same values laid out a second way.

import { concat, EMPTY, utf8, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import type { ByteReader } from "../base/reader.ts";
import { decodeUtf8 } from "../base/text.ts";
import { ALGORITHMS } from "./algorithms.ts";
import {
  checkEntryCount,
  checkMetadataSize,
  checkPayloadSize,
  type EncodedHead,
  type Head,
  littleEndian,
  type Metadata,
  type Params,
  PREFIX,
  sortedEntries,
  type StructuredEnvelope,
} from "./envelope.ts";

export function encodeBincode(envelope: StructuredEnvelope, payloadSize: number): EncodedHead {
  const metadata = layOut(envelope.metadata, "file");
  checkMetadataSize(metadata.length);
  const bytes = concat([
    PREFIX,
    littleEndian(ALGORITHMS.findIndex(({ id }) => id === envelope.algorithm), 4),
    littleEndian(envelope.flags, 1),
    metadata,
    littleEndian(payloadSize, 8),
  ]);
  return { bytes, covered: coveredBy(envelope, payloadSize) };
}

/** The caller has seen that the algorithm's position is in range. */
export async function readBincode(input: ByteReader): Promise<Head> {
  const start = await input.take(10, "the header");
  const envelope: StructuredEnvelope = {
    encoding: "v1-bincode",
    algorithm: ALGORITHMS[viewOf(start).getUint32(5, true)].id,
    flags: start[9],
    metadata: await readMetadata(input),
  };
  const length = await input.take(8, "the header");
  const payloadSize = checkPayloadSize(viewOf(length).getBigUint64(0, true));
  return { envelope, payloadSize, covered: coveredBy(envelope, payloadSize) };
}

function coveredBy(envelope: StructuredEnvelope, payloadSize: number): Uint8Array {
  return concat([
    PREFIX,
    littleEndian(envelope.algorithm, 2),
    littleEndian(envelope.flags, 1),
    layOut(envelope.metadata, "checksum"),
    littleEndian(payloadSize, 8),
  ]);
}

/** For the checksum, lengths have four bytes, not eight, and compression's params are left out. */
function layOut(metadata: Metadata, use: "file" | "checksum"): Uint8Array {
  const { kem, signature, encryption, compression, custom } = metadata;
  const count = (value: number): Uint8Array => littleEndian(value, use === "file" ? 8 : 4);
  const fields = (...values: Uint8Array[]): Uint8Array =>
    concat(values.flatMap((value) => [count(value.length), value]));
  const option = (parts?: Uint8Array[]): Uint8Array =>
    concat([Uint8Array.of(parts ? 1 : 0), ...parts ?? []]);
  const map = (params?: Params): Uint8Array =>
    concat([
      count(params?.size ?? 0),
      ...sortedEntries(params).map(([name, value]) => fields(utf8(name), value)),
    ]);

  return concat([
    option(kem && [fields(kem.publicKey, kem.ciphertext), map(kem.params)]),
    option(signature && [fields(signature.publicKey, signature.signature), map(signature.params)]),
    fields(encryption.iv, encryption.tag),
    map(encryption.params),
    option(
      compression && [
        fields(utf8(compression.algorithm)),
        littleEndian(compression.level, 1),
        littleEndian(compression.originalSize, 8),
        use === "file" ? map(compression.params) : EMPTY,
      ],
    ),
    map(custom),
  ]);
}

async function readMetadata(input: ByteReader): Promise<Metadata> {
  const start = input.position;

  function take(size: bigint): Promise<Uint8Array> {
    checkMetadataSize(BigInt(input.position - start) + size);
    return input.take(Number(size), "the metadata");
  }
  const u8 = async (): Promise<number> => (await take(1n))[0];
  const u64 = async (): Promise<bigint> => viewOf(await take(8n)).getBigUint64(0, true);
  const bytes = async (): Promise<Uint8Array> => await take(await u64());

  async function text(): Promise<string> {
    const decoded = decodeUtf8(await bytes());
    if (decoded !== undefined) return decoded;
    throw new PqsealError("malformed", "a name in the metadata is not UTF-8");
  }

  async function map(): Promise<Params> {
    const count = await u64(), params = new Map<string, Uint8Array>();
    checkEntryCount(count);
    for (let i = 0; i < count; i++) params.set(await text(), await bytes());
    return params;
  }

  async function present(section: string): Promise<boolean> {
    const tag = await u8();
    if (tag <= 1) return tag === 1;
    throw new PqsealError("malformed", `the ${section} section is marked ${tag}, not 0 or 1`);
  }

  return {
    kem: await present("KEM")
      ? { publicKey: await bytes(), ciphertext: await bytes(), params: await map() }
      : undefined,
    signature: await present("signature")
      ? { publicKey: await bytes(), signature: await bytes(), params: await map() }
      : undefined,
    encryption: { iv: await bytes(), tag: await bytes(), params: await map() },
    compression: await present("compression")
      ? {
        algorithm: await text(),
        level: await u8(),
        originalSize: await u64(),
        params: await map(),
      }
      : undefined,
    custom: await map(),
  };
}
