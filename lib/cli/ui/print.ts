import { utf8 } from "../../../formats/base/bytes.ts";
import { printable } from "../../../formats/base/text.ts";
import type { Host } from "../host.ts";

/** Prints lines on standard output, escaped. */
export async function print({ stdout }: Host, lines: readonly string[]): Promise<void> {
  let bytes = utf8(lines.map((line) => `${printable(line)}\n`).join(""));
  while (bytes.length > 0) bytes = bytes.subarray(await stdout.write(bytes));
}

export function printJson(host: Host, value: unknown): Promise<void> {
  // `print` escapes control characters as \uXXXX, which is still valid JSON.
  return print(host, JSON.stringify(value, undefined, 2).split("\n"));
}
