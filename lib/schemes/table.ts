// The table of formats, through which the operations detect a file and reach its scheme.

import { magic as age, MESSAGE_LABEL as AGE_LABEL } from "../../formats/age/magic.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Format, Magic } from "../../formats/base/magic.ts";
import { quote } from "../../formats/base/text.ts";
import { magic as pqc } from "../../formats/pqc/magic.ts";
import { magic as pqseal } from "../../formats/pqseal/magic.ts";
import { magic as qcrypto } from "../../formats/qcrypto/magic.ts";
import { magic as sare } from "../../formats/sare/magic.ts";
import { scheme as pqsealScheme } from "./pqseal/mod.ts";
import type { Scheme } from "./scheme.ts";

/** The options of `encrypt` that not every format can honour. */
export type Feature =
  | "wrapper"
  | "passphrase"
  | "signer"
  | "comment"
  | "cipher"
  | "chunkSize"
  | "pad";

export interface FormatRow {
  readonly name: Format;
  /** The file name extension of an encrypted file. */
  readonly extension: string;
  readonly magic: Magic;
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
  "pad",
] as const;

export const FORMATS: readonly FormatRow[] = [
  {
    name: "pqseal",
    extension: ".pqs",
    magic: pqseal,
    features: EVERY_FEATURE,
    load: () => Promise.resolve({ scheme: pqsealScheme }),
  },
  {
    name: "age",
    extension: ".age",
    magic: age,
    features: ["wrapper", "passphrase"],
    load: () => import("./age/mod.ts"),
  },
  {
    name: "sare",
    extension: ".sare",
    magic: sare,
    features: ["passphrase", "signer"],
    load: () => import("./sare/mod.ts"),
  },
  {
    name: "pqc",
    extension: ".pqc",
    magic: pqc,
    features: EVERY_FEATURE,
    load: () => import("./pqc/mod.ts"),
  },
  {
    name: "qcrypto",
    extension: ".qcrypto",
    magic: qcrypto,
    features: [],
    load: () => import("./qcrypto/mod.ts"),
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
export function armorLabel({ magic: { labels } }: FormatRow): string | undefined {
  return Object.keys(labels).find((label) => labels[label] === "encrypted file");
}
