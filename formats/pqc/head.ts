// All that comes before an envelope's payload, in whichever encoding.

import { KIB, MIB, startsWith, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { ByteReader, cutShort } from "../base/reader.ts";
import { ALGORITHMS, type Encoding } from "./algorithms.ts";
import { encodeBincode, readBincode } from "./bincode.ts";
import {
  checkPayloadSize,
  CHECKSUM_SIZE,
  type EncodedHead,
  type Envelope,
  type Head,
  validate,
  VERSION,
} from "./envelope.ts";
import { encodeGo, readGo } from "./go.ts";
import { MAGIC } from "./magic.ts";
import { encodeV2, readV2 } from "./v2.ts";

const READERS = { "v2": readV2, "v1-bincode": readBincode, "v1-go": readGo };
const BYTES_TO_TELL_ENCODING = 13;

export function encodeHead(envelope: Envelope, payloadSize: number): EncodedHead {
  validate(envelope);
  checkPayloadSize(payloadSize);
  if (envelope.encoding === "v1-bincode") return encodeBincode(envelope, payloadSize);
  const bytes = envelope.encoding === "v1-go"
    ? encodeGo(envelope, payloadSize)
    : encodeV2(envelope, payloadSize);
  return { bytes, covered: bytes };
}

/** Reads up to the payload. Nothing in the result can be relied on until the checksum holds. */
export async function readHead(input: ByteReader): Promise<Head> {
  const head = await READERS[await encodingOf(input)](input);
  validate(head.envelope);
  return head;
}

/**
 * Tells the encoding from the first bytes, since a stream has no known size. In `v1-go`, bytes 11
 * and 12 are the top of the payload's length and so zero, while in `v2` byte 12 starts the JSON.
 * `v1-bincode` starts with an index that is smaller than any id of `v2`. Only the two `v1`
 * encodings can start alike, and a trial parse tells them apart.
 */
async function encodingOf(input: ByteReader): Promise<Encoding> {
  const start = await input.peek(BYTES_TO_TELL_ENCODING);
  if (start.length < BYTES_TO_TELL_ENCODING) throw cutShort("the header");
  if (!startsWith(start, MAGIC)) throw new PqsealError("malformed", "it is not an envelope");
  if (start[4] !== VERSION) {
    throw new PqsealError(
      start[4] > VERSION ? "unsupported" : "malformed",
      `it is an envelope of version ${start[4]}, and this release reads version ${VERSION}`,
    );
  }
  const mayBeBincode = viewOf(start).getUint32(5, true) < ALGORITHMS.length;
  const mayBeGo = start[11] === 0 && start[12] === 0;
  if (mayBeBincode && (!mayBeGo || await fitsBincode(input))) return "v1-bincode";
  return mayBeGo ? "v1-go" : "v2";
}

/** A trial that consumes nothing. Nearly every `v1-go` file fails it at the first length. */
async function fitsBincode(input: ByteReader): Promise<boolean> {
  let broken = false;
  async function* ahead(): AsyncGenerator<Uint8Array> {
    for (let seen = 0;;) {
      const bytes = await input.peek(Math.max(2 * seen, KIB)).catch((error) => {
        broken = true;
        throw error;
      });
      if (bytes.length === seen) return;
      yield bytes.subarray(seen);
      seen = bytes.length;
    }
  }
  const trial = new ByteReader(ahead());
  try {
    const { envelope, payloadSize } = await readBincode(trial);
    validate(envelope);
    const size = trial.position + payloadSize + CHECKSUM_SIZE;
    if (input.size !== undefined) return input.size - input.position === size;
    // Zeros also parse, as an envelope with no payload, so a short one must end where it says.
    return payloadSize > MIB || await endsAfter(trial, payloadSize + CHECKSUM_SIZE);
  } catch (error) {
    // A failure of the input itself says nothing about the encoding.
    if (broken || !(error instanceof PqsealError)) throw error;
    return false;
  }
}

async function endsAfter(input: ByteReader, count: number): Promise<boolean> {
  return (await input.peek(count + 1)).length === count;
}
