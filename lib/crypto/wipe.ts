/** Runs `use` on a secret, and then overwrites the secret with zeros. */
export function useAndWipe<T>(secret: Uint8Array, use: (secret: Uint8Array) => T): T {
  try {
    return use(secret);
  } finally {
    secret.fill(0);
  }
}
