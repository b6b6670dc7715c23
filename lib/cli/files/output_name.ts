// Warns when the name that the user gave an output says something other than its bytes.

import type { Format } from "../../../formats/base/magic.ts";
import { FORMATS } from "../../schemes/table.ts";
import type { Host } from "../host.ts";

/** `plaintext`, `signature`, or the format of an encrypted file. */
type Content = Format | "plaintext" | "signature";

export function warnOfMisleadingName(
  host: Host,
  path = "",
  content: Content,
  armored = false,
): void {
  const [, extension, asc] = /(\.[a-z]+)??(\.asc)?$/.exec(path.toLowerCase())!;
  const named = FORMATS.find((row) => row.extension === extension)?.name ??
    (extension === ".gpg" || extension === ".pgp" ? "OpenPGP" : undefined);
  if (content === "plaintext" || content === "signature") {
    const holds = content === "plaintext" ? "plaintext" : "a signature";
    if (named) host.warn(`${path} is named like an encrypted file, and holds ${holds}`);
  } else if (named && named !== content) {
    const advice = named === "OpenPGP" ? "gpg cannot open it" : `--format ${named} writes that`;
    host.warn(`${path} is named for ${named}'s format, and is in ${content}'s; ${advice}`);
  }
  if (asc && !armored && content !== "plaintext") {
    host.warn(`${path} is named like text, and is binary; -a writes text`);
  }
}
