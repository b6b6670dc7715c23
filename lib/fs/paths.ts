// The little that we do with paths. node:path would load all of Deno's Node layer at every start.

import { PqsealError } from "../../formats/base/error.ts";
import { namesWindowsDevice, windowsFault } from "../../formats/base/windows_names.ts";
import { hasErrno } from "./errno.ts";

const WINDOWS = Deno.build.os === "windows";
const LAST_PART = WINDOWS ? /(?!^[a-z]:|(?<=^[a-z]):)[^\\/]*[\\/]*$/i : /[^/]*\/*$/;
const TRAILING = WINDOWS ? /[\\/]+$/ : /\/+$/;
const IN_DESCRIPTORS = /^\/(?:dev|proc\/[^/]+)\/fd\/([^/]+)$/;
/** A drive, a share, or a device such as `\\.\pipe`, at the start of a path on Windows. */
const WINDOWS_ROOT = /^(?:[a-z]:|[\\/]{2}(?:\?[\\/]UNC[\\/])?[^\\/]+[\\/][^\\/]+)/i;

/** Without `names`, it takes off a final slash. */
export function join(folder: string, ...names: string[]): string {
  const bare = folder.replace(TRAILING, "");
  if (!WINDOWS) return [bare, ...names].join("/");
  const rest = names.map(withNativeSlashes);
  // `C:\` is the top of a drive, and `C:` is the working folder on it.
  if (/^[a-z]:$/i.test(bare)) return folder.slice(0, 3) + rest.join("\\");
  return [bare, ...rest].join("\\");
}

/** Below a path that begins with `\\?\`, Windows takes no other slash than its own. */
export function withNativeSlashes(path: string): string {
  return WINDOWS ? path.replaceAll("/", "\\") : path;
}

/** Whether it is Windows's null device. Deno can neither look at that nor always open it. */
export function isNul(path: string): boolean {
  return WINDOWS && /^(\\\\\.\\|\/\/\.\/)?nul:?$/i.test(path);
}

export function baseName(path: string): string {
  return LAST_PART.exec(path)![0].replace(TRAILING, "");
}

export function folderOf(path: string): string {
  return path.replace(LAST_PART, "") || ".";
}

/** Whether only a folder can have this path. Deno would write `a/` and `a/.` as the file `a`. */
export function namesFolder(path: string): boolean {
  return TRAILING.test(path) || /^\.\.?$/.test(baseName(path));
}

/** Whether `path` stands for a file that the process already has open, as `/dev/fd/3` does. */
export function isDescriptor(path: string): boolean {
  return path === "/dev/stderr" || /^\d+$/.test(IN_DESCRIPTORS.exec(path)?.[1] ?? "");
}

/** Whether `path` is one such as `/dev/fd/63.pub`, where no file can ever be. */
export function isBesideDescriptor(path: string): boolean {
  return IN_DESCRIPTORS.test(path) && !isDescriptor(path);
}

/** Expands a leading `~`, which shells leave alone in quotes and after `--flag=`. */
export function expandHome(path: string): string {
  if (!(WINDOWS ? /^~([\\/]|$)/ : /^~(\/|$)/).test(path)) return path;
  const home = Deno.env.get(WINDOWS ? "USERPROFILE" : "HOME");
  if (home) return join(home, path.slice(2));
  throw new PqsealError(
    "unsupported",
    `there is no home folder for the ~ of ${path}; give the full path`,
  );
}

/**
 * Refuses a name with a lone surrogate, which is how bytes that are not UTF-8 are marked. Deno would
 * put U+FFFD in its place, and so use another file. Windows would do the like with `a.` or `a:b`.
 */
export function checkName(path: string, wayOut = ""): void {
  if (!path.isWellFormed()) throw notUtf8();
  if (!WINDOWS) return;
  const parts = path.replace(WINDOWS_ROOT, "").split(/[\\/]/);
  const fault = windowsFault(parts.filter((part) => !/^\.\.?$/.test(part)).join("/"));
  if (!fault) return;
  const hint = /\*/.test(path)
    ? "; to expand a pattern, write (Get-Item PATTERN) in PowerShell"
    : wayOut;
  throw new PqsealError("unsupported", `the name ${path} ${fault}${hint}`);
}

export function notUtf8(): PqsealError {
  return new PqsealError(
    "unsupported",
    "its name is not UTF-8, so Deno cannot open it; rename it, or use standard input",
  );
}

/** What is at `path`, following links unless told not to, or `undefined` if nothing is. */
export function statOf(path: string, follow = true): Deno.FileInfo | undefined {
  if (isBesideDescriptor(path) || !path.isWellFormed()) return undefined;
  // Windows fails when it is asked about a device.
  if (WINDOWS && namesWindowsDevice(baseName(path))) return undefined;
  try {
    return follow ? Deno.statSync(path) : Deno.lstatSync(path);
  } catch (error) {
    if (isMissing(error) || hasErrno(error, "ENAMETOOLONG")) return undefined;
    throw error;
  }
}

export function isMissing(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory ||
    // On Windows, a name that no file can have gets this code and no class.
    hasErrno(error, "ENOENT");
}

/**
 * Resolves each link that `..` follows. Deno drops `link/..` from a path without following the
 * link, and so would open a different file than the shell does.
 */
export function throughLinks(path: string): string {
  if (WINDOWS) return path;
  const [first, ...rest] = path.split("/");
  return rest.reduce(
    (before, part) => `${part === ".." ? unlinked(before) : before}/${part}`,
    first,
  );
}

function unlinked(path: string): string {
  try {
    return Deno.lstatSync(path).isSymlink ? Deno.realPathSync(path) : path;
  } catch {
    return path;
  }
}

/** Whether writing to it disturbs a reader of it, unlike a terminal or /dev/null. */
export function holdsData(info: Deno.FileInfo): boolean {
  return Boolean(info.isFile || info.isFifo || info.isBlockDevice);
}

/** The fileId of what is at `path`, if that holds data and can be looked at. */
export function fileIdAt(path: string): string | undefined {
  try {
    const info = Deno.statSync(path);
    return holdsData(info) ? fileIdOf(path, info) : undefined;
  } catch {
    return undefined;
  }
}

/** What tells one file from another, in Deno's `FileInfo` and in Node's `Stats` alike. */
export type Traits = Pick<Deno.FileInfo, "dev" | "ino" | "size" | "mtime" | "ctime">;

/** Identifies a file even as its content changes: by its inode, and its real path if that is inexact. */
export function fileIdOf(path: string, info: Deno.FileInfo): string {
  if (hasExactInode(info)) return markOf(info);
  try {
    // Even a rounded number tells most files from the one that they have replaced.
    return `${info.ino}:${Deno.realPathSync(path)}`;
  } catch {
    // A pipe has no real path.
    return path;
  }
}

/**
 * Identifies a file without its path, so it works for descriptors too. With no exact inode number
 * it uses size and times, so two files may count as one, which at worst refuses a safe output.
 */
export function markOf(info: Traits): string {
  return hasExactInode(info)
    ? `${info.dev}:${info.ino}`
    : [info.dev, info.size, info.mtime?.getTime(), info.ctime?.getTime()].join(":");
}

/** Some shares have no inode numbers, and NTFS's are too large for a JavaScript number. */
function hasExactInode({ ino }: Traits): boolean {
  return Number.isSafeInteger(ino) && ino! > 0;
}
