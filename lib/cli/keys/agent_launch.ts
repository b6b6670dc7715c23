// Starts this same program again, as the agent.

import { statOf } from "../../fs/paths.ts";
import { AGENT_WORD } from "../permissions.ts";
import { Failure } from "../ui/failure.ts";

/**
 * The shell does what Deno cannot: it forbids core dumps, which would hold the keys, and closes the
 * caller's other descriptors, on which a reader would wait for as long as the agent lives.
 */
const DETACH = `ulimit -c 0
[ "$BASH" ] && for path in /dev/fd/[1-9][0-9]*; do
  [ -e "$path" ] && eval "exec \${path##*/}>&-"
done
exec "$@" 3>&- 4>&- 5>&- 6>&- 7>&- 8>&- 9>&-`;
/** What Deno needs to find its cache and to start quietly. */
const INHERITED = [
  "HOME",
  "XDG_CACHE_HOME",
  "DENO_DIR",
  "DENO_NO_UPDATE_CHECK",
  "DENO_NO_PACKAGE_JSON",
  "JSR_URL",
  "NPM_CONFIG_REGISTRY",
];
/** In milliseconds. */
const START_TIME = 30_000;

/** Gives `true` once the new agent listens, and `false` if the keyring has one already. */
export async function launchAgent(home: string, timeout: number): Promise<boolean> {
  // Only bash can name a descriptor above 9. With -p it runs no file that the environment names.
  const [shell, ...flags] = statOf("/bin/bash") ? ["/bin/bash", "--norc", "-p"] : ["/bin/sh"];
  const child = new Deno.Command(shell, {
    args: [...flags, "-c", DETACH, "sh", ...thisProgram(), AGENT_WORD, String(timeout)],
    // A process's environment can be read for as long as it lives, and the caller's may hold secrets.
    clearEnv: true,
    env: { ...Object.fromEntries(INHERITED.flatMap(valueOf)), PQSEAL_HOME: home },
    detached: true,
    stdin: "null",
    stdout: "piped",
    stderr: "null",
  }).spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), START_TIME);
  let report = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    if ((report += text).endsWith("\n")) break;
  }
  clearTimeout(timer);
  child.unref();
  if (report === "listening\n" || report === "taken\n") return report === "listening\n";
  throw new Failure(report.trim() || "its process ended before it listened");
}

function valueOf(name: string): [string, string][] {
  const value = Deno.env.get(name);
  return value === undefined ? [] : [[name, value]];
}

function thisProgram(): string[] {
  if (Deno.build.standalone) return [Deno.execPath()];
  // Nothing in the folder where the command is run may change what the agent loads.
  let loading = ["--no-config", "--no-lock"];
  if (/^file:.*\.ts$/.test(import.meta.url)) {
    loading = [`--config=${import.meta.dirname}/../../../deno.json`];
  } else if (import.meta.url.startsWith("file:")) loading.push("--no-npm", "--no-remote");
  return [Deno.execPath(), "run", "--no-prompt", "--allow-all", ...loading, Deno.mainModule];
}
