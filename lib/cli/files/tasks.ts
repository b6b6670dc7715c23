// Pairs each input of encrypt, decrypt or convert with its output.

import { baseName, fileIdOf, join, notUtf8, statOf } from "../../fs/paths.ts";
import { FORMATS } from "../../schemes/table.ts";
import type { Args } from "../args/args.ts";
import { UsageError } from "../ui/failure.ts";
import { lookAt } from "./guard.ts";
import { type Io, isStandard } from "./io.ts";

export interface Task {
  readonly input: string;
  /** Absent if no name follows from the input's. */
  readonly output?: string;
  /** The folders to make under --out-dir for this output, outermost first. None may be a link. */
  readonly folders?: readonly string[];
  /** Whether the input is a folder that goes into one output. */
  readonly isFolder?: boolean;
  /** Why the input cannot be used, if that showed while listing it. */
  readonly problem?: unknown;
}

export interface TaskList {
  readonly tasks: readonly Task[];
  /** The empty folders of the input, to make under --out-dir too. */
  readonly emptyFolders: readonly (readonly string[])[];
  readonly skipped: number;
}

export interface Naming {
  /** The output's name for an input's, if one follows. */
  rename(name: string): string | undefined;
  /** The same for a folder, if the command takes one whole. */
  renameFolder?(name: string): string;
  /** Why a file that was found in a folder is left alone, if it is. */
  skip(name: string, path: string): string | undefined;
}

const EXTENSIONS = [...FORMATS.map(({ extension }) => extension), ".enc"].join("|\\");
const ENCRYPTED = new RegExp(`(?<=[^\\\\/])((\\${EXTENSIONS})(\\.asc)?|\\.asc)$`, "i");
const OPENPGP = /(?<=[^\\/])\.(gpg|pgp)(\.asc)?$/i;

/** A name without the extension of an encrypted file, if it has one. */
export function withoutExtension(name: string): string | undefined {
  return withoutMatch(name, ENCRYPTED);
}

/** The same for OpenPGP's extensions, which only convert takes. */
export function withoutOpenPgpExtension(name: string): string | undefined {
  return withoutMatch(name, OPENPGP);
}

function withoutMatch(name: string, extension: RegExp): string | undefined {
  const plain = name.replace(extension, "");
  return plain === name || /^\.\.?$/.test(baseName(plain)) ? undefined : plain;
}

export function skipUnlessEncrypted(name: string): string | undefined {
  if (withoutExtension(name)) return undefined;
  return OPENPGP.test(name)
    ? "its name is that of an OpenPGP file, which `pqseal convert` takes"
    : "its name is not that of an encrypted file";
}

/** Reserves standard input for the data, so that `-r -` cannot read the data as a key. */
export function claimInput(io: Io, { operands }: Args): void {
  if (operands.length === 0 || operands.some(isStandard)) io.guard.claimStandardInput("the input");
}

export function listTasks(io: Io, args: Args, naming: Naming): TaskList {
  args.exclude("output", "out-dir", "recursive");
  args.exclude("stdout", "output", "out-dir", "recursive");
  const inputs = args.operands.length > 0 ? [...new Set(args.operands)] : ["-"];
  const output = args.has("stdout") ? "-" : args.one("output"), outDir = args.one("out-dir");
  if (inputs.length > 1 && output !== undefined) {
    throw new UsageError(
      `${
        args.has("stdout") ? "-c" : "-o"
      } names one output, and there are ${inputs.length} inputs; use --out-dir for several files` +
        (args.has("passphrase") || args.has("sign") ? ". -p and --sign take no value" : "") +
        (args.has("extract") ? ", or --only for a path in the archive" : ""),
    );
  }
  if (inputs.some(isStandard)) {
    if (inputs.length > 1 || outDir !== undefined || args.has("recursive")) {
      throw new UsageError("standard input has no name, so it must be the only input, with -o");
    }
    claimInput(io, args);
    return { tasks: [{ input: "-", output: output ?? "-" }], emptyFolders: [], skipped: 0 };
  }

  const tasks: Task[] = [], emptyFolders: string[][] = [];
  const outFolder = outDir && folderIdentity(outDir);
  let skipped = 0;

  function walk(folder: string, mirror: string | undefined, folders: string[]): void {
    let entries: Deno.DirEntry[];
    try {
      entries = [...Deno.readDirSync(folder)].sort((a, b) => a.name < b.name ? -1 : 1);
    } catch (problem) {
      return void tasks.push({ input: folder, problem });
    }
    if (entries.length === 0 && mirror !== undefined) emptyFolders.push(folders);
    for (const [i, entry] of entries.entries()) {
      const { name } = entry, input = join(folder, name);
      // Deno lists bytes that are not UTF-8 as U+FFFD, a name that at most one file really has.
      const found = !name.includes("\ufffd")
        ? entry
        : name !== entries[i - 1]?.name && statOf(input, false);
      if (!found) {
        tasks.push({ input, problem: notUtf8() });
        continue;
      }
      const { isFile, isDirectory, isSymlink } = found;
      if (isDirectory) {
        if (outFolder && outFolder === folderIdentity(input)) continue;
        const inner = mirror === undefined ? undefined : join(mirror, name);
        walk(input, inner, inner === undefined ? [] : [...folders, inner]);
        continue;
      }
      const why = isSymlink
        ? "it is a link"
        : isFile
        ? naming.skip(name, input)
        : "it is not a regular file";
      if (why) io.warn(`skipped ${input}: ${why}`), skipped++;
      else tasks.push({ input, output: naming.rename(join(mirror ?? folder, name)), folders });
    }
  }

  // Listing a large tree takes long, and never lets a signal handler run.
  using _ = args.has("recursive") ? io.suspendSignalHandlers() : undefined;
  for (const input of inputs) {
    if (args.has("recursive") && folderIdentity(input)) {
      // Each of several input folders gets its own subfolder, so that their files cannot collide.
      const top = outDir !== undefined && inputs.length > 1
        ? [join(outDir, baseName(Deno.realPathSync(input)))]
        : [];
      walk(input, top[0] ?? outDir, top);
    } else if (naming.renameFolder && folderIdentity(input)) {
      const name = folderName(input);
      const named = name && (outDir === undefined ? name : join(outDir, baseName(name)));
      tasks.push({
        input,
        output: output ?? (named && naming.renameFolder(named)),
        isFolder: true,
      });
    } else {
      const named = outDir === undefined ? input : join(outDir, baseName(input));
      tasks.push({ input, output: output ?? naming.rename(named) });
    }
  }
  return { tasks, emptyFolders, skipped };
}

/** The path without a final slash. `.` and `..` give the folder's own name, and a root has none. */
function folderName(path: string): string | undefined {
  const name = baseName(path);
  if (/^\.\.?$/.test(name)) return baseName(Deno.realPathSync(path)) || undefined;
  return name ? join(path) : undefined;
}

function folderIdentity(path: string): string | undefined {
  const info = lookAt(path);
  return info?.isDirectory ? fileIdOf(path, info) : undefined;
}
