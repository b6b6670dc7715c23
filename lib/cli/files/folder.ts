// A folder as an input of encrypt. Only a command that is given one loads this.

import { ByteReader } from "../../../formats/base/reader.ts";
import { zipBytes } from "../../archive/pack.ts";
import { entriesOf, listFolder, sizeOfFolder } from "../../fs/folder_input.ts";
import { compileGlob } from "../../fs/glob.ts";
import { fileIdAt, fileIdOf, markOf } from "../../fs/paths.ts";
import type { Args } from "../args/args.ts";
import { asUsage, Failure } from "../ui/failure.ts";
import { folderProgress } from "../ui/progress.ts";
import type { WithFolder } from "./batch.ts";
import { beginsAsEncrypted } from "./encrypted.ts";
import { type Io, isStandard } from "./io.ts";
import { type Task, withoutExtension } from "./tasks.ts";

/** Packs the folders among `tasks`. `summaries` is told what each held, as in "3 files, 1 MiB". */
export function folderPacker(
  io: Io,
  args: Args,
  tasks: readonly Task[],
  summaries: Map<string, string>,
): WithFolder {
  const globs = args.all("exclude").map((text) => asUsage(() => compileGlob(text)));
  const unmatched = new Set(globs);
  const lastFolder = tasks.findLast(({ isFolder }) => isFolder)?.input;

  function excludes(path: string, isFolder: boolean): boolean {
    const matching = globs.filter((glob) => glob.matches(path, isFolder));
    for (const glob of matching) unmatched.delete(glob);
    return matching.length > 0;
  }

  return async (root, use) => {
    // The listing comes before the output's temporary file, which is thus never in it.
    const listing = await listFolder(root, excludes, io.signal);
    for (const { text, anchored } of root === lastFolder ? unmatched : []) {
      const nothing = `--exclude ${text} matches nothing`;
      // A standing list such as *.tmp often has nothing to match, and should not fill a log.
      if (anchored) io.warn(`${nothing}; a pattern with a slash starts inside the folder`);
      else io.hint(`${nothing}; give each pattern its own --exclude`);
    }
    const toStandard = tasks.some(({ output }) => isStandard(output));
    const redirected = toStandard ? io.redirection(1) : undefined;
    const outputs = new Set(
      tasks.flatMap(({ output }) => isStandard(output) ? [] : fileIdAt(output) ?? []),
    );
    const isShown = io.stderr.isTerminal() && !args.has("quiet") &&
      !(toStandard && io.stdout.isTerminal());
    const { advance, summary } = folderProgress(
      io,
      isShown
        ? {
          bytes: await sizeOfFolder(listing, io.signal),
          files: listing.paths.length - listing.folders.size,
        }
        : undefined,
    );
    const entries = entriesOf(listing, {
      advance,
      signal: io.signal,
      leavesOut(path, info) {
        if (redirected !== undefined && markOf(redirected) === markOf(info)) return true;
        if (outputs.size === 0 || !outputs.has(fileIdOf(path, info))) return false;
        // Anything but an earlier output would be neither in the archive nor in the folder.
        if (info.size === 0 || withoutExtension(path) || beginsAsEncrypted(path)) return true;
        throw new Failure(`the output ${path} is a file of the folder; name another with -o`);
      },
      onSkip: (path, kind) => io.warn(`skipped ${path}: it is ${kind}`),
    });
    const reader = new ByteReader(zipBytes(entries, { compress: args.has("compress") }));
    try {
      const result = await use({ reader, close() {} });
      summaries.set(root, summary());
      return result;
    } finally {
      await reader.close();
    }
  };
}
