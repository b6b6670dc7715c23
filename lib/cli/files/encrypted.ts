// Tells an encrypted file by its first bytes, where its name does not say.

import { outlineOf } from "../../../formats/openpgp/outline.ts";
import { openPgpStart } from "../../../formats/base/diagnose.ts";
import { byLabel, isMessage, SAMPLE, sniff } from "../../ops/detect.ts";

/** `path` must be a regular file. */
export function beginsAsEncrypted(path: string): boolean {
  using file = Deno.openSync(path);
  const buffer = new Uint8Array(SAMPLE), head = buffer.subarray(0, file.readSync(buffer) ?? 0);
  const label = /^-----BEGIN ([A-Z ]+)-----/.exec(new TextDecoder().decode(head))?.[1];
  return isMessage(sniff(head) ?? byLabel(label)) || label === "PGP MESSAGE" ||
    (openPgpStart(head) === "message" && outlineOf(head) !== undefined);
}
