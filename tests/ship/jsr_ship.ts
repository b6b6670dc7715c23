import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { cpSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import config from "../../deno.json" with { type: "json" };
import { BYTES_PER_THREAD } from "../../lib/fs/threads/parallel.ts";
import { inTemporaryFolder, ROOT, run, WORKER } from "../../scripts/project.ts";
import { assertBytes, sample } from "../helpers.ts";
import { DENO, task, workerProbe } from "./shipping.ts";

async function publishedFiles() {
  const { stderr } = await task(["check:publish"], ROOT, { NO_COLOR: "1" });
  return [...stderr.matchAll(/^\s+(file:\S+) \(/gm)]
    .map(([, url]) => relative(ROOT, fileURLToPath(url)).replaceAll("\\", "/"));
}

Deno.test("the published package holds the source and nothing else", async () => {
  const files = await publishedFiles();
  for (const path of ["LICENSE", WORKER]) assert.ok(files.includes(path), `${path} is missing`);
  const wanted = /^(LICENSE|README\.md|deno\.json|mod\.ts|cli\.ts|(formats|lib)\/.*\.ts)$/;
  assert.deepEqual(files.filter((path) => !wanted.test(path)), []);
});

Deno.test("every entry point has a module doc with an example", () => {
  for (const path of Object.values(config.exports)) {
    assert.match(Deno.readTextFileSync(join(ROOT, path)), /```(ts|sh)\n[^]*@module/, path);
  }
});

Deno.test("a script elsewhere imports the published files and runs the parallel path", () =>
  inTemporaryFolder(async (folder) => {
    const app = join(folder, "app");
    for (const path of await publishedFiles()) {
      cpSync(join(ROOT, path), join(folder, "pqseal", path));
    }
    await Deno.mkdir(app);
    await Deno.writeTextFile(join(app, "deno.json"), JSON.stringify({ links: ["../pqseal"] }));
    await Deno.writeTextFile(
      join(app, "main.ts"),
      `import { MasterKey } from "@pqseal/pqseal";
      import { decryptFile, encryptFile } from "@pqseal/pqseal/fs";
      const key = await MasterKey.generate();
      await encryptFile("large", "large.pqs", { to: [key.publicKey], signer: key, jobs: 2 });
      await decryptFile("large.pqs", "copy", { keys: [key], from: [key.publicKey], jobs: 2 });`,
    );
    const data = sample(BYTES_PER_THREAD + 1);
    await Deno.writeFile(join(app, "large"), data);

    const flags = ["--check", "--allow-read", "--allow-write", await workerProbe(folder)];
    const { stderr } = await run([DENO, "run", ...flags, "main.ts"], { cwd: app });
    assert.equal(stderr.match(/a worker took part/g)?.length, 2, stderr);
    assertBytes(await Deno.readFile(join(app, "copy")), data);
  }));

/** Serves the published files on loopback, under the paths that JSR gives them. */
async function registry() {
  const base = `/${config.name}/`, files = new Map(), manifest = {};
  for (const path of await publishedFiles()) {
    const bytes = readFileSync(join(ROOT, path));
    const checksum = `sha256-${createHash("sha256").update(bytes).digest("hex")}`;
    manifest[`/${path}`] = { size: bytes.length, checksum };
    files.set(`${base}${config.version}/${path}`, bytes);
  }
  const { exports, version } = config;
  files.set(`${base}meta.json`, JSON.stringify({ versions: { [version]: {} } }));
  files.set(`${base}${version}_meta.json`, JSON.stringify({ manifest, exports }));
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const body = files.get(decodeURIComponent(new URL(url).pathname));
    const type = url.endsWith(".ts") ? "text/typescript" : "application/json";
    return new Response(body, { status: body ? 200 : 404, headers: { "content-type": type } });
  });
}

Deno.test("run from a registry, the command downloads its worker with the rest", () =>
  inTemporaryFolder(async (cwd) => {
    // JSR writes these into the source when a package is published.
    await Deno.writeTextFile(join(cwd, "deno.json"), JSON.stringify({ imports: config.imports }));
    const server = await registry(), host = `127.0.0.1:${server.addr.port}`;
    const env = { JSR_URL: `http://${host}/`, DENO_DIR: join(cwd, "cache"), PQSEAL_HOME: cwd };
    const pqseal = (flags, line) =>
      run([DENO, "run", "-A", ...flags, `jsr:${config.name}/cli`, ...line.split(" ")], {
        cwd,
        env,
      });
    await pqseal([], "key generate --no-passphrase").finally(() => server.shutdown());

    await Deno.writeFile(join(cwd, "large"), new Uint8Array(BYTES_PER_THREAD));
    const { stderr } = await pqseal([await workerProbe(cwd)], "encrypt large --jobs 2");
    assert.match(stderr, /a worker took part/);
  }));
