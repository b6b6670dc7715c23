// The agent's timeout, as it is typed and shown.

import { quote } from "../../../formats/base/text.ts";
import { MAX_TIMEOUT } from "../../services/agent/protocol.ts";
import { UsageError } from "../ui/failure.ts";

const UNITS: Readonly<Record<string, number>> = { d: 86400, h: 3600, m: 60, s: 1 };

export const DEFAULT_TIMEOUT = 15 * 60;

/** From `90s`, `15m` or `1h30m` to seconds. */
export function parseTimeout(text: string): number {
  const parts = /^(\d+[dhms])+$/.test(text) ? [...text.matchAll(/(\d+)(.)/g)] : [];
  const seconds = parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNITS[unit], 0);
  if (seconds >= 1 && seconds <= MAX_TIMEOUT) return seconds;
  throw new UsageError(
    `--timeout takes a time from 1s to ${showSpan(MAX_TIMEOUT)}, such as 90s, 15m or 8h, ` +
      `not ${quote(text)}`,
  );
}

export function showSpan(seconds: number): string {
  let text = "";
  for (const [unit, size] of Object.entries(UNITS)) {
    if (seconds >= size) text += `${Math.floor(seconds / size)}${unit}`;
    seconds %= size;
  }
  return text;
}
