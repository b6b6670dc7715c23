export const KIB = 1024;
export const MIB = 1024 * KIB;
export const EMPTY: Uint8Array = new Uint8Array(0);

const encoder = new TextEncoder();

/** Refuses what is not a string, since the encoder would make "[object Promise]" a passphrase. */
export function utf8(text: string): Uint8Array {
  if (typeof text !== "string") {
    const found = text === null ? "null" : `of type ${typeof text}`;
    throw new TypeError(`a passphrase, comment or other text is ${found}, and must be a string`);
  }
  return encoder.encode(text);
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** Compares without stopping at the first difference, so it also serves for MACs. */
export function equal(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= a[i] ^ b[i];
  return difference === 0;
}

/** Whether `bytes` begins with `prefix`, each character of which stands for one byte. */
export function startsWith(bytes: Uint8Array, prefix: string): boolean {
  for (let i = 0; i < prefix.length; i++) if (bytes[i] !== prefix.charCodeAt(i)) return false;
  return true;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Upper-case hex, as fingerprints are shown. */
export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("").toUpperCase();
}

/** The inverse of {@link toHex}, for text that is known to be hex. */
export function fromHex(hex: string): Uint8Array {
  return Uint8Array.from({ length: hex.length / 2 }, (_, i) => {
    return parseInt(hex.slice(2 * i, 2 * i + 2), 16);
  });
}

/** A size as people read it: `512 bytes`, `64 KiB`, `1.5 GiB`. */
export function showSize(size: number): string {
  if (size < KIB) return size === 1 ? "1 byte" : `${size} bytes`;
  const power = Math.min(Math.floor(Math.log2(size) / 10), 4);
  const figure = (size / KIB ** power).toFixed(1).replace(/\.0$/, "");
  return `${figure} ${" KMGT"[power]}iB`;
}
