// The table of formats, through which the operations detect a file and reach its scheme.

import { MESSAGE_LABEL as AGE_LABEL, signs as age } from "../../formats/age/signs.ts";
import { PqsealError } from "../../formats/error.ts";
import { signs as pqc } from "../../formats/pqc/signs.ts";
import { signs as pqseal } from "../../formats/pqseal/signs.ts";
import { signs as qcrypto } from "../../formats/qcrypto/signs.ts";
import { signs as sare } from "../../formats/sare/signs.ts";
import type { Format, Signs } from "../../formats/signs.ts";
import { quote } from "../../formats/text.ts";
import { scheme as pqsealScheme } from "./pqseal.ts";
import type { Scheme } from "./scheme.ts";

/** The options of `encrypt` that not every format can honour. */
export type Feature = "wrapper" | "passphrase" | "signer" | "comment" | "cipher" | "chunkSize";

export interface FormatRow {
  readonly name: Format;
  /** Of an encrypted file. */
  readonly extension: string;
  readonly signs: Signs;
  readonly features: readonly Feature[];
  load(): Promise<{ scheme: Scheme }>;
}

const EVERY_FEATURE = [
  "wrapper",
  "passphrase",
  "signer",
  "comment",
  "cipher",
  "chunkSize",
] as const;

export const FORMATS: readonly FormatRow[] = [
  {
    name: "pqseal",
    extension: ".pqs",
    signs: pqseal,
    features: EVERY_FEATURE,
    load: () => Promise.resolve({ scheme: pqsealScheme }),
  },
  {
    name: "age",
    extension: ".age",
    signs: age,
    features: ["wrapper", "passphrase"],
    load: () => import("./age.ts"),
  },
  {
    name: "sare",
    extension: ".sare",
    signs: sare,
    features: ["passphrase", "signer"],
    load: () => import("./sare.ts"),
  },
  {
    name: "pqc",
    extension: ".pqc",
    signs: pqc,
    features: EVERY_FEATURE,
    load: () => import("./pqc.ts"),
  },
  {
    name: "qcrypto",
    extension: ".qcrypto",
    signs: qcrypto,
    features: [],
    load: () => import("./qcrypto.ts"),
  },
];

/** The label whose format demands strict armor. */
export const STRICT_LABEL = AGE_LABEL;

export function formatNamed(name: string): FormatRow {
  const row = FORMATS.find((row) => row.name === name);
  if (row) return row;
  const names = FORMATS.map((row) => row.name).join(", ");
  throw new PqsealError("unsupported", `the format ${quote(String(name))} is not one of ${names}`);
}

export async function schemeOf(row: FormatRow): Promise<Scheme> {
  return (await row.load()).scheme;
}

/** The label of the format's armored files, if it has any. */
export function armorLabel({ signs: { labels } }: FormatRow): string | undefined {
  return Object.keys(labels).find((label) => labels[label] === "encrypted file");
}
