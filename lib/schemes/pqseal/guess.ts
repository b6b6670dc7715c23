// What the lengths in a file tell of its signature and padding, to someone who has no key.

import { encodeDetails, type Header } from "../../../formats/pqseal/header.ts";
import { NATIVE_SUITES, type NativeSuite, SUITES } from "../../../formats/pqseal/keys.ts";
import { TAG_SIZE } from "../../crypto/aead.ts";
import { isPaddedSize, TRAILER_SIZE } from "../../stream/padding.ts";
import { plainSize } from "../../stream/plan.ts";
import type { Findings } from "../scheme.ts";

/** One way in which the file may have been written. `size` is that of all its pieces. */
interface Reading {
  readonly suite?: NativeSuite;
  readonly padded: boolean;
  readonly size?: number;
}

/** `isUnsignedChunk` says that the chunk size is the default for unsigned files. */
export function guessContent(
  header: Header,
  payload: number,
  isUnsignedChunk: boolean,
): Pick<Findings, "signed" | "plaintextSize" | "details"> {
  const readings = readingsOf(header, payload, isUnsignedChunk);
  const suites = [...new Set(readings.map(({ suite }) => suite))], sure = suites.length === 1;
  function exactSize(suite?: NativeSuite): number | undefined {
    const fitting = readings.filter((reading) => reading.suite === suite);
    return fitting.some(({ padded }) => padded) ? undefined : fitting[0]?.size;
  }
  const bounds = readings.flatMap(({ size, padded }) =>
    size === undefined ? [] : [Math.max(size - (padded ? TRAILER_SIZE : 0), 0)]
  );
  const mayBePadded = readings.some(({ padded }) => padded);
  // One exact size would be taken for the likely one, and the padded case has none to show.
  const byCase = !sure && !mayBePadded;
  return {
    signed: sure ? suites[0] !== undefined : undefined,
    plaintextSize: sure ? exactSize(suites[0]) : undefined,
    details: {
      padded: mayBePadded && readings.every(({ padded }) => padded) || undefined,
      plaintextSizeAtMost: mayBePadded && bounds.length > 0 ? Math.max(...bounds) : undefined,
      plaintextSizeIfUnsigned: byCase ? exactSize() : undefined,
      plaintextSizeIfSigned: byCase
        ? Object.fromEntries(suites.flatMap((suite) => suite ? [[suite, exactSize(suite)]] : []))
        : undefined,
    },
  };
}

/**
 * Each reading that fits the length of the encrypted details. A comment can mimic any other field,
 * so an exact match settles it only if the chunk size is not the default for unsigned files, and
 * never rules out padding where the size is one that padding gives.
 */
function readingsOf(
  { details, chunkSize }: Header,
  payload: number,
  isUnsignedChunk: boolean,
): Reading[] {
  const length = details.length - TAG_SIZE;
  const all = [undefined, ...NATIVE_SUITES].flatMap((suite) => {
    const signature = suite && { size: SUITES[suite].signatureSize };
    const size = plainSize({ pieceSize: chunkSize, signature }, payload);
    return [false, true].map((padded) => ({ suite, padded, size }));
  });
  const fitsSize = ({ padded, size }: Reading): boolean =>
    !padded || (size !== undefined && isPaddedSize(size));
  const bare = all.filter((reading) => length === lengthOf(reading));
  const commented = all.filter((reading) => length >= lengthOf(reading, "") && fitsSize(reading));
  const settled = !isUnsignedChunk && bare.some(fitsSize);
  return [...settled ? commented.filter(({ padded }) => padded) : commented, ...bare];
}

function lengthOf({ suite, padded }: Reading, comment?: string): number {
  const signer = suite && { fingerprint: new Uint8Array(32), suite, created: new Date(0) };
  return encodeDetails({ signer, comment, padded }).length;
}
