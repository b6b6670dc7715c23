/** How to follow and stop long work. */
export interface Watch {
  /** Is told how many bytes of the input have been dealt with so far. */
  readonly onProgress?: (bytes: number) => void;
  /** Stops the work, which then leaves nothing behind. */
  readonly signal?: AbortSignal;
}

/** How many threads to use, and how to follow and stop them. */
export interface WorkOptions extends Watch {
  /** The most threads to use, from 1 to 64. The default is one for each core, up to 4. */
  readonly jobs?: number;
}
