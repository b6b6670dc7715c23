// How an installed command starts Deno, whether `task install` or npm put it there.

import { PERMISSIONS } from "./project.ts";

/** The bundle's entry. */
export const PROGRAM = "cli.js";

/** Nothing in the folder where the command is run may change what it loads. */
export const DENO_ARGUMENTS = [
  "run",
  "--no-config",
  "--no-lock",
  "--no-npm",
  "--no-remote",
  ...PERMISSIONS,
];
export const DENO_VARIABLES = { DENO_NO_UPDATE_CHECK: "1", DENO_NO_PACKAGE_JSON: "1" };

export const ASSIGNMENTS = Object.entries(DENO_VARIABLES).map((pair) => pair.join("="));

/**
 * The end of a shell script, given two words that are already quoted. With `exec` no process stands
 * between the caller and the command, so signals, descriptors and the exit status need no relay.
 */
export function shellLaunch(runtime: string, program: string): string {
  return `export ${ASSIGNMENTS.join(" ")}\n` +
    // Deno stops at a home such as /dev/null, where it looks for an .npmrc.
    `[ -d "$HOME" ] || unset HOME\n` +
    `exec ${runtime} ${DENO_ARGUMENTS.join(" ")} ${program} "$@"\n`;
}
