// Small files are read and written synchronously, since each awaited call costs more than the file.
// A signal is heard only when the event loop turns, so such work has to make way now and then.

declare function setImmediate(callback: () => void): unknown;

const TURN_MS = 5;

/** A function to await between steps. It lets the event loop turn if that is due. */
export function takingTurns(signal?: AbortSignal): () => Promise<void> | undefined {
  let due = performance.now() + TURN_MS;
  return () => {
    signal?.throwIfAborted();
    if (performance.now() < due) return undefined;
    return new Promise<void>((resolve) => setImmediate(resolve)).then(() => {
      due = performance.now() + TURN_MS;
    });
  };
}
