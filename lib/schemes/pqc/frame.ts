// Puts an envelope's head and checksum around a payload, and takes them off. The payload's pieces
// pass through uncopied.

import { equal, showSize } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { type ByteReader, cutShort, type Source } from "../../../formats/base/reader.ts";
import { CHECKSUM_SIZE, type Envelope } from "../../../formats/pqc/envelope.ts";
import { encodeHead, readHead } from "../../../formats/pqc/head.ts";
import { createHasher } from "../../crypto/hash.ts";
import type { Hold } from "../../stream/hold.ts";

/** An envelope whose head was read. */
export interface Unframing {
  readonly envelope: Envelope;
  readonly payloadSize: number;
  /** Nobody may see these bytes unless this source ends without an error. */
  readonly provisional: Source;
  /** Absent until `provisional` has got that far. */
  checksum(): Checksum | undefined;
}

interface Checksum {
  readonly stored: Uint8Array;
  readonly holds: boolean;
}

/** The whole file. Its head states the payload's size, so a payload of unknown size is held first. */
export async function* frame(
  envelope: Envelope,
  payload: Source,
  size: number | undefined,
  hold: Hold,
): AsyncGenerator<Uint8Array> {
  // Made even if the size is still to come, so that a bad envelope is refused before any input.
  let head = encodeHead(envelope, size ?? 0);
  if (size === undefined) {
    const held = await hold(payload);
    [payload, size] = [held.read(), held.size];
    head = encodeHead(envelope, size);
  }
  const hasher = createHasher("sha256", head.covered.length + size);
  hasher.update(head.covered);
  yield head.bytes;
  let left = size;
  for await (const piece of payload) {
    if ((left -= piece.length) < 0) throw wrongSize("longer");
    hasher.update(piece);
    yield piece;
  }
  if (left > 0) throw wrongSize("shorter");
  yield new Uint8Array(hasher.digest());
}

export async function unframe(input: ByteReader): Promise<Unframing> {
  const { envelope, payloadSize, covered } = await readHead(input);
  let checksum: Checksum | undefined;

  async function* provisional(): AsyncGenerator<Uint8Array> {
    // With a known size, a truncated file is refused before its payload is read.
    if (input.size !== undefined && input.size - input.position < payloadSize) {
      throw cutShort(`the payload of ${showSize(payloadSize)}`);
    }
    const hasher = createHasher("sha256", covered.length + payloadSize);
    hasher.update(covered);
    for (let left = payloadSize; left > 0;) {
      const piece = await input.next(left);
      if (piece.length === 0) throw cutShort(`the payload of ${showSize(payloadSize)}`);
      left -= piece.length;
      hasher.update(piece);
      yield piece;
    }
    const stored = await input.take(CHECKSUM_SIZE, "the checksum");
    checksum = { stored, holds: equal(stored, hasher.digest()) };
    const goesOn = (await input.front()).length > 0;
    if (!checksum.holds) {
      const length = goesOn ? ", and it is longer than it states" : "";
      throw new PqsealError(
        "tampered",
        `its checksum does not match${length}; it was damaged or changed`,
      );
    }
    if (goesOn) throw new PqsealError("malformed", "more data follows the envelope's checksum");
  }

  return { envelope, payloadSize, provisional: provisional(), checksum: () => checksum };
}

function wrongSize(how: "longer" | "shorter"): PqsealError {
  return new PqsealError(
    "tampered",
    `the input is ${how} than its stated size; it may have changed while it was being read`,
  );
}
