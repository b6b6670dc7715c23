import { MIB, showSize } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Source } from "../../formats/base/reader.ts";

/** Data that was taken in whole, and can be read any number of times. */
export interface Held {
  readonly size: number;
  read(): Source;
}

/**
 * Takes in all of a source before any of it goes on. Some formats need that: they authenticate only
 * at the end, or state a length or digest at the start. Whoever supplies a hold also disposes of it.
 */
export type Hold = (source: Source) => Promise<Held>;

const DEFAULT_HOLD_LIMIT = 256 * MIB;

/** The hold that needs no file system. */
export function holdInMemory(limit: number = DEFAULT_HOLD_LIMIT): Hold {
  return async (source) => {
    if (!(limit >= 0)) throw new RangeError("holdLimit must be a number of bytes");
    const parts: Uint8Array[] = [];
    let size = 0;
    for await (const part of source) {
      if ((size += part.length) > limit) {
        throw new PqsealError(
          "limit",
          `this format has to be held whole in memory, and the data is larger than the ` +
            `holdLimit of ${showSize(limit)}; raise it, or use the file functions`,
        );
      }
      parts.push(part.slice());
    }
    return {
      size,
      async *read() {
        yield* parts;
      },
    };
  };
}
