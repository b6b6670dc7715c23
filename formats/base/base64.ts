// Standard base64, through the runtime's own methods. Node 20 and older browsers lack them.

const NATIVE = "fromBase64" in Uint8Array;

export function toBase64(bytes: Uint8Array): string {
  if (NATIVE) return bytes.toBase64();
  let binary = "";
  for (let i = 0; i < bytes.length; i += 8192) {
    binary += String.fromCharCode(...bytes.subarray(i, i + 8192));
  }
  return btoa(binary);
}

/** Decodes canonical padded base64 with no white space. Anything else gives `undefined`. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    const bytes = NATIVE ? Uint8Array.fromBase64(text) : fromBinary(atob(text));
    return toBase64(bytes) === text ? bytes : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Decodes the whole groups of four in unpadded `text` into `out`, skipping ASCII white space.
 * `rest` is the unfinished group. A character outside the alphabet gives `undefined`.
 */
export function decodeGroups(
  text: string,
  out: Uint8Array,
): { written: number; rest: string } | undefined {
  const strip = (spaced: string): string => spaced.replace(/[ \t\n\f\r]+/g, "");
  try {
    if (NATIVE) {
      const { read, written } = out.setFromBase64(text, {
        lastChunkHandling: "stop-before-partial",
      });
      return { written, rest: strip(text.slice(read)) };
    }
    const dense = strip(text);
    const whole = dense.length - dense.length % 4;
    const rest = dense.slice(whole);
    if (/[^A-Za-z0-9+/]/.test(rest)) return undefined;
    const bytes = fromBinary(atob(dense.slice(0, whole)));
    out.set(bytes);
    return { written: bytes.length, rest };
  } catch {
    return undefined;
  }
}

function fromBinary(binary: string): Uint8Array {
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}
