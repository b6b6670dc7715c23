// The files that no output may replace, whatever path or link leads to them.

import { fileIdOf, holdsData, join, markOf, statOf, type Traits } from "../../fs/paths.ts";
import { defaultHome } from "../../keyring/home.ts";
import { Failure } from "../ui/failure.ts";
import { asSecretKey } from "./key_file.ts";
import { redirection } from "./streams.ts";

/** By fileId and by mark, which differ only where inode numbers are not exact. */
const roles = new Map<string, string>();
let standardInputRole: string | undefined;

/** Marks a file that this command reads. `role` says what it is, as in "the input". */
export function protect(path: string, role: string, info = lookAt(path)): void {
  if (!info || !holdsData(info)) return;
  for (const key of [fileIdOf(path, info), markOf(info)]) {
    if (!roles.has(key)) roles.set(key, role);
  }
}

/** Marks whatever file standard input was redirected from. */
export function protectStandardInput(role: string): void {
  standardInputRole = role;
}

/** The protected file that standard output was redirected to, if it was. */
export function standardOutputRole(): string | undefined {
  const output = roles.size > 0 || standardInputRole ? redirection(1) : undefined;
  return output && protectedAs(output);
}

/** Refuses the input of `encrypt note >note`, which the shell has emptied before we start. */
export function refuseEmptied(path: string): void {
  const info = lookAt(path);
  if (info?.isFile && info.size === 0 && isBehind(1, info)) {
    throw new Failure(
      `standard output leads to the input of this command, and the shell has emptied ${path}; ` +
        "restore it, and name another file with -o",
    );
  }
}

/** Why the existing file at `path` must stay, if it must. */
export function guardOutput(
  { path, namedWith = "-o" }: { readonly path: string; readonly namedWith?: string },
  fileId: string,
  info: Deno.FileInfo,
): string | undefined {
  const role = roles.get(fileId) ?? protectedAs(info);
  if (role) return `${role} of this command, and is never replaced`;
  if (!info.isFile) return undefined;
  if (inKeyring(path)) return "part of the keyring, and is never replaced";
  const key = asSecretKey(path, info.size);
  const wayOut = `move away the file that already exists, or choose another name with ${namedWith}`;
  return key && `${key}, and is never replaced; ${wayOut}`;
}

function protectedAs(file: Traits): string | undefined {
  return roles.get(markOf(file)) ??
    (standardInputRole && isBehind(0, file) ? standardInputRole : undefined);
}

function isBehind(descriptor: 0 | 1, file: Traits): boolean {
  const stream = redirection(descriptor);
  return stream !== undefined && markOf(stream) === markOf(file);
}

/** Whatever keeps a file from being looked at here is reported when it is opened. */
function lookAt(path: string): Deno.FileInfo | undefined {
  try {
    return statOf(path);
  } catch {
    return undefined;
  }
}

function inKeyring(path: string): boolean {
  const home = defaultHome();
  if (!home || !lookAt(home)) return false;
  const real = Deno.realPathSync(path), folder = join(Deno.realPathSync(home), "");
  // The keyring's folder may be one that the user keeps other files in too.
  return real.startsWith(folder) &&
    /^(index\.json|[\w-]+[\\/][0-9A-F]{32,}\.\w+)$/.test(real.slice(folder.length));
}
