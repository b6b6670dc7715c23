import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, run, WINDOWS } from "../../scripts/project.ts";

export const DENO = Deno.execPath();
export const PEERS = join(ROOT, "tests", "fixtures", "peers");

/** Whether man-db and groff can show a page. Small images have a stub in `man`'s place. */
export function hasMan() {
  return run(["man", "-l", "-"], { input: ".TH A 1\n.SH PROBE\n" })
    .then(({ stdout }) => stdout.includes("PROBE"), () => false);
}

/** Runs one of the project's tasks as someone in `folder` would. */
export function task(words: string[], folder: string, env: Record<string, string> = {}) {
  const command = [DENO, "task", "--quiet", "--config", join(ROOT, "deno.json"), ...words];
  return run(command, { cwd: folder, env: { INIT_CWD: folder, ...env } });
}

export function npm(words: string[], cwd: string) {
  return run([WINDOWS ? "npm.cmd" : "npm", ...words], { cwd });
}

/** Writes the worker probe as one file, and gives the flag that preloads it. */
export async function workerProbe(folder: string) {
  const path = join(folder, "probe.js");
  await run([DENO, "bundle", "--output", path, "tests/ship/worker_probe.js"]);
  return `--preload=${pathToFileURL(path)}`;
}

/** A test that says why, if it is skipped. */
export function testUnless(reason: string | false, name: string, fn: () => Promise<void>) {
  Deno.test({ name: reason ? `${name} (skipped: ${reason})` : name, ignore: !!reason, fn });
}
