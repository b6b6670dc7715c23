// The files that no output may replace, whatever path or link leads to them.

import { KIB } from "../../formats/bytes.ts";
import { PqsealError } from "../../formats/error.ts";
import { itemsIn } from "../detect.ts";
import { join, statOf } from "../fs/paths.ts";
import { defaultHome } from "../keyring/home.ts";

/** Far above any one secret key of any format. */
const LARGEST_KEY = 64 * KIB;

declare const process: {
  getBuiltinModule(name: "node:fs"): {
    fstatSync(
      descriptor: number,
    ): { dev: number; ino: number } & Record<"isFile" | "isFIFO" | "isBlockDevice", () => boolean>;
  };
};

const roles = new Map<string, string>();
let standardInputRole: string | undefined;

/** Marks a file that this command reads. `role` says what it is, as in "the input". */
export function protect(identity: string, role: string): void {
  if (!roles.has(identity)) roles.set(identity, role);
}

/** Marks whatever file standard input was redirected from. */
export function protectStandardInput(role: string): void {
  standardInputRole = role;
}

function protectedAs(identity?: string): string | undefined {
  if (identity === undefined) return undefined;
  return roles.get(identity) ??
    (standardInputRole && identity === redirected(0) ? standardInputRole : undefined);
}

/** The protected file that standard output was redirected to, if it was. */
export function standardOutputRole(): string | undefined {
  return roles.size > 0 || standardInputRole ? protectedAs(redirected(1)) : undefined;
}

/** Why the existing file at `path` must stay, if it must. */
export function guardOutput(path: string, identity: string, isKey = false): string | undefined {
  const role = protectedAs(identity);
  if (role) return `${role} of this command, and is never replaced`;
  if (!statOf(path)?.isFile) return undefined;
  if (inKeyring(path)) return "part of the keyring, and is never replaced";
  if (!isKey && holdsSecretKey(path)) return "a secret key, and is never replaced";
}

/**
 * The identity of the file, FIFO or disk behind a standard stream. Deno's own API cannot tell, and its
 * Node layer is slow to load, so this is asked only when the answer matters.
 */
function redirected(descriptor: 0 | 1): string | undefined {
  try {
    const info = process.getBuiltinModule("node:fs").fstatSync(descriptor);
    const holdsData = info.isFile() || info.isFIFO() || info.isBlockDevice();
    return holdsData ? `${info.dev}:${info.ino}` : undefined;
  } catch {
    return undefined;
  }
}

function inKeyring(path: string): boolean {
  const home = defaultHome();
  if (!home || !statOf(home)) return false;
  const real = Deno.realPathSync(path), folder = join(Deno.realPathSync(home), "");
  // The keyring's folder may be one that the user keeps other files in too.
  return real.startsWith(folder) &&
    /^(index\.json|[\w-]+[\\/][0-9A-F]{32,}\.\w+)$/.test(real.slice(folder.length));
}

function holdsSecretKey(path: string): boolean {
  try {
    return Deno.statSync(path).size <= LARGEST_KEY &&
      itemsIn(Deno.readFileSync(path), "a key").some(({ kind }) => kind === "secret key");
  } catch (error) {
    if (error instanceof PqsealError || error instanceof Deno.errors.PermissionDenied) return false;
    throw error;
  }
}
