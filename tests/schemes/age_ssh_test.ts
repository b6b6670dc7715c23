// What the library refuses among SSH and plugin keys. tests/cli/ has the exchanges with age.

import assert from "node:assert/strict";
import { bech32 } from "@scure/base";
import { PLUGIN_WORDS } from "../../formats/age/plugin_keys.ts";
import { decrypt, encrypt, parsePublicKeys, parseSecretKeys } from "../../mod.ts";
import { bytes, refuses, sample, text } from "../helpers.ts";
import { ED25519, keyFile, lineOf, mpint, RSA } from "./ssh_keys.ts";

const LINE = lineOf(ED25519.type, ...ED25519.fields);
const encryptTo = async (line) => await encrypt("hi", { to: await parsePublicKeys(line) });

Deno.test("SSH keys: a round trip, a damaged stanza, and a secret of another key", async () => {
  for (const key of [ED25519, RSA]) {
    const file = await encryptTo(lineOf(key.type, ...key.fields));
    const keys = await parseSecretKeys(keyFile(key).replaceAll("\n", "\r\n"));
    assert.equal(text((await decrypt(file, { keys })).data), "hi");
    assert.deepEqual(Object.keys(JSON.parse(JSON.stringify(keys[0]))), ["publicKey"]);
    const at = file.indexOf(0x0a, 30) + 1;
    const damaged = file.with(at, bytes(file[at] === 0x41 ? "B" : "A")[0]);
    await refuses(() => decrypt(damaged, { keys }), "tampered", /this SSH key/);
    for (const [i, field] of key.secret.entries()) {
      const secret = key.secret.with(i, field.with(2, field[2] ^ 1));
      await refuses(() => parseSecretKeys(keyFile(key, { secret })), "malformed", /damaged/);
    }
  }
});

Deno.test("SSH keys: weak, huge and doubtful ones are refused", async () => {
  const [e, n] = RSA.fields, modulus = (size) => mpint(new Uint8Array(size).fill(0xff));
  for (
    const [line, code, message] of [
      [lineOf("ssh-rsa", e, modulus(128)), "unsupported", /1024 bits/],
      [lineOf("ssh-rsa", e, modulus(2049)), "limit", /16392 bits/],
      [lineOf("ssh-rsa", Uint8Array.of(1), n), "malformed", /damaged/],
      [lineOf("ssh-ed25519", new Uint8Array(32).with(0, 1)), "malformed", /damaged/],
      [lineOf("ssh-ed25519", new Uint8Array(32)), "malformed", /damaged/],
      [LINE.replace("ssh-ed25519", "ssh-rsa"), "malformed", /damaged/],
      [LINE.replace(" ", "\n"), "malformed", /broken over lines/],
      [`no-pty,cert-authority ${LINE}`, "unsupported", /authority/],
      [`@revoked ${LINE}`, "unsupported", /revoked/],
      [`${bech32.encode("age", bech32.toWords(sample(32)))} ${LINE}`, "malformed", /of its own/],
      [`${LINE} ${"x".repeat(17_000)}`, "limit", /16 KiB/],
      [`# ${LINE}`, "malformed", /outside its comments/],
    ]
  ) await refuses(() => encryptTo(line), code, message);
});

Deno.test("SSH keys: a lock that is too costly or unknown is refused before any question", async () => {
  const open = (lock) => () => parseSecretKeys(keyFile(ED25519, lock), { passphrase: assert.fail });
  await refuses(open({ cipher: "aes256-ctr", rounds: 1025 }), "limit", /1025 rounds/);
  await refuses(open({ cipher: "3des-cbc", rounds: 16 }), "unsupported", /ssh-keygen -p/);
});

Deno.test("the library reads a plugin's keys, and says that it cannot run the plugin", async () => {
  const recipient = bech32.encode("age1my-token.2", bech32.toWords(sample(33)));
  const to = await parsePublicKeys(`"${recipient.toUpperCase()}", ${recipient}.`);
  assert.deepEqual(to.map((key) => [key.suite, key.export()]), [[
    "age-plugin-my-token.2",
    `${recipient}\n`,
  ]]);
  await refuses(() => encrypt("hi", { to }), "unsupported", /needs the plugin age-plugin-my-token/);
  await refuses(() => encrypt("hi", { to, format: "pqseal" }), "unsupported", /age keys/);

  const identity = bech32.encode("age-plugin-token-", bech32.toWords(sample(33))).toUpperCase();
  const keys = await parseSecretKeys(identity), file = await encryptTo(LINE);
  assert.doesNotMatch(Deno.inspect(keys) + JSON.stringify(keys), /AGE-PLUGIN/);
  await refuses(() => decrypt(file, { keys }), "unsupported", /needs the plugin age-plugin-token/);
  const both = await parseSecretKeys(`${identity}\n${keyFile(ED25519)}`);
  assert.equal(text((await decrypt(file, { keys: both })).data), "hi");
});

Deno.test("a word that only begins like a plugin's recipient is searched once, and refused", async () => {
  const word = "age1_.".repeat(1000), key = bech32.encode("age1x", [1, 2, 3]);
  assert.deepEqual(word.match(PLUGIN_WORDS.recipient), [word]);
  for (const line of [word, `${key}/`, `${key}_`]) {
    await refuses(() => parsePublicKeys(`${key}\n${line}`), "malformed", /line 2.*mistyped/);
  }
});
