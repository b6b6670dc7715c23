// Starts Deno's Windows build under Wine. There the project is C:\pqseal, and cannot be written to.

import { existsSync } from "node:fs";
import { join } from "node:path";
import {
  installWindowsDeno,
  installWindowsEsbuild,
  installWine,
} from "../tests/interop/peers/wine.ts";
import { ROOT, run } from "./project.ts";

/** Where `deno bundle` looks for the esbuild that this version of Deno wants. */
const ESBUILD = { version: "0.25.5", path: "dl/esbuild-0.25.5-1/esbuild-win32-x64.exe" };
const DRIVE = "root/.wine/drive_c";

/** Runs in a namespace of its own, so no mount and no process of Wine's outlives it. */
const ENTER = `set -e
root=$1 project=$2 && shift 2
mount --rbind /dev "$root/dev"
mount -t proc proc "$root/proc"
mount -t tmpfs tmpfs "$root/tmp"
mount -t tmpfs tmpfs "$root/${DRIVE}/temp"
mount --bind -o ro "$project" "$root/${DRIVE}/pqseal"
# The peers are Linux programs, so the tests must not find them.
[ -L "$project/.peers" ] || mount -t tmpfs tmpfs "$root/${DRIVE}/pqseal/.peers"
chroot "$root" env -i -C /${DRIVE}/pqseal HOME=/root LANG=C.UTF-8 PATH=/usr/bin TERM=xterm XDG_RUNTIME_DIR=/tmp \\
  NO_COLOR=1 DENO_NO_UPDATE_CHECK=1 DENO_DIR='C:\\deno\\cache' WINEPATH='C:\\deno' \\
  WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' "$@"`;

export interface Wine {
  /** The words that run the Windows program put after them, with `NAME=VALUE` variables added. */
  wine(...variables: string[]): string[];
  /** The folder that is `C:\` there. */
  readonly drive: string;
}

/** Installs what is missing. */
export async function prepareWine(): Promise<Wine> {
  if (Deno.build.target !== "x86_64-unknown-linux-gnu" || Deno.uid() !== 0) {
    throw new Error("it needs Linux on x86-64, and root for chroot");
  }
  const root = await installWine(), drive = join(root, DRIVE), cache = join(drive, "deno", "cache");
  for (const name of ["pqseal", "temp"]) await Deno.mkdir(join(drive, name), { recursive: true });
  await place(await installWindowsDeno(), join(drive, "deno", "deno.exe"));
  // Nothing is downloaded under Wine, so Deno's cache is filled from here.
  await place(await installWindowsEsbuild(ESBUILD.version), join(cache, ESBUILD.path));
  await run([Deno.execPath(), "install", "--frozen"], { env: { DENO_DIR: cache } });

  const unshare = ["unshare", "--mount", "--pid", "--fork", "--kill-child"];
  const enter = [...unshare, "sh", "-c", ENTER, "sh", root, ROOT];
  const share = join(drive, "..", "dosdevices", "unc", "localhost");
  if (!existsSync(share)) {
    await run([...enter, "sh", "-c", FIRST_START]);
    // Windows has the share \\localhost\c$ too.
    await Deno.mkdir(share, { recursive: true });
    await Deno.symlink("../../../drive_c", join(share, "c$"));
  }
  return { wine: (...variables) => [...enter, ...variables, "wine"], drive };
}

/** Makes Wine's own files, and moves temporary files to a folder that ends with each run. */
const FIRST_START = `set -e
mkdir -p ~/.wine/dosdevices
ln -sfn ../drive_c ~/.wine/dosdevices/c:
ln -sfn / ~/.wine/dosdevices/z:
wine wineboot --init
for name in TEMP TMP; do wine reg add 'HKCU\\Environment' /f /v $name /d 'C:\\temp'; done
wineserver --wait`;

async function place(file: string, path: string): Promise<void> {
  if (existsSync(path) && Deno.statSync(path).ino === Deno.statSync(file).ino) return;
  await Deno.mkdir(join(path, ".."), { recursive: true });
  if (existsSync(path)) await Deno.remove(path);
  await Deno.link(file, path);
}
