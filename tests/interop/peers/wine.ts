/**
 * Deno's Windows build, and a Debian 13 root with Wine 10 to run it: Debian 12's Wine 8 cannot run
 * V8. Running this file installs both. It needs root, `mmdebstrap` and npm.
 */

import { join } from "node:path";
import { installOnce, run } from "./install.ts";

/** Gives the folder to `chroot` into. */
export async function installWine(): Promise<string> {
  const dir = await installOnce("wine-trixie", ["mmdebstrap", "unshare"], (dir) =>
    run([
      // In a namespace of its own, what mmdebstrap mounts cannot outlive it.
      "unshare",
      "--mount",
      "mmdebstrap",
      "--variant=apt",
      "--include=wine,wine64",
      "trixie",
      join(dir, "root"),
    ]));
  return join(dir, "root");
}

/** Gives `deno.exe`, in the version that is running now. */
export function installWindowsDeno(): Promise<string> {
  return installProgram("deno", Deno.version.deno);
}

/** Gives the `esbuild.exe` that `deno bundle` would download. */
export function installWindowsEsbuild(version: string): Promise<string> {
  return installProgram("esbuild", version);
}

/** Both makers publish their Windows build on npm, under the same pattern of names. */
async function installProgram(name: string, version: string): Promise<string> {
  const dir = await installOnce(`${name}-windows-${version}`, ["npm", "tar"], async (cwd) => {
    const tarball = `${name}-win32-x64-${version}.tgz`;
    await run(["npm", "pack", `@${name}/win32-x64@${version}`], { cwd });
    await run(["tar", "-xzf", tarball], { cwd });
    await Deno.remove(join(cwd, tarball));
  });
  return join(dir, "package", `${name}.exe`);
}

if (import.meta.main) await Promise.all([installWine(), installWindowsDeno()]);
