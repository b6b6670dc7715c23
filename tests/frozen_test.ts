// What a release stored must open in every later one. fixtures/frozen/make.sh made the files.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { unpack } from "../lib/entry/pqc.ts";
import { decrypt, MasterKey, parsePublicKeys, parseSecretKeys, PublicKey, verify } from "../mod.ts";
import { Session } from "./cli/session.ts";
import { assertBytes, text } from "./helpers.ts";

const FROZEN = new URL("fixtures/frozen/", import.meta.url);
const passphrase = "frozen", COMMENT = "frozen for good";
const releases = [...Deno.readDirSync(FROZEN)].filter((entry) => entry.isDirectory);
assert.ok(releases.some(({ name }) => name === "0.1.0"));

for (const { name: release } of releases) {
  const at = (path: string) => new URL(`${release}/${path}`, FROZEN);
  const read = (path: string) => Deno.readFileSync(at(path));
  const list = (folder: string, pattern = /./) => {
    const names = [...Deno.readDirSync(at(folder))].map(({ name }) => `${folder}/${name}`);
    assert.ok(names.some((name) => pattern.test(name)));
    return names.filter((name) => pattern.test(name)).sort();
  };
  const readKeys = async (pattern: RegExp, parse) =>
    (await Promise.all(list("keys", pattern).map((name) => parse(read(name), { passphrase }))))
      .flat();
  const plain = read("plain.txt");

  Deno.test(`${release}: every encrypted file opens`, async () => {
    const keys = await readKeys(/\.key$/, parseSecretKeys);
    const known = await readKeys(/\.pub$/, parsePublicKeys);
    for (const name of list("sealed")) {
      const { data, signer, comment } = await decrypt(read(name), { keys, known, passphrase });
      assertBytes(data, name.includes("empty") ? new Uint8Array() : plain, name);
      assert.equal(signer !== undefined, name.includes("signed"), name);
      assert.equal(comment, name.includes("comment") ? COMMENT : undefined, name);
    }
  });

  Deno.test(`${release}: every signature verifies`, async () => {
    const from = await readKeys(/(standard|high|sare|dilithium).*\.pub$/, parsePublicKeys);
    for (const name of list("signed")) {
      const data = name.includes("attached") ? undefined : plain;
      const { message, comment } = await verify(read(name), { data, from });
      assertBytes(data ?? message, plain, name);
      assert.equal(comment, name.endsWith("standard.sig") ? COMMENT : undefined, name);
    }
  });

  Deno.test(`${release}: words, locked keys and certificates belong to the same keys`, async () => {
    const [standard, high, sare] = await Promise.all(
      ["standard", "high.locked", "sare"].map(async (name) => {
        const files = [".pub", ".revocation"].map((end) => text(read(`keys/${name}.key${end}`)));
        return await PublicKey.parse(files.join(""));
      }),
    );
    assert.deepEqual(
      [standard, high, sare].map((key) => [key.validation.name, key.revocation.reason]),
      [["Alice", "unspecified"], ["Bob", "unspecified"], ["Carol", "unspecified"]],
    );
    assert.equal(standard.validation.expires.getUTCFullYear(), 2200);
    const restore = (suite) =>
      MasterKey.fromMnemonic(text(read(`keys/${suite}.words`)).split("\n\n")[0], { suite });
    const unlock = (name) => MasterKey.parse(read(`keys/${name}.locked.key`), { passphrase });
    const keys = [restore("standard"), unlock("high"), restore("sare"), unlock("sare")];
    assert.deepEqual(
      (await Promise.all(keys)).map((key) => key.publicKey.fingerprint),
      [standard, high, sare, sare].map((key) => key.fingerprint),
    );
  });

  Deno.test(`${release}: every envelope unpacks`, async () => {
    for (const name of list("envelopes")) {
      const { encoding, payload } = await unpack(read(name));
      assert.equal(`envelopes/${encoding}.pqc`, name);
      assertBytes(payload, plain, name);
    }
  });

  Deno.test(`${release}: the keyring keeps its keys, names and revocations`, async () => {
    using session = new Session();
    cpSync(at(""), session.folder, { recursive: true });
    Object.assign(session.env, {
      PQSEAL_HOME: session.path("keyring"),
      PQSEAL_PASSPHRASE: passphrase,
    });
    const listed = async (kind: string, ...fields: string[]) =>
      JSON.parse((await session.ok(`${kind} list --json`)).stdout)
        .map((entry) => fields.map((field) => entry[field])).sort();

    assert.deepEqual(await listed("key", "name", "default"), [["Carol", false], ["Dave", true]]);
    assert.deepEqual(
      await listed("recipient", "alias", "comment"),
      [["boss", "checked by phone"], ["lab", undefined]],
    );
    assertBytes((await session.ok("decrypt for-keyring.pqs --from boss -o -")).data, plain);
    assertBytes((await session.ok("decrypt sealed/signed.sare --from carol -o -")).data, plain);
    await session.fails("encrypt plain.txt -r keys/high.locked.key.pub", /revoked/);
    const [spare] = list("keyring/spare-revocations");
    await session.ok(["revocation", "import", spare], /revoked Dave/);
    assert.deepEqual(await listed("revocation", "name"), [["Bob"], ["Dave"]]);
  });
}
