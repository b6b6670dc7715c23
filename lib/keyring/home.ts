import { PqsealError } from "../../formats/base/error.ts";
import { expandHome, join, statOf } from "../fs/paths.ts";

/**
 * `$PQSEAL_HOME`, else the platform's usual place for a program's data. An account with no home that
 * it can enter, as a service may be, has none.
 */
export function defaultHome(): string | undefined {
  const chosen = Deno.env.get("PQSEAL_HOME");
  if (chosen) return expandHome(chosen);
  if (Deno.build.os === "windows") return under("APPDATA", "pqseal");
  if (Deno.build.os === "darwin") return under("HOME", "Library", "Application Support", "pqseal");
  return under("XDG_DATA_HOME", "pqseal") ?? under("HOME", ".local", "share", "pqseal");
}

export function noHome(): PqsealError {
  return new PqsealError(
    "no-key",
    "there is no home folder that can hold a keyring; set PQSEAL_HOME to a folder for it",
  );
}

function under(variable: string, ...names: string[]): string | undefined {
  const home = Deno.env.get(variable);
  if (!home) return undefined;
  const path = join(home, ...names);
  // Only an unusable home means no keyring. An error further down may hide one with revocations.
  return obstacleAt(path) && isClosed(home, names[0]) ? undefined : path;
}

/** Whether `home` is no folder, or is one in which not even a name can be looked up. */
function isClosed(home: string, child: string): boolean {
  if (obstacleAt(join(home, child)) instanceof Deno.errors.PermissionDenied) return true;
  // Deno itself refuses every path below /dev/null.
  return home === "/dev/null";
}

function obstacleAt(path: string): unknown {
  try {
    statOf(path, false);
  } catch (error) {
    return error;
  }
}
