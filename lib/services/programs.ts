// Finds another program, in a way that no file in the current folder can change.

import { join, statOf } from "../fs/paths.ts";

const WINDOWS = Deno.build.os === "windows";
const ABSOLUTE = WINDOWS ? /^([a-z]:[\\/]|[\\/]{2})/i : /^\//;

/** The first program of this name in a folder of `searchPath`. Relative folders are passed over. */
export function findProgram(name: string, searchPath = "", endings = [".exe"]): string | undefined {
  return (WINDOWS ? searchPath.replaceAll('"', "").split(";") : searchPath.split(":")).filter((
    folder,
  ) => ABSOLUTE.test(folder))
    .flatMap((folder) => (WINDOWS ? endings : [""]).map((ending) => join(folder, name + ending)))
    .find(isProgram);
}

function isProgram(path: string): boolean {
  try {
    const info = statOf(path);
    return info?.isFile === true && (WINDOWS || (info.mode! & 0o111) !== 0);
  } catch {
    // A shell, too, goes on past a folder that it cannot enter.
    return false;
  }
}
