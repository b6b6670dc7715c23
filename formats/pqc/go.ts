// The `v1-go` encoding: big-endian, with opaque metadata (docs/pqc.md, "Encodings").

import { concat, viewOf } from "../base/bytes.ts";
import type { ByteReader } from "../base/reader.ts";
import {
  checkMetadataSize,
  checkPayloadSize,
  type GoEnvelope,
  type Head,
  PREFIX,
} from "./envelope.ts";

const FIXED_HEAD_SIZE = 19;

export function encodeGo({ algorithm, metadata }: GoEnvelope, payloadSize: number): Uint8Array {
  const start = new Uint8Array(FIXED_HEAD_SIZE), view = viewOf(start);
  start.set(PREFIX);
  view.setUint16(5, algorithm);
  view.setUint32(7, checkMetadataSize(metadata.length));
  view.setBigUint64(11, BigInt(payloadSize));
  return concat([start, metadata]);
}

export async function readGo(input: ByteReader): Promise<Head> {
  const start = await input.take(FIXED_HEAD_SIZE, "the header"), view = viewOf(start);
  const metadata = await input.take(checkMetadataSize(view.getUint32(7)), "the metadata");
  return {
    envelope: { encoding: "v1-go", algorithm: view.getUint16(5), metadata },
    payloadSize: checkPayloadSize(view.getBigUint64(11)),
    covered: concat([start, metadata]),
  };
}
