// A master key's suite belongs to a family, which decides how its keys and certificates are stored.

import { PqsealError } from "../../formats/error.ts";
import type { Chain } from "../../formats/pqseal/keys.ts";
import { LABELS as PQSEAL_LABELS } from "../../formats/pqseal/signs.ts";
import { LABELS as SARE_LABELS } from "../../formats/sare/signs.ts";
import { quote } from "../../formats/text.ts";
import type { Certificate } from "./certificate.ts";
import type { ExportOptions, UnlockOptions } from "./key.ts";
import { pqsealFamily } from "./pqseal_family.ts";

/** The algorithms of a master key. `sare` is for exchanging files with SARE. */
export type Suite = "standard" | "high" | "sare";

/** The four public keys that come from one seed. */
export interface PublicParts {
  readonly suite: Suite;
  readonly keys: Chain<Uint8Array>;
}

export interface Seed {
  readonly suite: Suite;
  readonly seed: Uint8Array;
}

export interface StoredMaster {
  readonly suite: Suite;
  readonly locked: boolean;
  unlock(options: UnlockOptions): Promise<Uint8Array>;
}

/** A certificate that nothing has verified yet. */
export interface StoredCertificate {
  readonly certificate: Certificate;
  /** The fingerprint of the key that it speaks for. */
  readonly subject: Uint8Array;
  isSignedBy(parts: PublicParts, fingerprint: Uint8Array): boolean;
}

export type Role = "master" | "public" | Certificate["kind"];

export interface Family {
  readonly format: "pqseal" | "sare";
  /** The sizes of seed that it takes. New keys get the first. */
  readonly seedSizes: readonly number[];
  algorithms(suite: Suite): Chain<string>;
  armor(role: Role, bytes: Uint8Array): string;
  derive(seed: Seed): PublicParts;
  encodePublic(parts: PublicParts): Uint8Array;
  decodePublic(bytes: Uint8Array): PublicParts;
  encodeMaster(seed: Seed, options: ExportOptions): Promise<Uint8Array>;
  decodeMaster(bytes: Uint8Array): StoredMaster;
  /** A validation certificate that is issued always has `created`. */
  issue(seed: Seed, fingerprint: Uint8Array, certificate: Certificate): Uint8Array;
  decodeCertificate(bytes: Uint8Array): StoredCertificate;
}

const FAMILIES: readonly {
  suites: readonly Suite[];
  labels: Readonly<Record<Role, string>>;
  load(): Promise<Family>;
}[] = [
  {
    suites: ["standard", "high"],
    labels: PQSEAL_LABELS,
    load: () => Promise.resolve(pqsealFamily),
  },
  {
    suites: ["sare"],
    labels: SARE_LABELS,
    load: async () => (await import("./sare_family.ts")).sareFamily,
  },
];

const SUITE_NAMES: readonly Suite[] = FAMILIES.flatMap(({ suites }) => suites);

export async function familyOfSuite(suite: string): Promise<Family> {
  const row = FAMILIES.find(({ suites }) => suites.includes(suite as Suite));
  if (row) return await row.load();
  throw new PqsealError(
    "unsupported",
    `the suite ${quote(suite)} is not one of ${SUITE_NAMES.join(", ")}`,
  );
}

/** What a label encloses, and how to load its family, if it is a label of any. */
export function roleOf(label: string): { role: Role; load(): Promise<Family> } | undefined {
  for (const { labels, load } of FAMILIES) {
    const role = (["master", "public", "validation", "revocation"] as const)
      .find((role) => labels[role] === label);
    if (role) return { role, load };
  }
}
