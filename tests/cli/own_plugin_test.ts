// age-plugin-pqseal, given what the real clients never send. own_plugin_peers_test.ts has those.

import assert from "node:assert/strict";
import { concat } from "../../formats/base/bytes.ts";
import { generateAgeIdentity } from "../../lib/entry/age.ts";
import { Keyring } from "../../lib/keyring/mod.ts";
import { encodeOwnIdentity } from "../../lib/services/plugin/own_identity.ts";
import { encodeStanza, StanzaReader } from "../../lib/services/plugin/stanzas.ts";
import { MasterKey } from "../../mod.ts";
import { sample, text } from "../helpers.ts";
import { runInProcess } from "./fake_host.ts";
import { Session } from "./session.ts";

const alice = await MasterKey.generate(), bob = await MasterKey.generate();
const fileKey = sample(16), OK = ["ok"], DONE = ["done"];
const identity = (key) => ["add-identity", [encodeOwnIdentity(key.publicKey.fingerprint)]];

async function stanzaFor(key, file = 0) {
  const [{ type, args, body }] = await key.publicKey.wrap(fileKey, "age");
  return ["recipient-stanza", [String(file), type, ...args], body];
}

async function withAlice() {
  const s = new Session();
  await new Keyring(s.env.PQSEAL_HOME).addSecretKey(alice, { passphrase: "gates", workFactor: 2 });
  return s;
}

/** Sends `stanzas`, then `ok` for as long as it is needed, and gives the plugin's commands. */
async function converse(env, machine, stanzas) {
  const input = concat([...stanzas, OK, OK, OK, OK].map((parts) => encodeStanza(...parts)));
  const { code, data, stderr } = await runInProcess([`--age-plugin=${machine}`], { input, env });
  assert.deepEqual([code, stderr], [0, ""]);
  const reader = new StanzaReader(data, "the plugin"), said = [];
  for (let next; (next = await reader.read()).type !== "done";) {
    said.push({ line: [next.type, ...next.args].join(" "), body: next.body });
  }
  return said;
}

Deno.test("the identity is exported with no passphrase, for a standard key of the keyring", async () => {
  using s = await withAlice();
  const { stdout } = await s.ok("key export --format age-plugin");
  const recipient = (await s.ok("key public --format age")).stdout;
  assert.ok(stdout.endsWith(`# public key: ${recipient}${identity(alice)[1]}\n`));
  s.write("bob.key", await bob.export());
  await s.fails("key export bob.key --format age-plugin", /key import/);
  await s.ok("key generate --name High --suite high --no-passphrase");
  await s.fails("key export high --format age-plugin", /high suite, which age cannot use/);
  await s.fails("key export --format age-plugin --mnemonic", /cannot go with/, { code: 2 });
  for (const command of ["encrypt bob.key", "key public"]) {
    await s.fails(`${command} --format age-plugin`, /must be one of/, { code: 2 });
  }
});

Deno.test("several files take one passphrase, and unknown commands and stanzas are ignored", async () => {
  using s = await withAlice();
  const said = await converse(s.env, "identity-v1", [
    ["grease", ["x"], "y"],
    identity(alice),
    ["recipient-stanza", ["0", "unknown"]],
    await stanzaFor(alice, 0),
    await stanzaFor(bob, 1),
    await stanzaFor(alice, 2),
    DONE,
    ["ok", [], "gates"],
  ]);
  assert.deepEqual(said.map(({ line }) => line), ["request-secret", "file-key 0", "file-key 2"]);
  assert.deepEqual([said[1].body, said[2].body], [fileKey, fileKey]);
});

Deno.test("a file with no stanza of the key's kind leaves it locked", async () => {
  using s = await withAlice();
  const classical = await stanzaFor(await generateAgeIdentity({ postQuantum: false }));
  assert.equal(classical[1][1], "X25519");
  assert.deepEqual(await converse(s.env, "identity-v1", [identity(alice), classical, DONE]), []);
});

Deno.test("a bad command gets an error that names its place, and nothing else", async () => {
  using s = await withAlice();
  const env = { ...s.env, PQSEAL_PASSPHRASE: "gates" };
  const good = await stanzaFor(alice), wrap = ["wrap-file-key", [], fileKey];
  for (
    const [machine, commands, place, message] of [
      ["identity", [good, ["add-identity", ["AGE-PLUGIN-X-1SECRET"]]], "identity 1", /not one/],
      ["identity", [good, ["recipient-stanza", ["0", "X25519"]]], "stanza 0 1", /one key share/],
      ["identity", [good, ["recipient-stanza", ["-1", "x"]]], "internal", /file's number/],
      ["identity", [good, ["recipient-stanza"]], "internal", /file's number/],
      ["recipient", [wrap, identity(bob)], "identity 1", /has no secret key/],
      ["recipient", [wrap, ["add-recipient", ["age1pqseal1x"]]], "recipient 0", /key public/],
      ["recipient", [wrap, ["wrap-file-key", [], "short"]], "internal", /16 bytes/],
    ]
  ) {
    const said = await converse(env, `${machine}-v1`, [identity(alice), ...commands, DONE]);
    assert.deepEqual(said.map(({ line }) => line), [`error ${place}`]);
    assert.match(text(said[0].body), message);
    assert.doesNotMatch(text(said[0].body), /SECRET/);
  }
});

Deno.test("a revoked key still decrypts, and is not encrypted to", async () => {
  using s = await withAlice();
  const env = { ...s.env, PQSEAL_PASSPHRASE: "gates" };
  const wrapping = [identity(alice), ["wrap-file-key", [], fileKey], DONE];
  const [wrapped] = await converse(env, "recipient-v1", wrapping);
  assert.match(wrapped.line, /^recipient-stanza 0 mlkem768x25519 /);
  await s.ok("revocation new --reason compromised -o revoked.pem", undefined, { env });
  await s.ok("revocation import revoked.pem");
  const [refusal] = await converse(env, "recipient-v1", wrapping);
  assert.match(`${refusal.line} ${text(refusal.body)}`, /^error identity 0 .*revoked/);
  const stanza = ["recipient-stanza", wrapped.line.split(" ").slice(1), wrapped.body];
  assert.deepEqual(await converse(env, "identity-v1", [identity(alice), stanza, DONE]), [
    { line: "file-key 0", body: fileKey },
  ]);
});

Deno.test("it fails on an unknown state machine, on garbage, and when the caller leaves", async () => {
  using s = await withAlice();
  await s.fails("--age-plugin=identity-v2", /knows identity-v1 and recipient-v1/, { code: 2 });
  await s.fails("--age-plugin=identity-v1", /does not speak/, { input: "hello\n" });
  const input = concat(
    [identity(alice), await stanzaFor(alice), DONE].map((parts) => encodeStanza(...parts)),
  );
  const { stdout } = await s.fails("--age-plugin=identity-v1", /ended before/, { input });
  assert.deepEqual(stdout.match(/^-> .*/gm), ["-> request-secret"]);
});
