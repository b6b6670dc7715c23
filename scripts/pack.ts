// Leaves two npm tarballs in dist/, or in the folder named, and prints their paths: the library, with
// the entry points that run outside Deno, and the command.

import { readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import config from "../deno.json" with { type: "json" };
import { layOutCommand } from "./pack_command.ts";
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

/** The key directory's client is the one service that needs only `fetch`. */
const PORTABLE_SERVICE = /^directory[\\/](mod|client|key_text|paths|request)\./;

interface Manifest {
  readonly exports: Record<string, unknown>;
}

/**
 * `deno pack` loosens the versions, drops aliases, keeps only one version of a package, and lists
 * those that only the command imports.
 */
function dependenciesIn(folder: string): Record<string, string> {
  const code = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".js"))
    .map((name) => Deno.readTextFileSync(join(folder, name))).join("\n");
  return Object.fromEntries(
    Object.entries(config.imports).flatMap(([alias, specifier]) => {
      const [, name, version] = /^npm:(.+)@(.+)$/.exec(specifier)!;
      const isUsed = new RegExp(`(from |import[ (])"${alias}["/]`).test(code);
      return isUsed ? [[alias, name === alias ? version : specifier]] : [];
    }),
  );
}

/** Fills `folder`, and gives the package.json for it. */
async function layOutLibrary(folder: string): Promise<object> {
  const scratch = dirname(folder);
  const options = ["--allow-dirty", "--no-source-maps", "--output", join(scratch, "raw.tgz")];
  await run([Deno.execPath(), "pack", ...options]);
  // Relative names, since GNU tar takes a Windows drive letter for a host.
  await run(["tar", "-xzf", "raw.tgz"], { cwd: scratch });

  const path = join(folder, "package.json");
  const manifest: Manifest = JSON.parse(await Deno.readTextFile(path));
  for (const name of DENO_ONLY) delete manifest.exports[name];
  for (const name of DENO_ONLY_FILES) rmSync(join(folder, name), { recursive: true, force: true });
  const services = join(folder, "lib/services");
  for (const name of readdirSync(services, { recursive: true, encoding: "utf8" })) {
    if (name === "directory" || PORTABLE_SERVICE.test(name)) continue;
    rmSync(join(services, name), { recursive: true, force: true });
  }
  // This package has no command, so it carries the page ready made.
  await Deno.writeTextFile(join(folder, "pqseal.html"), await buildPage());
  return {
    ...manifest,
    description: "Hybrid post-quantum file encryption and signatures, on Web Streams",
    // The first Node with process.getBuiltinModule, the door to native ciphers.
    engines: { node: ">=20.16" },
    dependencies: dependenciesIn(folder),
  };
}

/** npm checks a package's provenance against this field, so a release must have it. */
function repository(): object | undefined {
  const [server, name] = ["GITHUB_SERVER_URL", "GITHUB_REPOSITORY"].map((n) => Deno.env.get(n));
  return server && name ? { type: "git", url: `git+${server}/${name}.git` } : undefined;
}

function pack(stem: string, layOut: (folder: string) => Promise<object>): Promise<void> {
  return inTemporaryFolder(async (scratch) => {
    const folder = join(scratch, "package"), name = `${stem}-${config.version}.tgz`;
    const manifest = JSON.stringify({ ...await layOut(folder), repository: repository() }, null, 2);
    await Deno.writeTextFile(join(folder, "package.json"), `${manifest}\n`);
    // Without the variable, macOS adds a file of attributes for each file.
    await run(["tar", "-czf", name, "package"], { cwd: scratch, env: { COPYFILE_DISABLE: "1" } });
    const destination = Deno.args.length > 0 ? callerPath(Deno.args[0]) : join(ROOT, "dist");
    await Deno.mkdir(destination, { recursive: true });
    await Deno.copyFile(join(scratch, name), join(destination, name));
    console.log(join(destination, name));
  });
}

await script(async () => {
  await pack("pqseal", layOutLibrary);
  await pack("pqseal-cli", layOutCommand);
});
