// The signature algorithms, by the names that liboqs gives them.

import { PqsealError } from "../base/error.ts";
import { quote } from "../base/text.ts";

export interface Algorithm {
  readonly name: string;
  readonly publicSize: number;
  readonly secretSize: number;
  /** Falcon's signatures vary in size, and this is their largest. */
  readonly signatureSize: number;
}

type Row = readonly [name: string, publicSize: number, secretSize: number, signatureSize: number];

const SPHINCS: readonly Row[] = [
  ["128f", 32, 64, 17088],
  ["128s", 32, 64, 7856],
  ["192f", 48, 96, 35664],
  ["192s", 48, 96, 16224],
  ["256f", 64, 128, 49856],
  ["256s", 64, 128, 29792],
];

const ROWS: readonly Row[] = [
  ["Dilithium2", 1312, 2528, 2420],
  ["Dilithium3", 1952, 4000, 3293],
  ["Dilithium5", 2592, 4864, 4595],
  ["Falcon-512", 897, 1281, 752],
  ["Falcon-1024", 1793, 2305, 1462],
  ["ML-DSA-44", 1312, 2560, 2420],
  ["ML-DSA-65", 1952, 4032, 3309],
  ["ML-DSA-87", 2592, 4896, 4627],
  ...["SHA2", "SHAKE"].flatMap((hash) =>
    SPHINCS.map(([set, ...sizes]): Row => [`SPHINCS+-${hash}-${set}-simple`, ...sizes])
  ),
];

export const ALGORITHMS: readonly Algorithm[] = ROWS
  .map(([name, publicSize, secretSize, signatureSize]) => {
    return { name, publicSize, secretSize, signatureSize };
  });

/** Any letter case is taken. The result has the spelling that qcrypto demands. */
export function algorithmNamed(name: string): Algorithm {
  const found = ALGORITHMS.find((known) => known.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  throw new PqsealError(
    "unsupported",
    `the signature algorithm ${quote(name)} is not one of Dilithium2/3/5, Falcon-512/1024, ` +
      "ML-DSA-44/65/87 and SPHINCS+-{SHA2,SHAKE}-{128,192,256}{f,s}-simple",
  );
}
