// What an audit says of a file, and how the verdicts on its parts make one.

import type { Format } from "../../../formats/base/magic.ts";

/** `null` where it cannot be told. */
export type Verdict = boolean | null;

export interface Finding {
  readonly format: Format | "sops" | "openpgp" | "ssh" | "pem" | "der" | "unknown";
  readonly kind: "encrypted file" | "public key" | "secret key" | "certificate";
  readonly postQuantum: Verdict;
  readonly reason: string;
}

/** An algorithm or a kind of reader. */
export type Part = readonly [name: string, postQuantum: Verdict];

const MOST_NAMED = 4;

/** One weak part makes the whole weak, and it is post-quantum only if every part is. */
export function weakest(verdicts: readonly Verdict[]): Verdict {
  if (verdicts.includes(false)) return false;
  return verdicts.length === 0 || verdicts.includes(null) ? null : true;
}

/** The finding for something made of `parts`. Its reason names those that decide. */
export function findingOf(
  format: Finding["format"],
  kind: Finding["kind"],
  parts: readonly Part[],
): Finding {
  const postQuantum = weakest(parts.map(([, verdict]) => verdict));
  const names = parts.filter(([, verdict]) => verdict === postQuantum).map(([name]) => name);
  const lead = kind === "encrypted file" ? "encrypted to" : `${kind}:`;
  return { format, kind, postQuantum, reason: `${lead} ${some(names, ", ") || "no known reader"}` };
}

/** The finding for a file that holds several things. */
export function worstOf(findings: readonly Finding[]): Finding | undefined {
  const postQuantum = weakest(findings.map((finding) => finding.postQuantum));
  const worst = findings.filter((finding) => finding.postQuantum === postQuantum);
  return worst[0] && { ...worst[0], reason: some(worst.map(({ reason }) => reason), "; ") };
}

export function unknown(format: Finding["format"], kind: Finding["kind"], reason: string): Finding {
  return { format, kind, postQuantum: null, reason };
}

function some(names: readonly string[], separator: string): string {
  const distinct = [...new Set(names)], more = distinct.length - MOST_NAMED;
  return distinct.slice(0, MOST_NAMED).join(separator) + (more > 0 ? ` and ${more} more` : "");
}
