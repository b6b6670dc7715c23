import assert from "node:assert/strict";
import { rebuildIndex } from "../../lib/keyring/rebuild.ts";
import { Store } from "../../lib/keyring/store.ts";
import { revokedKeys } from "../../lib/keyring/stored_keys.ts";
import { sign, verify } from "../../mod.ts";
import { bytes, refuses } from "../helpers.ts";
import { daysFromNow, person } from "../keys/people.ts";
import { scratch } from "./scratch.ts";

const alice = await person("Alice"), bob = await person("Bob", { email: "bob@example.org" });
const mallory = await person("Mallory"), data = bytes("a letter");
const locked = (passphrase) => ({ passphrase, workFactor: 2 });

/** Runs `work` while `wrap` stands before some methods of `object`. */
async function watching(object, names, wrap, work) {
  const real = names.map((name) => object[name]);
  names.forEach((name, i) =>
    object[name] = function (...args) {
      wrap(...args);
      return real[i].apply(this, args);
    }
  );
  try {
    return await work();
  } finally {
    names.forEach((name, i) => object[name] = real[i]);
  }
}

Deno.test("a key is found by name, address, alias or fingerprint, in any spelling", async () => {
  using keyring = scratch();
  assert.deepEqual(await keyring.list(), []);
  assert.throws(() => Deno.statSync(keyring.path), Deno.errors.NotFound);
  await keyring.addRecipient(bob.key, { alias: "boss", comment: "by phone" });
  const short = bob.fingerprint.slice(0, 8).toLowerCase();
  for (
    const who of [
      "BOB",
      " bob",
      "Bob@Example.org",
      "Boss",
      short,
      `0x${short}`,
      short.replace(/..\B/g, "$&:"),
      bob.fingerprint.replace(/..../g, "$& "),
    ]
  ) {
    assert.equal(await keyring.who(who), bob.fingerprint, who);
  }
  for (const who of ["", "bo", short.slice(0, 7)]) await refuses(() => keyring.who(who), "no-key");
  await refuses(() => keyring.secretKey("bob"), "no-key");
  await refuses(() => keyring.addRecipient(alice.key, { alias: "BOSS" }), "unsupported", /belongs/);
  const [before] = await keyring.list();
  assert.deepEqual(
    JSON.parse(JSON.stringify(await keyring.addRecipient(bob.secret.publicKey))),
    before,
  );
});

Deno.test("own keys may share a name, and the first is the default", async () => {
  using keyring = scratch();
  await keyring.addSecretKey(alice.secret, { publicKey: alice.key });
  await keyring.addSecretKey(bob.secret, { publicKey: await bob.certified({ name: "Alice" }) });
  await refuses(() => keyring.secretKey("alice"), "no-key", /could mean 2 keys/);
  assert.equal((await keyring.defaultKey()).fingerprint, alice.fingerprint);
  await refuses(() => keyring.removeRecipient(alice.fingerprint), "no-key");
  await keyring.removeSecretKey(alice.fingerprint);
  assert.equal((await keyring.defaultKey()).fingerprint, bob.fingerprint);
  assert.deepEqual(keyring.store.list("secret"), [bob.fingerprint]);
});

Deno.test("a new key gets no name that is, or looks like, another's", async () => {
  using keyring = scratch();
  await keyring.addRecipient(bob.key);
  const claims = [
    "Bob",
    " BOB ",
    "B\u200bob",
    "\uff22ob",
    "\u0412\u043eb",
    "Bob.",
    "bob@example.org",
    "Bob <bob@example.org>",
    "x = Bob",
    `Robert (${bob.fingerprint.slice(0, 16)})`,
    alice.fingerprint,
    alice.fingerprint.slice(0, 8),
  ];
  for (const [i, name] of claims.entries()) {
    const entry = await keyring.addRecipient(
      await mallory.certified({ name, created: daysFromNow(i) }),
    );
    assert.deepEqual([entry.name, entry.answersTo], [name, []]);
  }
  await refuses(() => keyring.who(alice.fingerprint.slice(0, 8)), "no-key");
  await keyring.addSecretKey(alice.secret, { publicKey: await alice.certified({ name: "Bob" }) });
  assert.equal(await keyring.who("bob"), bob.fingerprint);
});

Deno.test("a key that calls itself after a file does not stand in for that file", async () => {
  using keyring = scratch();
  await keyring.addRecipient(await mallory.certified({ name: "bob.pub", email: "keys/bob" }));
  for (const who of ["bob.pub", "keys/bob"]) await refuses(() => keyring.who(who), "no-key");
});

Deno.test("a refused name passes to its claimant only when that key is added again", async () => {
  using keyring = scratch();
  const claimant = await mallory.certified({ name: "Bob" });
  for (const key of [bob.key, claimant]) await keyring.addRecipient(key);
  await keyring.removeRecipient("bob");
  await rebuildIndex(keyring.store);
  await keyring.addCertificates(claimant.export());
  await refuses(() => keyring.who("bob"), "no-key");
  await keyring.addRecipient(claimant);
  assert.equal(await keyring.who("bob"), mallory.fingerprint);
});

Deno.test("nothing undoes a revocation or brings an older certificate back", async () => {
  using keyring = scratch();
  await refuses(
    async () => keyring.addCertificates(await bob.revocation()),
    "no-key",
    /add it first/,
  );
  await keyring.addRecipient(await bob.certified({ name: "Robert", created: daysFromNow(1) }));
  await keyring.addCertificates(await bob.revocation());
  const signature = await sign(data, { signer: bob.secret });
  for (
    const step of [
      () => keyring.addRecipient(bob.key),
      () => keyring.removeRecipient("robert"),
      () => rebuildIndex(keyring.store),
      () => keyring.addRecipient(bob.key),
      () => Deno.writeTextFileSync(keyring.file(`public/${bob.fingerprint}.pem`), bob.key.export()),
      () => keyring.addSecretKey(bob.secret),
      () => keyring.removeSecretKey("robert"),
    ]
  ) {
    await step();
    const key = await keyring.refresh(bob.key);
    assert.deepEqual([key.validation.name, key.revocation?.reason], ["Robert", "compromised"]);
    assert.equal((await revokedKeys(keyring.store)).length, 1);
    await refuses(() => verify(signature, { data, from: [bob.key], known: keyring }), "revoked");
  }
});

Deno.test("a key that is not listed is no known signer", async () => {
  using keyring = scratch();
  const signature = await sign(data, { signer: bob.secret });
  await keyring.addRecipient(bob.key);
  await verify(signature, { data, known: keyring });
  await keyring.removeRecipient("bob");
  await keyring.addCertificates(bob.key.export());
  await refuses(() => verify(signature, { data, known: keyring }), "no-key");
});

Deno.test(
  "only the owner can read the keyring",
  { ignore: Deno.build.os === "windows" },
  async () => {
    using keyring = scratch();
    Deno.mkdirSync(keyring.path, { mode: 0o755 });
    await keyring.addSecretKey(alice.secret, { publicKey: await alice.revoked() });
    const check = (path) => {
      const { mode, isDirectory } = Deno.statSync(path);
      assert.equal(mode & 0o777, isDirectory ? 0o700 : 0o600, path);
      if (isDirectory) { for (const { name } of Deno.readDirSync(path)) check(`${path}/${name}`); }
    };
    check(keyring.path);
  },
);

Deno.test("a damaged or missing index is reported, kept, and rebuilt as it was", async () => {
  using keyring = scratch();
  await keyring.addSecretKey(alice.secret, { ...locked("a"), publicKey: alice.key });
  await keyring.addRecipient(bob.key, {
    alias: "boss",
    comment: "by phone",
    added: daysFromNow(1),
  });
  await keyring.addRecipient(await mallory.certified({ name: "Bob" }), { added: daysFromNow(2) });
  const path = keyring.file("index.json"), good = Deno.readTextFileSync(path);
  for (
    const bad of ["", good.slice(0, 99), "null", good.replace(bob.fingerprint, "../x"), undefined]
  ) {
    bad === undefined ? Deno.removeSync(path) : Deno.writeTextFileSync(path, bad);
    await refuses(() => keyring.list(), "malformed", /key rebuild/);
    await refuses(() => keyring.addRecipient(bob.key), "malformed", /key rebuild/);
    const kept = (await rebuildIndex(keyring.store)).map((note) =>
      Deno.readTextFileSync(note.split(" kept as ")[1])
    );
    assert.deepEqual(kept, bad === undefined ? [] : [bad]);
    assert.equal(Deno.readTextFileSync(path), good);
  }
  for (const name of ["index", `public/${bob.fingerprint}`, `public/${mallory.fingerprint}`]) {
    Deno.removeSync(keyring.file(`${name}.json`));
  }
  await rebuildIndex(keyring.store);
  await refuses(() => keyring.who("bob"), "no-key", /has no key/);
});

Deno.test("a newer index is left alone", async () => {
  using keyring = scratch();
  await keyring.addRecipient(bob.key);
  Deno.writeTextFileSync(keyring.file("index.json"), '{"version":2}');
  for (
    const use of [
      () => keyring.list(),
      () => rebuildIndex(keyring.store),
      () => keyring.addRecipient(bob.key),
    ]
  ) {
    await refuses(use, "unsupported", /newer pqseal/);
  }
  assert.equal(Deno.readTextFileSync(keyring.file("index.json")), '{"version":2}');
});

Deno.test("rebuilding sets aside only the damaged copy of a key, and keeps its revocation", async () => {
  using keyring = scratch();
  await keyring.addRecipient(await bob.revoked());
  const damage = (shelf) =>
    Deno.writeTextFileSync(keyring.file(`${shelf}/${bob.fingerprint}.pem`), "x");
  for (const shelf of ["public", "remembered", "public"]) {
    damage(shelf);
    await refuses(() => keyring.refresh(bob.key), "malformed", /key rebuild/);
    await refuses(() => keyring.removeRecipient("bob"), "malformed", /key rebuild/);
    assert.match(
      (await rebuildIndex(keyring.store)).join("\n"),
      new RegExp(`^.*${shelf}.* is kept as .*$`),
    );
    assert.ok((await keyring.publicKey("bob")).revocation);
  }
  await keyring.removeRecipient("bob");
  damage("remembered");
  assert.match(
    (await rebuildIndex(keyring.store)).join(),
    /is kept as .*import its revocation again/,
  );
  await keyring.addRecipient(bob.key);
});

Deno.test("rebuilding keeps a secret key whose public file is lost, and reports the reverse", async () => {
  using keyring = scratch();
  await keyring.addSecretKey(alice.secret, { alias: "open", publicKey: alice.key });
  await keyring.addSecretKey(bob.secret, locked("b"));
  Deno.removeSync(keyring.file(`public/${alice.fingerprint}.pem`));
  assert.match((await rebuildIndex(keyring.store)).join(), /lost its name and expiry/);
  Deno.removeSync(keyring.file("public"), { recursive: true });
  const [, path] = /^import (.*) again/.exec((await rebuildIndex(keyring.store)).join());
  assert.ok(path.includes(bob.fingerprint) && Deno.statSync(path).size > 0);
  await keyring.secretKey("open");
  Deno.removeSync(keyring.file(`secret/${alice.fingerprint}.pem`));
  assert.match((await rebuildIndex(keyring.store)).join(), /secret key \w+ is missing/);
});

Deno.test("a killed writer's copy of a secret key goes with the next write", async () => {
  using keyring = scratch();
  await keyring.addSecretKey(alice.secret);
  Deno.writeTextFileSync(keyring.file("secret/.pqseal-0A1B.tmp"), await alice.secret.export());
  await keyring.removeSecretKey(alice.fingerprint);
  assert.deepEqual([...Deno.readDirSync(keyring.file("secret"))], []);
});

const changes = {
  "adding a secret key": (keyring) => keyring.addSecretKey(mallory.secret),
  "a new passphrase": (keyring) => keyring.addSecretKey(alice.secret, locked("new")),
  "a revocation": async (keyring) => keyring.addCertificates(await alice.revocation()),
  "removing a recipient": (keyring) => keyring.removeRecipient("bob"),
  "removing a secret key": (keyring) => keyring.removeSecretKey("alice"),
};
for (const [name, change] of Object.entries(changes)) {
  Deno.test(`a stop before any write of ${name} loses nothing`, async () => {
    const revoked = await bob.revoked(), writes = ["write", "writeIndex", "remove"];
    for (let allowed = 0, done = false; !done; allowed++) {
      using keyring = scratch();
      await keyring.addSecretKey(alice.secret, { ...locked("old"), publicKey: alice.key });
      await keyring.addRecipient(revoked);
      let left = allowed;
      const stop = () => assert.ok(left-- > 0, "stopped");
      done = await watching(Store.prototype, writes, stop, () => change(keyring))
        .then(() => true, (error) => (assert.equal(error.message, "stopped"), false));
      assert.ok(!done || allowed > 1);
      for (const rebuilt of [false, true]) {
        if (rebuilt) await rebuildIndex(keyring.store);
        const entries = await keyring.list();
        assert.ok(name === "removing a secret key" || entries.some(({ name }) => name === "Alice"));
        for (const { fingerprint, own } of entries) {
          await keyring.publicKey(fingerprint);
          assert.ok(own || fingerprint !== mallory.fingerprint, "listed without its secret");
          if (!own) continue;
          await keyring.secretKey(fingerprint, locked("old")).catch(() =>
            keyring.secretKey(fingerprint, locked("new"))
          );
        }
      }
      assert.ok((await keyring.refresh(bob.key)).revocation);
    }
  });
}

Deno.test("with 1,000 recipients, listing reads one file and a look-up only its key's", async () => {
  using keyring = scratch();
  const entry = await keyring.addRecipient(bob.key);
  const others = Array.from({ length: 999 }, (_, i) => ({
    ...entry,
    fingerprint: String(i).padStart(64, "0"),
    answersTo: [`person ${i}`],
  }));
  await keyring.store.writeIndex({ entries: [...others, entry] });
  const reads = async (work) => {
    let count = 0;
    await watching(Deno, ["readFileSync", "readDirSync"], () => count++, work);
    return count;
  };
  assert.equal(await reads(async () => assert.equal((await keyring.list()).length, 1000)), 1);
  assert.equal(await reads(() => keyring.publicKey("bob")), 4);
  assert.equal(await reads(() => keyring.lookUp("pqseal", bob.fingerprint)), 4);
  assert.equal(await reads(() => keyring.addRecipient(alice.key)), 4);
});
