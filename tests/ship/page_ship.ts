import assert from "node:assert/strict";
import { join } from "node:path";
import { bundle } from "../../scripts/bundle.ts";
import { buildPage } from "../../scripts/page.ts";
import { inTemporaryFolder, run } from "../../scripts/project.ts";
import { DENO } from "./shipping.ts";

Deno.test("the bundled command writes the checkout's page, and runs no program for it", () =>
  inTemporaryFolder(async (folder) => {
    await bundle(join(folder, "program"));
    const flags = ["--no-config", "--no-prompt", "--allow-read", "--allow-write", "--allow-env"];
    const line = [DENO, "run", ...flags, "program/cli.js", "page", "-o", "-"];
    const { stdout } = await run(line, { cwd: folder, env: { PQSEAL_HOME: join(folder, "keys") } });
    assert.equal(stdout, await buildPage());
  }));
