// From --expires, --name and --email to the terms of a certificate.

import { quote } from "../../../formats/base/text.ts";
import type { Validation } from "../../keys/certificate.ts";
import type { CertificateOptions } from "../../keys/master_key.ts";
import type { Host } from "../host.ts";
import { UsageError } from "../ui/failure.ts";
import type { Args } from "./args.ts";

/** What `--expires` means: `never`, a span from now, or a day, which the key lasts through (UTC). */
export function parseExpiry(text = "never", now: Date = new Date()): Date | undefined {
  if (/^never$/i.test(text)) return undefined;
  const [, count, unit] = /^(\d{1,4})([dwmy])$/i.exec(text) ?? [];
  let date = new Date(now);
  if (/[dw]/i.test(unit ?? "")) {
    date.setUTCDate(date.getUTCDate() + Number(count) * (/w/i.test(unit) ? 7 : 1));
  } else if (unit) {
    date.setUTCMonth(date.getUTCMonth() + Number(count) * (/y/i.test(unit) ? 12 : 1));
    // A month after 31 January is the end of February.
    if (date.getUTCDate() !== now.getUTCDate()) date.setUTCDate(0);
  } else {
    date = new Date(`${text}T23:59:59Z`);
    // The second check catches a day such as 30 February, which `Date` would move on.
    if (!/^\d{4}-\d\d-\d\d$/.test(text) || !date.toJSON()?.startsWith(text)) {
      throw new UsageError(
        `--expires takes 30d, 12w, 6m, 2y, 2030-01-31 or never, not ${quote(text)}`,
      );
    }
  }
  if (date <= now) throw new UsageError("--expires must lie in the future");
  return date;
}

/** A certificate may hold any text as its address, but one with no @ is most likely a slip. */
export function warnOfOddAddress(host: Host, email?: string): void {
  if (!email || email.includes("@")) return;
  host.warn(
    `the address ${quote(email)} has no @; \`pqseal key renew --email ADDRESS\` changes it`,
  );
}

/** The owner and date of a certificate that replaces `old`. What no flag changes is kept. */
export function successorOf(
  host: Host,
  old: Validation | undefined,
  args: Args,
): CertificateOptions {
  warnOfOddAddress(host, args.one("email"));
  return {
    name: args.one("name") ?? old?.name,
    email: args.one("email") ?? old?.email,
    // Dates are in whole seconds, and the new certificate must be the later one.
    created: new Date(Math.max(Date.now(), (old?.created?.getTime() ?? 0) + 1000)),
  };
}
