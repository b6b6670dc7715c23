// Which family each suite and each armor label belongs to. SARE's code loads only when it is met.

import { PqsealError } from "../../formats/base/error.ts";
import { quote } from "../../formats/base/text.ts";
import { NATIVE_SUITES } from "../../formats/pqseal/keys.ts";
import { LABELS as PQSEAL_LABELS } from "../../formats/pqseal/magic.ts";
import { LABELS as SARE_LABELS } from "../../formats/sare/magic.ts";
import type { Family, Role, Suite } from "./family.ts";
import { pqsealFamily } from "./pqseal_family.ts";

const FAMILIES: readonly {
  suites: readonly Suite[];
  labels: Readonly<Record<Role, string>>;
  load(): Promise<Family>;
}[] = [
  {
    suites: NATIVE_SUITES,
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
