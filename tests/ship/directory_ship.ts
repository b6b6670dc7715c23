// The installed command is minified, which can change when a file is closed and its lock released.

import assert from "node:assert/strict";
import { inTemporaryFolder, run, WINDOWS } from "../../scripts/project.ts";
import { task, testUnless } from "./shipping.ts";

testUnless(
  WINDOWS && "not on Windows",
  "the installed command publishes several keys",
  () =>
    inTemporaryFolder(async (cwd) => {
      await task(["install"], cwd, { DENO_INSTALL_ROOT: cwd });
      const env = { PQSEAL_HOME: `${cwd}/keyring` }, command = `${cwd}/bin/pqseal`;
      for (const name of ["Ann", "Bob"]) {
        await run([command, "key", "generate", "--name", name, "--no-passphrase"], { cwd, env });
      }
      // A lock that is never released would make it wait for ever.
      const signal = AbortSignal.timeout(120_000), args = ["directory", "publish", "site"];
      assert.equal((await new Deno.Command(command, { args, cwd, env, signal }).output()).code, 0);
      assert.equal([...Deno.readDirSync(`${cwd}/site/.well-known/pqseal/1/key`)].length, 2);
    }),
);
