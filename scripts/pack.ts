// Leaves an npm tarball in dist/, or in the folder named, with the entry points that run outside Deno.

import { join } from "node:path";
import config from "../deno.json" with { type: "json" };
import { buildPage } from "./page.ts";
import { callerPath, inTemporaryFolder, ROOT, run, script } from "./project.ts";

const DENO_ONLY = ["./cli", "./fs", "./keyring"];
const DENO_ONLY_FILES = [
  "cli.js",
  "cli.d.ts",
  "deno.lock",
  "lib/cli",
  "lib/fs",
  "lib/keyring",
  "lib/web",
];

interface Manifest {
  readonly exports: Record<string, unknown>;
  readonly dependencies: Record<string, string>;
}

/** `deno pack` loosens the versions, drops aliases and keeps only one version of a package. */
function dependenciesOf({ dependencies }: Manifest): Record<string, string> {
  return Object.fromEntries(
    Object.entries(config.imports).flatMap(([alias, specifier]) => {
      const [, name, version] = /^npm:(.+)@(.+)$/.exec(specifier)!;
      return name in dependencies ? [[alias, name === alias ? version : specifier]] : [];
    }),
  );
}

async function pack(scratch: string): Promise<void> {
  const options = ["--allow-dirty", "--no-source-maps", "--output", join(scratch, "raw.tgz")];
  await run([Deno.execPath(), "pack", ...options]);
  // Relative names, since GNU tar takes a Windows drive letter for a host.
  await run(["tar", "-xzf", "raw.tgz"], { cwd: scratch });

  const folder = join(scratch, "package"), path = join(folder, "package.json");
  const manifest: Manifest = JSON.parse(await Deno.readTextFile(path));
  for (const name of DENO_ONLY) delete manifest.exports[name];
  for (const name of DENO_ONLY_FILES) {
    await Deno.remove(join(folder, name), { recursive: true }).catch((error) => {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    });
  }
  // The npm package has no command, so it carries the page ready made.
  await Deno.writeTextFile(join(folder, "pqseal.html"), await buildPage());
  const mended = {
    ...manifest,
    description: "Hybrid post-quantum file encryption and signatures, on Web Streams",
    // The first Node with process.getBuiltinModule, the door to native ciphers.
    engines: { node: ">=20.16" },
    dependencies: dependenciesOf(manifest),
  };
  await Deno.writeTextFile(path, `${JSON.stringify(mended, undefined, 2)}\n`);

  const name = `pqseal-${config.version}.tgz`;
  // Without the variable, macOS adds a file of attributes for each file.
  await run(["tar", "-czf", name, "package"], { cwd: scratch, env: { COPYFILE_DISABLE: "1" } });
  const destination = Deno.args.length > 0 ? callerPath(Deno.args[0]) : join(ROOT, "dist");
  await Deno.mkdir(destination, { recursive: true });
  await Deno.copyFile(join(scratch, name), join(destination, name));
  console.log(join(destination, name));
}

await script(() => inTemporaryFolder(pack));
