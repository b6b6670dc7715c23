// Trying a key on hundreds of anonymous slots takes seconds, and Ctrl-C must work meanwhile.

/** How to follow and stop the search for a file's key. */
export interface SearchOptions {
  /** Stops the search. */
  readonly signal?: AbortSignal;
  /** Is told now and then how far a key has got, if it has to be tried on many slots. */
  readonly onSlotProgress?: (tried: number, total: number) => void;
}

/** In milliseconds. */
const PAUSE_EVERY = 50;

/** Each of `slots`, with pauses in which timers and signal handlers can run. */
export async function* paced<T>(
  slots: readonly T[],
  { signal, onSlotProgress }: SearchOptions,
): AsyncGenerator<T> {
  let paused = performance.now();
  for (const [tried, slot] of slots.entries()) {
    if (performance.now() - paused > PAUSE_EVERY) {
      onSlotProgress?.(tried, slots.length);
      await new Promise((resolve) => setTimeout(resolve));
      paused = performance.now();
    }
    signal?.throwIfAborted();
    yield slot;
  }
}
