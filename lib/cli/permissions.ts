// Gives up the permissions that a run does not need, before it reads anything from a stranger.
//
// The installed command starts with all of them, because Deno opens /dev/shm, /proc, Windows shares
// and the like to no other program, and closes them again once any one permission is given up.

import { expandHome, folderOf, isDescriptor, statOf } from "../fs/paths.ts";
import { defaultHome } from "../keyring/home.ts";
import type { Host } from "./host.ts";

const WINDOWS = Deno.build.os === "windows";
const UNNEEDED = ["net", "run", "ffi", "sys"] as const;
type Optional = typeof UNNEEDED[number];

/** The first word of the command line with which the agent's own process is started. */
export const AGENT_WORD = "--be-the-agent";

/** The commands that start a program. The agent's two then connect to it, and check who owns it. */
const KEPT = new Map<string, readonly Optional[]>([
  ["key upload", ["net"]],
  ["recipient fetch", ["net"]],
  ["recipient refresh", ["net"]],
  ["revocation broadcast", ["net"]],
  ["directory serve", ["net"]],
  ["sare-cli revocation broadcast", ["net"]],
  ["agent start", ["run", "net", "sys"]],
  ["agent add", ["run", "net", "sys"]],
  ["git setup", ["run"]],
]);

/** Only their keys tell whether these need an age plugin, and a pipe of keys can be read once. */
const MAY_NEED_PROGRAMS = /^(encrypt|decrypt|list|share|convert)( |$)/;

/** These never decrypt or sign data, so they get no connection to the agent. */
const WITHOUT_AGENT =
  /^(verify|--status-fd=1|inspect|audit|armor|dearmor|envelope|key|directory|page|recipient|revocation|completions|help|agent (start|add))( |$)/;

const RESTRICTED = WINDOWS ? /^[\\/]{2}(?![?.][\\/][a-z]:[\\/])/i : /^\/(dev|proc|sys)(\/|$)/;
/** These need no extra permission: Deno allows them, or pqseal treats them as `-`. */
const UNRESTRICTED = /^\/dev\/(null|zero|u?random|stdin|stdout)$/;

/**
 * Leaves read, write, env and what `KEPT` names, unless a path takes every permission. The commands
 * of `MAY_NEED_PROGRAMS` give up `run` later, through the function that this returns.
 */
export function dropPermissions(words: readonly string[]): Host["needPrograms"] {
  const keepsAll = hasAll() && needsEveryPermission(words), command = commandIn(words);
  const isUndecided = !keepsAll && MAY_NEED_PROGRAMS.test(command);
  const kept = isUndecided ? ["run"] : KEPT.get(command) ?? KEPT.get(commandIn(words, 3));
  if (!keepsAll) giveUp(UNNEEDED.filter((name) => !kept?.includes(name)));
  const needs = new Set<Disposable>();
  return () => {
    const need = {
      [Symbol.dispose](): void {
        if (needs.delete(need) && needs.size === 0 && isUndecided) giveUp(["run"]);
      },
    };
    needs.add(need);
    return need;
  };
}

/** Once the agent listens, it only reads the keyring. */
export function dropAgentPermissions(home: string): void {
  if (hasAll() && isRestricted(home)) return;
  giveUp([...UNNEEDED, "write", "env"]);
}

export function mayUseAgent(words: readonly string[]): boolean {
  return !WINDOWS && !WITHOUT_AGENT.test(commandIn(words));
}

/** The first words that are not the `--quiet` which may come before a command. */
function commandIn(words: readonly string[], count = 2): string {
  const start = words.findIndex((word) => word !== "--quiet" && word !== "-q");
  return words.slice(start, start + count).join(" ");
}

function hasAll(): boolean {
  return UNNEEDED.every((name) => Deno.permissions.querySync({ name }).state === "granted");
}

function giveUp(names: readonly (Optional | "write" | "env")[]): void {
  for (const name of names) Deno.permissions.revokeSync({ name });
  // A program that is run from a registry fetches its worker from there.
  if (import.meta.url.startsWith("file:")) Deno.permissions.revokeSync({ name: "import" });
}

/** It takes every word for a possible path, so that it works for sare-cli and qcrypto too. */
export function needsEveryPermission(words: readonly string[]): boolean {
  const places = [
    () => defaultHome(),
    () => Deno.env.get(WINDOWS ? "TEMP" : "TMPDIR"),
    () => words.includes("qcrypto") ? "~/.qcrypto" : undefined,
    ...words.flatMap(pathsIn).map((path) => () => path),
  ];
  return places.some((place) => {
    try {
      const path = place();
      return path !== undefined && isRestricted(expandHome(path));
    } catch {
      // Whatever uses this path will say what is wrong with it.
      return false;
    }
  });
}

/** The word itself, or what may be the value in `--out-dir=DIR` or `-foFILE`. */
function pathsIn(word: string): string[] {
  if (word.startsWith("--")) return word.includes("=") ? [word.slice(word.indexOf("=") + 1)] : [];
  const letters = /^-([a-z]{1,8})/i.exec(word)?.[1] ?? "";
  return [word, ...[...letters].map((_, i) => word.slice(i + 2))];
}

function isRestricted(path: string): boolean {
  if (UNRESTRICTED.test(path)) return false;
  // The pipes of `<(command)` need no extra permission either.
  if (isDescriptor(path) && /\d\d$/.test(path) && statOf(path)?.isFifo) return false;
  if (RESTRICTED.test(path)) return true;
  const real = resolved(path);
  return RESTRICTED.test(real) && !UNRESTRICTED.test(real);
}

/** Where `path` leads. For one that does not exist yet, the nearest folder that does. */
function resolved(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch (error) {
    const folder = folderOf(path);
    if (folder === path) throw error;
    return resolved(folder);
  }
}
