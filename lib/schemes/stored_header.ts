// What it takes to change a header and leave the chunks: to add readers, or to undo damage.

import { PqsealError } from "../../formats/base/error.ts";
import type { ByteReader } from "../../formats/base/reader.ts";
import type { Slot } from "../../formats/base/slot.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import type { DecryptOptions } from "./options.ts";

/** What to open a file with, and whom to open it to. */
export interface ShareOptions extends DecryptOptions {
  readonly to: readonly AnyPublicKey[];
  readonly anonymous?: boolean;
  /** Applies to the readers that the file has, too. */
  readonly requirePostQuantum?: boolean;
}

/** A header as it was received. Nothing in it is authenticated yet. */
export interface StoredHeader {
  readonly slots: readonly Slot[];
  /** The number of bytes before the first chunk. */
  readonly size: number;
  /** How many bytes at its end go into the payload's key, and are not under the MAC. */
  readonly uncovered: number;
  /** The file key in `slots`, which are some of its own. The MAC is not checked. */
  unlock(slots: readonly Slot[], options: DecryptOptions): Promise<Uint8Array>;
  macHolds(fileKey: Uint8Array): boolean;
  /** Its bytes, with the MAC that `fileKey` gives for them. */
  withNewMac(fileKey: Uint8Array): Uint8Array;
  /** Checks the MAC, and gives its bytes with a slot for each reader who was `added`. */
  share(options: ShareOptions): Promise<{ bytes: Uint8Array; added: readonly AnyPublicKey[] }>;
}

export type ReadHeader = (input: ByteReader) => Promise<StoredHeader>;

export function cannotShare(why: string): PqsealError {
  return new PqsealError(
    "unsupported",
    `${why}; \`pqseal convert\` encrypts it again, for the readers that you name`,
  );
}

export function passphraseStandsAlone(): PqsealError {
  return cannotShare("it is encrypted to a passphrase, which allows no other reader");
}
