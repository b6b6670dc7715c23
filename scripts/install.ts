// Installs the command under $DENO_INSTALL_ROOT, or ~/.deno: a launcher in bin/, and in lib/pqseal/
// the bundled program and the Deno that runs it. `deno install` would instead need the checkout, the
// package cache and a `deno` on the PATH for ever after, and someone who uses npx has no such `deno`.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { bundle } from "./bundle.ts";
import { callerPath, COMMAND_NAMES, PERMISSIONS, run, script, WINDOWS } from "./project.ts";

const PROGRAM = "cli.js";
const RUNTIME = WINDOWS ? "deno.exe" : "deno";

async function install(): Promise<void> {
  if (Deno.args.length > 0) throw new Error("it takes no argument; set DENO_INSTALL_ROOT instead");
  const chosen = callerPath(Deno.env.get("DENO_INSTALL_ROOT") || join(homedir(), ".deno"));
  // Deno's own installer takes the variable with or without the last part.
  const root = basename(chosen) === "bin" ? dirname(chosen) : chosen;
  const bin = join(root, "bin"), home = join(root, "lib", "pqseal");
  if (existsSync(home) && !existsSync(join(home, PROGRAM))) {
    throw new Error(`${home} is in the way, and is not an earlier installation`);
  }
  for (const folder of [bin, dirname(home)]) await Deno.mkdir(folder, { recursive: true });

  // Built aside, so that a failure leaves an earlier installation working.
  const staged = `${home}.new`;
  await removeIfThere(staged);
  try {
    await build(staged);
    await removeIfThere(home);
    await Deno.rename(staged, home);
  } finally {
    await removeIfThere(staged);
  }
  const [command, plugin] = COMMAND_NAMES.map((name) => join(bin, WINDOWS ? `${name}.cmd` : name));
  for (const path of [command, plugin]) {
    // Writing through a link that is already there would change some other file.
    await removeIfThere(path, false);
    await Deno.writeTextFile(path, launcher(home), { mode: 0o755 });
  }

  const version = (await run([command, "--version"])).stdout.trim();
  console.log(`Installed ${version} as ${command}, and ${basename(plugin)} beside it.`);
  console.log(`To uninstall, delete those two and ${home}.`);
  if ((Deno.env.get("PATH") ?? "").split(delimiter).some((part) => part && resolve(part) === bin)) {
    return;
  }
  const line = WINDOWS ? `set "PATH=${bin};%PATH%"` : `export PATH=${quoted(bin)}:"$PATH"`;
  console.log(`Its folder is not on the PATH yet. Add it with:\n\n  ${line}`);
}

async function build(folder: string): Promise<void> {
  const deno = Deno.execPath();
  await bundle(folder);
  const runtime = join(folder, RUNTIME);
  await Deno.link(deno, runtime).catch(() => Deno.copyFile(deno, runtime));
}

function launcher(home: string): string {
  // Nothing in the folder where the command is run may change what it loads.
  const flags = ["run", "--no-config", "--no-lock", "--no-npm", "--no-remote", ...PERMISSIONS];
  const [runtime, program] = [join(home, RUNTIME), join(home, PROGRAM)].map(quoted);
  const line = `${runtime} ${flags.join(" ")} ${program}`;
  return WINDOWS
    ? `@setlocal\r\n@set DENO_NO_UPDATE_CHECK=1\r\n@set DENO_NO_PACKAGE_JSON=1\r\n@${line} %*\r\n`
    : `#!/bin/sh\nexport DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1\n` +
      // Deno stops at a home such as /dev/null, where it looks for an .npmrc.
      `[ -d "$HOME" ] || unset HOME\nexec ${line} "$@"\n`;
}

function quoted(path: string): string {
  return WINDOWS ? `"${path.replaceAll("%", "%%")}"` : `'${path.replaceAll("'", `'\\''`)}'`;
}

async function removeIfThere(path: string, recursive = true): Promise<void> {
  try {
    await Deno.remove(path, { recursive });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

await script(install);
