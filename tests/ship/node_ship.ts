import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inTemporaryFolder, run } from "../../scripts/project.ts";
import { npm, PEERS, task } from "./shipping.ts";

const PROGRAM = `
  import { readFile } from "node:fs/promises";
  import * as library from "@pqseal/pqseal";
  import { toAgeRecipient } from "@pqseal/pqseal/age";
  import * as archive from "@pqseal/pqseal/archive";
  import { armor, dearmor } from "@pqseal/pqseal/armor";
  import * as pqc from "@pqseal/pqseal/pqc";
  import * as qcrypto from "@pqseal/pqseal/qcrypto";
  import "@pqseal/pqseal/sare";
  import "@pqseal/pqseal/directory";
  import { archives, peersFiles, roundTrips, same } from "./exercise.js";

  // These are Buffers, whose slice() shares memory.
  await peersFiles(library, pqc, (name) => readFile(process.argv[2] + "/" + name));
  same(dearmor(armor("NOTE", Uint8Array.of(1, 2))).bytes, [1, 2], "armor");
  await archives(library, archive);
  toAgeRecipient((await library.MasterKey.generate()).publicKey);
  console.log((await roundTrips(library, qcrypto)).join());`;

const TYPED = `
  import { decrypt, encrypt, EncryptStream, MasterKey } from "@pqseal/pqseal";
  ${
  ["age", "archive", "armor", "directory", "pqc", "qcrypto", "sare"].map((name) =>
    `export * as ${name} from "@pqseal/pqseal/${name}";`
  ).join("\n")
}

  const key = await MasterKey.generate();
  const sealed: Uint8Array = await encrypt(new Uint8Array(1), { to: [key.publicKey] });
  new Blob(["hello"]).stream().pipeThrough(new EncryptStream({ passphrase: "x" }));
  // @ts-expect-error: the result is typed
  const data: string = (await decrypt(sealed, { keys: [key] })).data;
  // @ts-expect-error: and so are the options
  await encrypt(sealed, { format: "zip" });`;

Deno.test("the npm tarball installs into an empty project", (t) =>
  inTemporaryFolder(async (cwd) => {
    const [tarball] = (await task(["pack", "."], cwd)).stdout.split("\n");
    await Deno.writeTextFile(join(cwd, "package.json"), `{ "type": "module", "private": true }`);
    await npm(["install", "--no-audit", "--no-fund", tarball, "typescript@5.9.3"], cwd);
    const version = (await run(["node", "--version"])).stdout.trim();

    await t.step(`it opens and writes every format under Node ${version}`, async () => {
      await Deno.copyFile(new URL("exercise.js", import.meta.url), join(cwd, "exercise.js"));
      await Deno.writeTextFile(join(cwd, "main.js"), PROGRAM);
      const output = await run(["node", "main.js", PEERS], { cwd });
      assert.deepEqual(output, { stdout: "pqseal,age,pqc,sare,qcrypto\n", stderr: "" });
    });

    await t.step("its types pass TypeScript's strict check", async () => {
      await Deno.writeTextFile(join(cwd, "typed.ts"), TYPED);
      const flags = "--noEmit --strict --module nodenext --target es2023 typed.ts".split(" ");
      await run(["node", "node_modules/typescript/bin/tsc", ...flags], { cwd });
    });

    await t.step("it is free of Deno, and of the command's packages", () => {
      const folder = join(cwd, "node_modules", "@pqseal", "pqseal");
      const paths = readdirSync(folder, { recursive: true }).map((p) => p.replaceAll("\\", "/"));
      assert.deepEqual(
        paths.filter((path) => /^lib\/(cli|fs|keyring|services\/(?!directory))/.test(path)),
        [],
      );
      const code = (path) =>
        readFileSync(join(folder, path), "utf8").replace(/^\s*(\/[*/]|\*).*/gm, "");
      assert.deepEqual(
        paths.filter((path) => /\.js$/.test(path) && /\bDeno\./.test(code(path))),
        [],
      );
      const installed = readdirSync(join(cwd, "node_modules"));
      assert.deepEqual(installed.filter((name) => /^(@?deno|qr|slip39)$/.test(name)), []);
    });

    await t.step("it brings no test, and no test's dependency", () => {
      const names = (path) =>
        [...Deno.readDirSync(join(cwd, "node_modules", path))].map(({ name }) => name);
      const unwanted = /^(tests|bench|scripts|deno\.lock|bson|fast-check|age-encryption)$/;
      assert.deepEqual(
        [...names("."), ...names("@pqseal/pqseal")].filter((name) => unwanted.test(name)),
        [],
      );
    });
  }));
