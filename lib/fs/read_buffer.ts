/**
 * A buffer for the system to read into. A large allocation begins 16 bytes into a page, and some AMD
 * processors copy whole pages to such an address four times more slowly. This one begins at 64.
 */
export function readBuffer(size: number, shared = false): Uint8Array {
  return new Uint8Array(new (shared ? SharedArrayBuffer : ArrayBuffer)(48 + size), 48);
}
