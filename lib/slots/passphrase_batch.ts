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
}

/** An option of the command's own, which the library does not export. */
export interface BatchOptions {
  readonly batch?: PassphraseBatch;
}
