// Installs the command under $DENO_INSTALL_ROOT, or ~/.deno: launchers in bin/, the man page in
// share/, and in lib/pqseal/ the bundled program and the Deno that runs it. `deno install` would
// instead need the checkout, the package cache and a `deno` on the PATH for ever after, and someone
// who uses npx has no such `deno`.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { bundle } from "./bundle.ts";
import { ASSIGNMENTS, DENO_ARGUMENTS, PROGRAM, shellLaunch } from "./launcher.ts";
import { MAN_PAGE, manPage } from "./man.ts";
import { callerPath, COMMAND_NAMES, run, script, WINDOWS } from "./project.ts";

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
  const text = WINDOWS ? batchLauncher() : launcher(home);
  for (const path of [command, plugin]) await replace(path, text, 0o755);
  const rest = WINDOWS ? [home] : [home, await installManPage(root)];

  const version = (await run([command, "--version"])).stdout.trim();
  console.log(`Installed ${version} as ${command}, and ${basename(plugin)} beside it.`);
  console.log(`To uninstall, delete those two and:\n  ${rest.join("\n  ")}`);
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
  // Windows deletes no name of a running program, so a link would block the next installation.
  if (WINDOWS) await Deno.copyFile(deno, runtime);
  else await Deno.link(deno, runtime).catch(() => Deno.copyFile(deno, runtime));
}

function launcher(home: string): string {
  return `#!/bin/sh\n${shellLaunch(quoted(join(home, RUNTIME)), quoted(join(home, PROGRAM)))}`;
}

/** cmd reads a batch file in the console's code page, so a path such as C:\Users\José stays out. */
function batchLauncher(): string {
  const [runtime, program] = [RUNTIME, PROGRAM].map((name) =>
    `"%PQSEAL_BIN%..\\lib\\pqseal\\${name}"`
  );
  return [
    "@setlocal",
    // A variable of this name would stand in for the command's status.
    "@set ERRORLEVEL=",
    ...ASSIGNMENTS.map((assignment) => `@set ${assignment}`),
    // Outside a subroutine, %~dp0 can be the working folder if the command's name was quoted.
    "@call :locate",
    `@${runtime} ${DENO_ARGUMENTS.join(" ")} ${program} %*`,
    "@exit /b %errorlevel%",
    ":locate",
    '@set "PQSEAL_BIN=%~dp0"',
    "",
  ].join("\r\n");
}

/** `man` looks in share/man beside each folder of the PATH. */
async function installManPage(root: string): Promise<string> {
  const path = join(root, "share", "man", "man1", MAN_PAGE);
  await Deno.mkdir(dirname(path), { recursive: true });
  await replace(path, manPage(), 0o644);
  return path;
}

async function replace(path: string, text: string, mode: number): Promise<void> {
  // Writing through a link that is already there would change some other file.
  await removeIfThere(path, false);
  await Deno.writeTextFile(path, text, { mode });
}

function quoted(path: string): string {
  return `'${path.replaceAll("'", `'\\''`)}'`;
}

async function removeIfThere(path: string, recursive = true): Promise<void> {
  try {
    await Deno.remove(path, { recursive });
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

await script(install);
