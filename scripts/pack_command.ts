// Lays out the npm package of the command: the bundle, its launchers and the man page.

import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import config from "../deno.json" with { type: "json" };
import { bundle } from "./bundle.ts";
import { DENO_ARGUMENTS, DENO_VARIABLES, PROGRAM, shellLaunch } from "./launcher.ts";
import { MAN_PAGE, manPage } from "./man.ts";
import { COMMAND_NAMES, ROOT, run } from "./project.ts";

const NAME = "@pqseal/cli";

/**
 * Node would take as long to start as the command does, and would lose ignored signals, descriptors
 * above 2 and names that are not UTF-8. After a global install the script starts no other program;
 * elsewhere it asks Node where Deno is. It needs no install script, since npm may not run one.
 */
const LAUNCHER = `#!/bin/sh
# An empty PATH would stand for the current folder.
pqseal_path=\${PATH:+$PATH:}/usr/bin:/bin
pqseal_bin=\${0%/bin/*}/lib/node_modules/${NAME}/bin/pqseal
[ "$pqseal_bin" -ef "$0" ] || pqseal_bin=$(PATH=$pqseal_path readlink -f -- "$0") || exit 1
pqseal_bin=\${pqseal_bin%/*}
for pqseal_deno in "$pqseal_bin"/../node_modules/@deno/*/deno; do break; done
[ -x "$pqseal_deno" ] || pqseal_deno=$(PATH=$pqseal_path node "$pqseal_bin/find_deno.cjs") || exit 1
${shellLaunch('"$pqseal_deno"', `"\${pqseal_bin%/*}/lib/${PROGRAM}"`)}`;

/** Fills `folder`, and gives the package.json for it. */
export async function layOutCommand(folder: string): Promise<object> {
  const write = (path: string, text: string, mode?: number): Promise<void> =>
    Deno.writeTextFile(join(folder, path), text, { mode });
  await bundle(join(folder, "lib"));
  cpSync(join(ROOT, "scripts", "npm"), join(folder, "bin"), { recursive: true });
  for (const name of ["LICENSE", "README.md"]) cpSync(join(ROOT, name), join(folder, name));
  await write("bin/pqseal", LAUNCHER, 0o755);
  const launch = { args: DENO_ARGUMENTS, program: `../lib/${PROGRAM}`, variables: DENO_VARIABLES };
  await write("bin/launch.json", JSON.stringify(launch));
  await write(MAN_PAGE, manPage());
  await write("NOTICES", await notices());
  return {
    name: NAME,
    version: config.version,
    description: "The pqseal command: post-quantum file encryption and signatures",
    license: config.license,
    bin: Object.fromEntries(COMMAND_NAMES.map((name) => [name, "bin/pqseal"])),
    man: [MAN_PAGE],
    scripts: { preinstall: "node bin/preinstall.cjs" },
    // The Deno that made the bundle is the one that the tests have run it on.
    dependencies: { deno: Deno.version.deno },
  };
}

interface Graph {
  readonly modules: readonly { npmPackage?: string }[];
  readonly npmPackages: Record<string, { localPath: string; dependencies: string[] }>;
}

/** The folders of the npm packages that the command reaches, by NAME@VERSION. */
export async function commandPackages(): Promise<Map<string, string>> {
  const { stdout } = await run([Deno.execPath(), "info", "--json", "cli.ts"]);
  const { modules, npmPackages }: Graph = JSON.parse(stdout);
  const ids = new Set(modules.flatMap(({ npmPackage }) => npmPackage ?? []));
  for (const id of ids) for (const next of npmPackages[id].dependencies) ids.add(next);
  return new Map([...ids].sort().map((id) => [id, npmPackages[id].localPath]));
}

/** The licences of the packages in the bundle, which ask to go with every copy. */
async function notices(): Promise<string> {
  return [...await commandPackages()].map(([id, folder]) => {
    const texts = readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name)).sort()
      .map((name) => Deno.readTextFileSync(join(folder, name)).trim());
    if (texts.length === 0) throw new Error(`cannot find the licence of ${id}`);
    return `==== ${id}\n\n${texts.join("\n\n")}\n`;
  }).join("\n");
}
