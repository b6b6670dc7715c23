// Bundles the command so that it starts quickly. Deno takes about 0.3 ms for each file that it loads,
// and 25 ms for each megabyte, so neither a hundred small chunks nor one large file will do.
//
// The bundler puts two modules in one chunk if the same lazy imports reach them. So, in a copy of the
// source, every lazy import is made to reach all the everyday modules too, which then form one chunk.

import { cpSync, readdirSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { BUILT_PAGE, writeBuiltPage } from "./page.ts";
import { inTemporaryFolder, ROOT, run, WORKER } from "./project.ts";

const EVERYDAY = [
  "lib/cli/main.ts",
  "lib/cli/set_up.ts",
  "lib/cli/context.ts",
  ...["encrypt", "decrypt", "sign", "verify"].map((name) => `lib/cli/commands/${name}.ts`),
];

/** Writes `cli.js` and all that it loads into `folder`. */
export async function bundle(folder: string): Promise<void> {
  await inTemporaryFolder(async (copy) => {
    for (const name of ["deno.json", "deno.lock", "cli.ts", "mod.ts", "formats", "lib"]) {
      cpSync(join(ROOT, name), join(copy, name), { recursive: true });
    }
    await gatherEverydayModules(copy);
    await bundleEntry("cli.ts", folder, copy);
  });
  // A worker has a bundle of its own, since it needs little of the rest.
  await bundleEntry(WORKER, join(folder, "threads"), ROOT);
  // The program looks for the worker beside itself, under the name that it has in the source.
  await Deno.writeTextFile(join(folder, basename(WORKER)), 'import "./threads/worker.js";\n');
  await writeBuiltPage(join(folder, basename(BUILT_PAGE)));
}

async function bundleEntry(entry: string, outdir: string, cwd: string): Promise<void> {
  // For any other platform, an old noble package imports node:crypto, which is slow to load.
  const flags = ["--platform=browser", "--minify", "--code-splitting", "--outdir", outdir];
  await run([Deno.execPath(), "bundle", "--external=crypto", ...flags, entry], { cwd });
  // Deno reads every file that a literal `import()` names before it runs anything. It cannot see
  // through a call, so these chunks are read only when they are needed.
  for (const path of readdirSync(outdir).map((name) => join(outdir, name))) {
    const code = await Deno.readTextFile(path);
    await Deno.writeTextFile(
      path,
      withNodeCrypto(code).replace(/\bimport\(("\.\/[^"]+")\)/g, "import(String($1))"),
    );
  }
}

/** `slip39` calls `require("crypto")`, and a bundle for browsers has no `require`. */
function withNodeCrypto(code: string): string {
  if (!code.includes("slip39Generate")) return code;
  const mended = code.replace(/[\w$]+\("crypto"\)/, 'process.getBuiltinModule("node:crypto")');
  if (mended === code) throw new Error("cannot find where the slip39 package loads node:crypto");
  return mended;
}

/**
 * The minifier inlines a `using` variable that only the next statement reads, and so never disposes
 * of it. It leaves alone one that is not the last of its declaration.
 */
function keepingUsing(source: string): string {
  const unmatched = /^ *(await )?using \w+ =(?!.*;$).*/m.exec(source);
  if (unmatched) throw new Error(`put this declaration on one line: ${unmatched[0].trim()}`);
  return source.replace(/^( *(?:await )?using (\w+) = .*);$/gm, "$1, $2Kept = Object(null).none;");
}

async function gatherEverydayModules(copy: string): Promise<void> {
  const importOf = (path: string, folder: string): string =>
    `import "./${relative(folder, join(copy, path)).replaceAll("\\", "/")}";\n`;
  for (const name of readdirSync(join(copy, "lib"), { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".ts")) continue;
    const path = join(copy, "lib", name), folder = dirname(path), stubs = new Map<string, string>();
    const source = (await Deno.readTextFile(path)).replace(/import\("([^"]+)"\)/g, (_, target) => {
      const stub = `./lazy_${target.replace(/\W+/g, "_")}.ts`;
      stubs.set(stub, `${importOf("everyday.ts", folder)}export * from "${target}";\n`);
      return `import("${stub}")`;
    });
    for (const [stub, text] of stubs) await Deno.writeTextFile(join(folder, stub), text);
    await Deno.writeTextFile(path, keepingUsing(source));
  }
  const everyday = EVERYDAY.map((path) => importOf(path, copy)).join("");
  await Deno.writeTextFile(join(copy, "everyday.ts"), everyday);
}
