/** What the peers' installers share: the `.peers/` folder, and running a build tool. */

import { rm } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const PEERS = fileURLToPath(new URL("../../../.peers", import.meta.url));

/**
 * Has `build` fill `.peers/<name>` unless an earlier call finished, and returns that folder.
 * The name carries the version, so a new version is a new install.
 */
export async function installOnce(
  name: string,
  tools: readonly string[],
  build: (dir: string) => Promise<void>,
): Promise<string> {
  const dir = join(PEERS, name);
  const done = join(dir, ".installed");
  await Deno.mkdir(PEERS, { recursive: true });
  // Test files run in parallel, and two of them may want the same peer.
  using lock = await Deno.open(`${dir}.lock`, { create: true, write: true });
  await lock.lock(true);
  if (await Deno.stat(done).catch(() => null)) return dir;

  const missing = tools.filter((tool) => !isOnPath(tool));
  if (missing.length > 0) {
    throw new Error(`cannot install ${name}: it needs ${missing.join(", ")} on the PATH`);
  }
  console.error(`installing ${name} into .peers/`);
  await rm(dir, { recursive: true, force: true }); // whatever an interrupted install left
  await Deno.mkdir(dir);
  await build(dir);
  await Deno.writeTextFile(done, "");
  return dir;
}

/** Runs a command quietly. If it fails, the error holds the end of what it printed. */
export async function run(
  [program, ...args]: readonly [string, ...string[]],
  options: Pick<Deno.CommandOptions, "cwd" | "env"> = {},
): Promise<void> {
  const { code, stdout, stderr } = await new Deno.Command(program, { args, ...options }).output();
  if (code === 0) return;
  const tails = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes.slice(-2000)));
  throw new Error(`${[program, ...args].join(" ")} exited with ${code}:\n${tails.join("")}`);
}

function isOnPath(tool: string): boolean {
  return new Deno.Command("/bin/sh", { args: ["-c", 'command -v "$0"', tool] })
    .outputSync().success;
}
