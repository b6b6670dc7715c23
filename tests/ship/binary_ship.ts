// `deno compile` downloads a runtime stub from Deno's site. Where that can be reached, set
// PQSEAL_TEST_BINARY=1 to build and run the binary. The other tests put Deno itself in the stub's
// place: that shows what is embedded, and the output is no working binary.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compileCommand } from "../../scripts/compile.ts";
import { commandPackages } from "../../scripts/pack_command.ts";
import { BUILT_PAGE, writeBuiltPage } from "../../scripts/page.ts";
import { inTemporaryFolder, run, WORKER } from "../../scripts/project.ts";
import { DENO, task, testUnless } from "./shipping.ts";

/** The JSON value that starts at `start`. None of its strings holds a lone bracket. */
function jsonAt(text: string, start: number) {
  assert.ok(start > 0, "the executable's layout has changed");
  for (let end = start, depth = 0; end < text.length; end++) {
    if ("[{".includes(text[end])) depth++;
    if ("]}".includes(text[end]) && --depth === 0) return JSON.parse(text.slice(start, end + 1));
  }
}

function pathsIn(entries, prefix = ""): string[] {
  return entries.flatMap(({ Dir, File, Symlink }) =>
    Dir ? pathsIn(Dir.e, `${prefix}${Dir.n}/`) : prefix + (File ?? Symlink).n
  );
}

testUnless(
  Deno.build.os !== "linux" && "the stand-in for the runtime stub is only known to work on Linux",
  "compile embeds the worker and every format, no test dependency, every permission and no code cache",
  () =>
    inTemporaryFolder(async (folder) => {
      const output = join(folder, "stand-in");
      await writeBuiltPage();
      await run(compileCommand(output), { env: { DENORT_BIN: DENO } });
      const text = readFileSync(output).toString("latin1");

      const paths = pathsIn(jsonAt(text, text.lastIndexOf('[{"Dir":{"n":".deno_compile_node_')));
      const schemes = ["age", "sare", "qcrypto", "pqc"].map((name) => `lib/schemes/${name}/mod.ts`);
      for (const path of [WORKER, BUILT_PAGE, ...schemes]) {
        assert.ok(paths.includes(path), `${path} is missing`);
      }
      assert.ok(paths.some((path) => /@noble\/post-quantum\/0\.1\.0\/.*slh-dsa\.js$/.test(path)));
      const packages = await commandPackages();
      const isWanted = (path) =>
        /^(cli\.ts|formats\/|lib\/)/.test(path) ||
        packages.has(/^[^/]+\/[^/]+\/(.+?)\/(\d[^/]*)\//.exec(path)?.slice(1).join("@"));
      assert.deepEqual(paths.filter((path) => !isWanted(path)), []);
      assert.ok(!paths.some((path) => /fast-check|playwright/.test(path)));

      assert.ok(text.includes('"code_cache_key":null'), "it would load a code cache");

      const permissions = jsonAt(text, text.lastIndexOf('{"allow_env":'));
      for (const name of ["env", "read", "write", "net", "run", "ffi", "sys"]) {
        assert.deepEqual(permissions[`allow_${name}`], [], name);
      }
    }),
);

testUnless(
  !Deno.env.get("PQSEAL_TEST_BINARY") &&
    "the binary itself was not run; set PQSEAL_TEST_BINARY=1 where Deno's runtime stub can be had",
  "the compiled binary passes the smoke test",
  () =>
    inTemporaryFolder(async (folder) => {
      const binary = /^Built (.*)\.$/m.exec((await task(["compile"], folder)).stdout)[1];
      assert.ok(existsSync(binary));
      await task(["smoke", binary], folder);
    }),
);

Deno.test("the smoke test fails on another program", () =>
  inTemporaryFolder((folder) => assert.rejects(task(["smoke", DENO], folder), /is not pqseal/)));
