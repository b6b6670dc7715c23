import type { Slot } from "../../formats/base/slot.ts";

/**
 * Lets the files of one command share one run of scrypt (docs/formats.md, "Slots"). It must not
 * outlive the command, nor be used with a second passphrase for writing.
 */
export interface PassphraseBatch {
  /** The file key and the slot that all the files being written get. */
  written?: Promise<{ readonly fileKey: Uint8Array; readonly slots: readonly Slot[] }>;
  /** The file keys of the passphrase slots that have been opened, by the slot's whole content. */
  readonly opened: Map<string, Uint8Array>;
  /** The end of the queue that {@link inTurn} keeps. */
  turn?: Promise<unknown>;
}

/** Only the command line sets this. It is not part of the public API. */
export interface BatchOptions {
  readonly batch?: PassphraseBatch;
}

/** Reads or writes a batch's headers one at a time, since each may prompt or run scrypt. */
export function inTurn<T>({ batch }: BatchOptions, open: () => Promise<T>): Promise<T> {
  if (!batch) return open();
  const opened = Promise.resolve(batch.turn).then(open);
  batch.turn = opened.catch(() => {});
  return opened;
}
