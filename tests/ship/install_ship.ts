import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { BYTES_PER_THREAD } from "../../lib/fs/threads/parallel.ts";
import { inTemporaryFolder, PERMISSIONS, ROOT, run, WINDOWS } from "../../scripts/project.ts";
import { DENO, hasMan, task, workerProbe } from "./shipping.ts";

Deno.test("install works from a fresh clone of the last commit", (t) =>
  inTemporaryFolder(async (folder) => {
    const clone = join(folder, "clone"), root = join(folder, "it's here");
    const command = join(root, "bin", WINDOWS ? "pqseal.cmd" : "pqseal");
    await run(["git", "clone", "--quiet", pathToFileURL(ROOT).href, clone]);
    const install = () =>
      run([DENO, "task", "install"], { cwd: clone, env: { DENO_INSTALL_ROOT: root } });
    assert.match((await install()).stdout, /^Installed pqseal \d[^]*not on the PATH/);

    await t.step("a second time too, leaving the clone clean", async () => {
      await install();
      assert.equal((await run(["git", "status", "--porcelain"], { cwd: clone })).stdout, "");
    });
    await Deno.remove(clone, { recursive: true });

    await t.step("without the clone, it passes the smoke test", async () => {
      await task(["smoke", command], folder);
    });

    await t.step("it needs no deno on the PATH, no cache, and ignores other projects", async () => {
      const cwd = join(folder, "project");
      await Deno.mkdir(cwd);
      const names = ["deno.json", "deno.lock", "package.json"];
      for (const name of names) await Deno.writeTextFile(join(cwd, name), "{ not JSON");
      const env = { PATH: cwd, DENO_DIR: join(folder, "cache"), PQSEAL_HOME: join(folder, "keys") };
      await run([command, "key", "generate", "--no-passphrase"], { cwd, env });
      await run([command, "encrypt", "deno.json"], { cwd, env });
      const left = [...Deno.readDirSync(cwd)].map(({ name }) => name);
      assert.deepEqual(left.sort(), [...names, "deno.json.pqs"].sort());
    });

    await t.step("the plugin is beside it", async () => {
      const plugin = command.replace(/pqseal(?=(\.cmd)?$)/, "age-plugin-pqseal");
      await assert.rejects(run([plugin, "--age-plugin=identity-v2"]), /knows identity-v1/);
    });

    await t.step({
      name: "man finds its page from the PATH",
      ignore: !await hasMan(),
      async fn() {
        const env = { PATH: `${join(root, "bin")}:/usr/bin:/bin`, MANPATH: "" };
        assert.match((await run(["man", "pqseal"], { env })).stdout, /pqseal key generate/);
      },
    });

    await t.step("its worker starts", async () => {
      await Deno.writeFile(join(folder, "large"), new Uint8Array(BYTES_PER_THREAD));
      const program = [await workerProbe(folder), join(root, "lib", "pqseal", "cli.js")];
      const line = ["encrypt", "large", "--sign", "--jobs", "2"];
      const options = { cwd: folder, env: { PQSEAL_HOME: join(folder, "keys") } };
      const { stderr } = await run([DENO, "run", ...PERMISSIONS, ...program, ...line], options);
      assert.match(stderr, /a worker took part/);
    });
  }));

Deno.test("install does not replace a folder that is not its own", () =>
  inTemporaryFolder(async (folder) => {
    const notes = join(folder, "lib", "pqseal", "notes");
    await Deno.mkdir(notes, { recursive: true });
    await assert.rejects(task(["install"], folder, { DENO_INSTALL_ROOT: "." }), /is in the way/);
    await Deno.stat(notes);
  }));

Deno.test("the demo prints its story, and with an empty cache no download", () =>
  inTemporaryFolder(async (folder) => {
    const { stdout, stderr } = await task(["demo"], folder, { DENO_DIR: join(folder, "cache") });
    assert.match(stdout, /^\$ pqseal key generate[^]*The decrypted file equals README\.md/);
    assert.doesNotMatch(stderr, /Download|hint:|warning:/);
  }));
