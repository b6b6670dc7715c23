import assert from "node:assert/strict";
import config from "../../deno.json" with { type: "json" };
import { inTemporaryFolder } from "../../scripts/project.ts";
import { task } from "./shipping.ts";

Deno.test("the command's version is the package's", async () => {
  const { stdout } = await inTemporaryFolder((folder) => task(["pqseal", "--version"], folder));
  assert.equal(stdout, `pqseal ${config.version}\n`);
});

Deno.test("the pqseal task works in the caller's folder, whatever its deno.json says", () =>
  inTemporaryFolder(async (folder) => {
    await Deno.writeTextFile(`${folder}/deno.json`, `{ "imports": { "@noble/hashes/": "./no/" } }`);
    await Deno.writeTextFile(`${folder}/a b`, "hello");
    const { stdout } = await task(["pqseal", "armor", "--label", "NOTE", "a b"], folder);
    assert.match(stdout, /^-----BEGIN NOTE-----\r?\naGVsbG8=/);
  }));

Deno.test("versions are exact, and the lock file names no host", () => {
  const lock = Deno.readTextFileSync(new URL("../../deno.lock", import.meta.url));
  for (const specifier of Object.values(config.imports)) {
    assert.match(specifier, /^npm:.+@\d+\.\d+\.\d+$/);
    assert.ok(specifier in JSON.parse(lock).specifiers, `${specifier} is not locked`);
  }
  assert.doesNotMatch(lock, /https?:/);
});
