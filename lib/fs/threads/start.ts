/** A worker thread, if one is allowed. Whoever asks must be able to do without. */
export function newWorker(): Worker | undefined {
  try {
    return new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  } catch {
    return undefined;
  }
}
