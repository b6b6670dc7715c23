// The fields in which SSH stores keys (RFC 4251, section 5).

import { concat, utf8, viewOf } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";

export class WireReader {
  #rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#rest = bytes;
  }

  /** What has not been read yet. */
  get rest(): Uint8Array {
    return this.#rest;
  }

  uint32(): number {
    return viewOf(this.#take(4)).getUint32(0);
  }

  /** A view, not a copy. */
  string(): Uint8Array {
    return this.#take(this.uint32());
  }

  name(): string {
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(this.string());
  }

  /** A positive integer, big-endian and without leading zeros. Only its one valid form is read. */
  mpint(): Uint8Array {
    const bytes = this.string(), digits = bytes[0] === 0 ? bytes.subarray(1) : bytes;
    if (digits.length === 0 || (digits[0] >= 0x80) !== (bytes[0] === 0)) throw damagedKey();
    return digits;
  }

  end(): void {
    if (this.#rest.length > 0) throw damagedKey();
  }

  #take(count: number): Uint8Array {
    if (count > this.#rest.length) throw damagedKey();
    const taken = this.#rest.subarray(0, count);
    this.#rest = this.#rest.subarray(count);
    return taken;
  }
}

/** A number is written as a uint32, and anything else as a string. */
export function encodeFields(...fields: (number | string | Uint8Array)[]): Uint8Array {
  const uint32 = (n: number): Uint8Array => Uint8Array.of(n >> 24, n >> 16, n >> 8, n);
  return concat(fields.flatMap((field) => {
    if (typeof field === "number") return [uint32(field)];
    const bytes = typeof field === "string" ? utf8(field) : field;
    return [uint32(bytes.length), bytes];
  }));
}

export function damagedKey(): PqsealError {
  return new PqsealError("malformed", "the SSH key is damaged or incomplete");
}
