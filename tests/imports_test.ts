import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import config from "../deno.json" with { type: "json" };
import { inTemporaryFolder, ROOT, run } from "../scripts/project.ts";

const BASE = new URL("..", import.meta.url).href;
const CONFIG = `--config=${join(ROOT, "deno.json")}`;

const SOURCE = ["mod.ts", "cli.ts"].concat(
  ["formats", "lib"].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true })
      .filter((name) => name.endsWith(".ts")).map((name) =>
        `${folder}/${name}`.replaceAll("\\", "/")
      )
  ),
);

/** Deno's own view of every source file's imports. */
const graph = await inTemporaryFolder(async (folder) => {
  const all = join(folder, "all.ts");
  await Deno.writeTextFile(all, SOURCE.map((path) => `import "${BASE}${path}";`).join("\n"));
  return JSON.parse((await run([Deno.execPath(), "info", "--json", CONFIG, all])).stdout);
});
const modules = new Map(graph.modules.map((module) => [module.specifier, module]));

function importsOf(path: string) {
  return (modules.get(BASE + path)?.dependencies ?? []).map(({ code, type, isDynamic }) => ({
    path: (code ?? type).specifier.replace(BASE, ""),
    when: !code ? "never" : isDynamic ? "later" : "at once",
  }));
}

function reached(roots: string[], ...when: string[]) {
  const found = new Set(roots);
  for (const path of found) {
    for (const next of importsOf(path)) if (when.includes(next.when)) found.add(next.path);
  }
  return [...found];
}

/** From the top down. A file may import its own layer and those below. */
const LAYERS = [
  /^cli\.ts$/,
  /^lib\/cli\//,
  /^lib\/services\//,
  /^lib\/keyring\//,
  /^lib\/fs\//,
  /^lib\/web\//,
  /^(mod\.ts|lib\/entry\/.*)$/,
  /^lib\/archive\//,
  /^lib\/ops\//,
  /^lib\/schemes\//,
  /^lib\/keys\//,
  /^lib\/slots\//,
  /^lib\/stream\//,
  /^lib\/crypto\//,
  /^formats\/(?!base|armor)\w+\//,
  /^formats\/armor\//,
  /^formats\/base\//,
];
const layerOf = (path: string) => LAYERS.findIndex((layer) => layer.test(path));

const PORTABLE = ["mod.ts", ...SOURCE.filter((path) => path.startsWith("lib/entry/"))];
const MAIN_PATH = reached([
  "mod.ts",
  "cli.ts",
  "lib/cli/context.ts",
  "lib/cli/permissions.ts",
  "lib/fs/threads/worker.ts",
  ...["encrypt", "decrypt", "sign", "verify"].map((name) => `lib/cli/commands/${name}.ts`),
], "at once");

Deno.test("imports point one way, those of types too", () => {
  assert.deepEqual(SOURCE.filter((path) => layerOf(path) < 0 || !modules.has(BASE + path)), []);
  const upward = SOURCE.flatMap((from) =>
    importsOf(from).filter(({ path }) =>
      !/^(npm|node):/.test(path) && layerOf(path) < layerOf(from)
    )
      .map(({ path }) => `${from} -> ${path}`)
  );
  assert.deepEqual(upward, []);
});

Deno.test("no file imports itself by way of others, through types or lazily either", () => {
  const circular = SOURCE.filter((path) =>
    reached(importsOf(path).map(({ path }) => path), "at once", "later", "never").includes(path)
  );
  assert.deepEqual(circular, []);
});

Deno.test("formats/ imports no cipher, and the source no package of the tests", () => {
  const packagesOf = (roots) => reached(roots, "at once", "later", "never").join("\n");
  const formats = SOURCE.filter((path) => path.startsWith("formats/"));
  assert.doesNotMatch(
    packagesOf(formats),
    /^(node:|npm:\/?@noble\/(ciphers|curves|post-quantum))/m,
  );
  assert.doesNotMatch(
    packagesOf(SOURCE),
    /^npm:\/?(fast-check|age-encryption|bson|hpke|playwright-core)@/m,
  );
});

Deno.test("the portable entry points reach nothing that Node 20 or a browser lacks", () => {
  const paths = reached(PORTABLE, "at once", "later");
  assert.ok(paths.includes("lib/schemes/age/mod.ts"));
  assert.deepEqual(paths.filter((path) => /^(node:|lib\/(fs|keyring|cli)\/)/.test(path)), []);
  const missing = /\bDeno\b\??[.[]|Promise\.withResolvers|Array\.fromAsync|^\s*(await )?using \w/m;
  const code = (path) => Deno.readTextFileSync(join(ROOT, path)).replace(/^\s*(\/[*/]|\*).*/gm, "");
  assert.deepEqual(paths.filter((path) => SOURCE.includes(path) && missing.test(code(path))), []);
});

Deno.test("everyday commands load neither other formats' schemes nor Node's modules", () => {
  assert.ok(MAIN_PATH.includes("lib/schemes/pqseal/mod.ts"));
  const late =
    /^(node:|npm:\/?(slip39|qr)@|lib\/schemes\/(age|sare|qcrypto|pqc)[./]|lib\/keys\/sare_family|lib\/crypto\/legacy)/;
  assert.deepEqual(MAIN_PATH.filter((path) => late.test(path)), []);
});

Deno.test("only a command that is given a folder or an archive loads the code for them", () => {
  assert.ok(
    reached(["lib/cli/commands/encrypt.ts"], "at once", "later").includes("lib/archive/pack.ts"),
  );
  const forFolders = /^(formats\/zip\/|lib\/archive\/|lib\/fs\/(folder_|archive_|extract|glob))/;
  assert.deepEqual(MAIN_PATH.filter((path) => forFolders.test(path)), []);
});

Deno.test("--version and --help load no keys, schemes, cipher, detection or keyring", () => {
  const paths = reached(["cli.ts", "lib/cli/ui/help.ts"], "at once");
  assert.ok(paths.includes("lib/cli/dispatch.ts"));
  const allowed =
    /^(cli\.ts|formats\/base\/|lib\/fs\/(paths|errno)\.ts|lib\/cli\/(?!keys\/|compat\/|context))/;
  assert.deepEqual(paths.filter((path) => !allowed.test(path)), []);
});

Deno.test("a command loads no other command, and one without keys loads no keyring", () => {
  const loadedBy = (name) =>
    reached(["cli.ts", "lib/cli/context.ts", `lib/cli/commands/${name}.ts`], "at once");
  for (const name of ["encrypt", "decrypt", "convert", "sign", "verify", "inspect", "armor"]) {
    assert.deepEqual(
      loadedBy(name).filter((path) => /^lib\/cli\/(commands\/(?!mod)|compat)/.test(path)),
      [`lib/cli/commands/${name}.ts`],
    );
  }
  for (const name of ["armor", "envelope", "completions"]) {
    assert.deepEqual(loadedBy(name).filter((path) => path.startsWith("lib/keyring/")), []);
  }
});

Deno.test("the main path has one copy of noble's ciphers and hashes, and no other package of noble's", () => {
  const packages = new Set(
    MAIN_PATH.flatMap((path) => /^npm:\/?(.[^@]*@[^/]+)/.exec(path)?.[1] ?? []),
  );
  for (const id of packages) {
    for (const next of graph.npmPackages[id].dependencies) packages.add(next);
  }
  assert.deepEqual(
    [...packages].filter((id) => id.startsWith("@noble/")).sort(),
    ["ciphers", "hashes"]
      .map((name) => config.imports[`@noble/${name}`].replace("npm:", "")),
  );
});

Deno.test("the library works with no permission at all", async () => {
  const program = `
    import * as library from "${BASE}mod.ts";
    import { roundTrips } from "${BASE}tests/ship/exercise.js";
    console.log((await roundTrips(library, await import("@pqseal/pqseal/qcrypto"))).join());`;
  const { stdout } = await inTemporaryFolder(async (folder) => {
    await Deno.writeTextFile(join(folder, "main.ts"), program);
    return await run([Deno.execPath(), "run", "--no-prompt", CONFIG, join(folder, "main.ts")]);
  });
  assert.equal(stdout, "pqseal,age,pqc,sare,qcrypto\n");
});
