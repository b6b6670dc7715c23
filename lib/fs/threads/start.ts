/** A worker thread, or `undefined` if none can start. The caller must then work without it. */
export function newWorker(): Worker | undefined {
  try {
    return new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  } catch {
    return undefined;
  }
}
