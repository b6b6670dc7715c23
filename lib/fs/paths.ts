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

/** Whether only a folder can have this path. Deno would write `a/` and `a/.` as the file `a`. */
export function namesFolder(path: string): boolean {
  return TRAILING.test(path) || /^\.\.?$/.test(baseName(path));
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

/**
 * The path that means to Deno what `path` means to the system. Deno strikes `link/..` out unread,
 * and so would open another file than the one that the shell shows.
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

/** The identity of what is at `path`, if that holds data and can be looked at. */
export function identityAt(path: string): string | undefined {
  try {
    const info = Deno.statSync(path);
    return holdsData(info) ? identityOf(path, info) : undefined;
  } catch {
    return undefined;
  }
}

/** The same for every path and link to one file. */
export function identityOf(path: string, info: Deno.FileInfo): string {
  // Some file systems have no inode numbers, and on others they are too large to be exact.
  return info.ino && Number.isSafeInteger(info.ino)
    ? `${info.dev}:${info.ino}`
    : Deno.realPathSync(path);
}
