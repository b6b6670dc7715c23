// Runs the command's tests with Deno's Windows build under Wine, a file at a time, and counts them.
//
//   deno task wine [FILE_OR_FOLDER]... [--filter=TEXT]

import { readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { callerPath, ROOT, script } from "./project.ts";
import { prepareWine } from "./wine_root.ts";

const EVERYTHING = ["cli", "fs", "keyring", "archive", "frozen_test.ts", "windows"]
  .map((name) => join(ROOT, "tests", name));
/** A `_test.ts` file runs under Wine. A `_wine.ts` file runs here, and starts Wine itself. */
const TEST_FILE = /_(test|wine)\.ts$/;
const SUMMARY = /^(?:ok|FAILED) \| (\d+) passed.*? \| (\d+) failed(?:[^|]*\| (\d+) ignored)?/m;
/** For one file, in milliseconds. */
const PATIENCE = 20 * 60_000;

function testFiles(path: string): string[] {
  if (!statSync(path).isDirectory()) return [relative(ROOT, path)];
  return readdirSync(path).filter((name) => TEST_FILE.test(name)).sort()
    .map((name) => relative(ROOT, join(path, name)));
}

/** Shows what the program prints, and gives it. */
async function watch([program, ...args]: readonly string[]): Promise<[string, boolean]> {
  const child = new Deno.Command(program, {
    args,
    cwd: ROOT,
    env: { NO_COLOR: "1" },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  // `unshare` ignores milder signals.
  const timer = setTimeout(() => child.kill("SIGKILL"), PATIENCE);
  const [shown, kept] = child.stdout.tee();
  const [text, { success }] = await Promise.all([
    new Response(kept).text(),
    child.status,
    shown.pipeTo(Deno.stdout.writable, { preventClose: true }),
    child.stderr.pipeTo(Deno.stderr.writable, { preventClose: true }),
  ]);
  clearTimeout(timer);
  return [text, success];
}

await script(async () => {
  const flags = Deno.args.filter((word) => word.startsWith("-"));
  const named = Deno.args.filter((word) => !word.startsWith("-")).map(callerPath);
  const files = (named.length > 0 ? named : EVERYTHING).flatMap(testFiles);
  const { wine } = await prepareWine(), failing: string[] = [];
  let passed = 0, failed = 0, skipped = 0;
  for (const file of files) {
    const deno = file.endsWith("_wine.ts") ? [Deno.execPath()] : [...wine(), "deno"];
    const [text, success] = await watch([...deno, "test", "-A", "--no-check", ...flags, file]);
    const [good = 0, bad = 0, ignored = 0] = SUMMARY.exec(text)?.slice(1)
      .map((count = "0") => Number(count)) ?? [];
    // A file that crashes or hangs has no count of its own.
    const sound = success && good + ignored + flags.length > 0;
    if (!sound) failing.push(file);
    passed += good, skipped += ignored, failed += Math.max(bad, sound ? 0 : 1);
  }
  if (failing.length > 0) console.log(`To run what failed: deno task wine ${failing.join(" ")}`);
  console.log(`Under Wine: ${passed} passed, ${failed} failed, ${skipped} skipped`);
  if (failed > 0 || passed === 0) Deno.exit(1);
});
