// Builds dist/pqseal. The arguments, such as `--target TRIPLE`, go to `deno compile`.

import { join } from "node:path";
import { BUILT_PAGE, writeBuiltPage } from "./page.ts";
import { PERMISSIONS, ROOT, run, script, WINDOWS, WORKER } from "./project.ts";

export function compileCommand(output: string, options: readonly string[] = []): string[] {
  // Without --exclude-unused-npm, every package of the lock file is embedded, the tests' too.
  const embedding = ["--include", WORKER, "--include", BUILT_PAGE, "--exclude-unused-npm"];
  // With a code cache, a binary loads bytecode from a fixed name in the shared temporary folder,
  // where another user can plant it.
  const settings = [...PERMISSIONS, "--no-code-cache", ...embedding, "--output", output];
  return [Deno.execPath(), "compile", ...settings, ...options, "cli.ts"];
}

async function compile(options: readonly string[]): Promise<void> {
  const target = /--target[= ](\S+)/.exec(options.join(" "))?.[1] ?? Deno.build.target;
  const windows = target === Deno.build.target ? WINDOWS : target.includes("windows");
  const output = join(ROOT, "dist", windows ? "pqseal.exe" : "pqseal");
  await writeBuiltPage();
  await run(compileCommand(output, options), { stderr: "inherit" });
  if (target !== Deno.build.target) return console.log(`Built ${output}, for ${target}.`);

  // With DENORT_BIN set to anything but Deno's runtime stub, the output is some other program.
  const version = await run([output, "--version"]).then(({ stdout }) => stdout, () => "");
  if (!version.startsWith("pqseal ")) {
    await Deno.remove(output);
    throw new Error("the output does not run as pqseal, and was removed; is DENORT_BIN set?");
  }
  console.log(`Built ${output}.`);
}

if (import.meta.main) await script(() => compile(Deno.args));
