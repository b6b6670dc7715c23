// Little-endian numbers and extra fields. The callers check lengths first.

import { damaged, IN_ZIP64 } from "./entry.ts";

export function u16(bytes: Uint8Array, at: number): number {
  return bytes[at] | bytes[at + 1] << 8;
}

export function u32(bytes: Uint8Array, at: number): number {
  return u16(bytes, at) + u16(bytes, at + 2) * 2 ** 16;
}

/** It is inexact above 2^53, where it fails every comparison with a real size. */
export function u64(bytes: Uint8Array, at: number): number {
  return u32(bytes, at) + u32(bytes, at + 4) * 2 ** 32;
}

/** The content of the extra field `id`. Some writers pad the fields, so a broken tail is let be. */
export function extraField(extra: Uint8Array, id: number): Uint8Array | undefined {
  for (let at = 0; at + 4 <= extra.length;) {
    const end = at + 4 + u16(extra, at + 2);
    if (u16(extra, at) === id && end <= extra.length) return extra.subarray(at + 4, end);
    at = end;
  }
}

/** Replaces each value that is too large for its field with the next in the Zip64 field (4.5.3). */
export function widened(values: number[], zip64?: Uint8Array): number[] {
  // Without the field, the value is what it seems.
  if (!zip64) return values;
  let at = 0;
  return values.map((value) => {
    if (value !== IN_ZIP64) return value;
    if ((at += 8) > zip64.length) throw damaged("a Zip64 field is too short");
    return u64(zip64, at - 8);
  });
}
