// Replaces an encrypted file with one that has more readers.

import { PqsealError } from "../../formats/base/error.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { findMessage } from "../ops/detect.ts";
import { startSharing } from "../ops/share.ts";
import { cannotShare, type ShareOptions } from "../schemes/stored_header.ts";
import type { Input } from "./input.ts";
import { chmodIfAllowed } from "./mode.ts";
import { isOnlyArmor } from "./only_armor.ts";
import { writeTarget } from "./output.ts";
import { isDescriptor } from "./paths.ts";
import { changed, checkUnchanged } from "./regular_file.ts";

/** Gives the readers who were added. If there is none, the file is not written. */
export async function shareInPlace(
  { reader, regular, close }: Input,
  options: ShareOptions,
): Promise<readonly AnyPublicKey[]> {
  if (!regular || isDescriptor(regular.path)) {
    throw new PqsealError("unsupported", "it is changed in place, so it must be a regular file");
  }
  const message = await findMessage(reader);
  if (message.armored && !isOnlyArmor(regular)) {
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
