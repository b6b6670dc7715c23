// Replaces an encrypted file with one that has more readers.

import { KIB } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { findMessage } from "../ops/detect.ts";
import { startSharing } from "../ops/share.ts";
import { cannotShare, type ShareOptions } from "../schemes/stored_header.ts";
import { armorLabel } from "../schemes/table.ts";
import type { Input } from "./input.ts";
import { chmodIfAllowed } from "./mode.ts";
import { writeTarget } from "./output.ts";
import { isDescriptor } from "./paths.ts";
import { changed, checkUnchanged, readAt, type RegularFile, reopen } from "./regular_file.ts";

/** How much is read at each end of an armored file to find its BEGIN and END lines. */
const EDGE = KIB;
const SCAN = 64 * KIB;
/** All that is not base64 or white space in one BEGIN line and one END line. */
const DASHES = "-".repeat(20);

/** Gives the readers who were added. If there is none, the file is not written. */
export async function shareInPlace(
  { reader, regular, close }: Input,
  options: ShareOptions,
): Promise<readonly AnyPublicKey[]> {
  if (!regular || isDescriptor(regular.path)) {
    throw new PqsealError("unsupported", "it is changed in place, so it must be a regular file");
  }
  const message = await findMessage(reader);
  if (message.armored && !isOnlyArmor(regular, armorLabel(message.row))) {
    throw cannotShare("it is more than plain armor, and the text around that would be lost");
  }
  const { added, file } = await startSharing(message, options);
  if (added.length === 0) return added;
  // This is asked again just before the rename, when the name may lead to a newer file.
  function guard(fileId: string, now: Deno.FileInfo): undefined {
    if (fileId !== regular!.fileId) throw changed();
    checkUnchanged(regular!, now);
  }
  const { path } = regular, { signal } = options;
  const target = { path, force: true, secret: true, signal, guard, release: close };
  await writeTarget(target, async (output) => {
    if (!output.staged) throw changed();
    await output.write(file);
    copyAccess(regular.file.statSync(), output.staged.path);
  });
  return added;
}

function isOnlyArmor(regular: RegularFile, label?: string): boolean {
  // The input's own handle may be reading ahead.
  using file = reopen(regular, { read: true });
  const { size } = regular.info;
  function textAt(offset: number, most: number): string {
    const bytes = new Uint8Array(Math.min(most, size - offset));
    if (!readAt(file, offset, bytes)) throw changed();
    return new TextDecoder().decode(bytes);
  }
  // Text after the END line may itself end with such a line, so the edges alone prove nothing.
  let marks = "";
  for (let at = 0; at < size && marks.length <= DASHES.length; at += SCAN) {
    marks += textAt(at, SCAN).replace(/[A-Za-z0-9+/=\s]+/g, "");
  }
  return marks === DASHES &&
    textAt(0, EDGE).trim().startsWith(`-----BEGIN ${label}-----`) &&
    textAt(Math.max(size - EDGE, 0), EDGE).trim().endsWith(`-----END ${label}-----`);
}

function copyAccess({ uid, gid, mode }: Deno.FileInfo, path: string): void {
  if (Deno.build.os === "windows" || mode === null) return;
  for (const [user, group] of [[null, gid], [uid, null]]) {
    try {
      Deno.chownSync(path, user, group);
    } catch {
      // Only root can give a file away, and only a member can give it to a group.
    }
  }
  chmodIfAllowed(path, mode & 0o7777);
}
