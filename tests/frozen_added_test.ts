// The kinds of file that releases store from 0.2.0 on must open in every later one, too.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { decodeOwnIdentity } from "../lib/services/plugin/own_identity.ts";
import { Session } from "./cli/session.ts";
import { assertBytes } from "./helpers.ts";

const FROZEN = new URL("fixtures/frozen/", import.meta.url);
const releases = [...Deno.readDirSync(FROZEN)]
  .filter(({ isDirectory, name }) => isDirectory && name !== "0.1.0").map(({ name }) => name);
assert.ok(releases.includes("0.2.0"));

for (const release of releases) {
  const test = (name: string, run) =>
    Deno.test(`${release}: ${name}`, async () => {
      using s = new Session();
      cpSync(new URL(`${release}/`, FROZEN), s.folder, { recursive: true });
      Object.assign(s.env, { PQSEAL_HOME: s.path("keyring"), PQSEAL_PASSPHRASE: "frozen" });
      await run(s, s.read("plain.txt"));
    });

  test("a folder extracts, and an added reader opens a file", async (s, plain) => {
    await s.ok("decrypt -x more/folder.zip.pqs -o out");
    for (const name of ["one", "inner/two"]) assertBytes(s.read(`out/${name}`), plain);
    assertBytes((await s.ok("decrypt sealed/shared.pqs -i dave -c")).data, plain);
  });

  test("a manifest, two signers and a signature for git verify", async (s, plain) => {
    const both = "--from dave --from boss --require all";
    await s.ok(`verify --manifest tree/manifest.sig tree ${both}`, /checked 2 of the 2/);
    await s.ok(`verify plain.txt --sig more/two-signers.sig ${both}`);
    await s.ok("--status-fd=1 --verify more/git.asc -", /signed by Dave/, { input: plain });
  });

  test("shares restore their key", async (s, plain) => {
    const input = s.text("more/standard.shares").split("\n").slice(1).join("\n");
    await s.ok("key restore --no-passphrase -o restored.key", undefined, { input });
    assertBytes((await s.ok("decrypt sealed/standard.pqs -i restored.key -c")).data, plain);
  });

  test("the plugin's identity names the key that opens its file", async (s, plain) => {
    const key = decodeOwnIdentity(/^AGE-PLUGIN-.*/m.exec(s.text("more/plugin-identity.txt"))[0]);
    assertBytes((await s.ok(`decrypt more/for-plugin.age -c -i ${key}`)).data, plain);
  });

  test("a directory's folder can be added to, and a key keeps its source", async (s) => {
    await s.ok("revocation import keys/standard.key.revocation");
    await s.ok("directory publish site keys/standard.key.pub");
    const folder = "site/.well-known/pqseal/1/address", [name] = s.list(folder);
    assert.match(s.text(`${folder}/${name}`), /VALIDATION[^]*REVOCATION/);
    assert.match((await s.ok("recipient list")).stdout, /127\.0\.0\.1:18080/);
  });
}
