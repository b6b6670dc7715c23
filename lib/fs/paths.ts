// The little that we do with paths. node:path would load all of Deno's Node layer at every start.

const WINDOWS = Deno.build.os === "windows";
const LAST_PART = WINDOWS ? /[^\\/:]*[\\/]*$/ : /[^/]*\/*$/;
const TRAILING = WINDOWS ? /[\\/]+$/ : /\/+$/;

export function join(folder: string, ...names: string[]): string {
  return [folder.replace(TRAILING, ""), ...names].join(WINDOWS ? "\\" : "/");
}

export function baseName(path: string): string {
  return LAST_PART.exec(path)![0].replace(TRAILING, "");
}

export function folderOf(path: string): string {
  return path.replace(LAST_PART, "") || ".";
}

/** What is at `path`, following links unless told not to, or `undefined` if nothing is. */
export function statOf(path: string, follow = true): Deno.FileInfo | undefined {
  try {
    return follow ? Deno.statSync(path) : Deno.lstatSync(path);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

export function isMissing(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory;
}

/** The same for every path and link to one file. */
export function identityOf(path: string, info: Deno.FileInfo): string {
  // Some file systems have no inode numbers, and on others they are too large to be exact.
  return info.ino && Number.isSafeInteger(info.ino)
    ? `${info.dev}:${info.ino}`
    : Deno.realPathSync(path);
}
