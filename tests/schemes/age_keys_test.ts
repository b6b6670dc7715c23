import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { bech32 } from "@scure/base";
import * as typage from "age-encryption";
import { generateAgeIdentity } from "../../lib/entry/age.ts";
import { encrypt, inspect, MasterKey, parsePublicKeys, parseSecretKeys } from "../../mod.ts";
import { bytes, refuses, sample } from "../helpers.ts";

const fixture = (name) =>
  Deno.readTextFileSync(new URL(`../fixtures/peers/age/${name}`, import.meta.url));
const SHORT = fixture("x25519.pub").trim(), LONG = fixture("hybrid.pub").trim();
const SECRET = fixture("x25519.key").trim().split("\n").at(-1);
const OTHER = generateAgeIdentity({ postQuantum: false }).publicKey.export().trim();
const SSH = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6UOoqKLsabgH5C9okWi0dh2l9GKJl a@b";
const under = (prefix) => bech32.encode(prefix, bech32.toWords(sample(33)), false);

const recipients = async (file) => (await parsePublicKeys(file)).map((key) => key.export().trim());
const identities = async (file, options) =>
  (await parseSecretKeys(file, options)).map((key) => key.publicKey.export().trim());
const wrap = (text, width) => text.replace(new RegExp(`.{${width}}(?=.)`, "g"), "$&\n");

const SAVED = {
  "as it is": (text) => text,
  "with a byte-order mark": (text) => bytes(`\ufeff${text}`),
  "with a byte-order mark, as a string": (text) => `\ufeff${text}`,
  "as UTF-16": (text) => new Uint8Array(Buffer.from(`\ufeff${text}`, "utf16le")),
  "as big-endian UTF-16": (text) => new Uint8Array(Buffer.from(text, "utf16le").swap16()),
  "with CR LF": (text) => text.replaceAll("\n", "\r\n"),
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "with no last line feed": (text) => text.trimEnd(),
  "with no-break spaces": (text) => text.replace(/^|$/gm, "\u00a0"),
  "indented": (text) => text.replace(/^/gm, " \t"),
  "quoted": (text) => text.replace(/^/gm, "> > "),
  "wrapped": (text) => wrap(text, 72),
  "wrapped narrowly and quoted": (text) => wrap(text, 40).replace(/^/gm, "> "),
  "in a letter": (text) => `See page 1, at age 1 or #2:\n\n${text}\nIt starts with age1...\nBye\n`,
};

for (const [how, save] of Object.entries(SAVED)) {
  Deno.test(`age key files: ${how}`, async () => {
    assert.deepEqual(await recipients(save(`# team\n${LONG}\n\n${SHORT}\n`)), [LONG, SHORT]);
    const file = fixture("hybrid.key") + fixture("x25519.key");
    assert.deepEqual(await identities(save(file)), [LONG, SHORT]);
    const locked = save(fixture("protected.key.age"));
    assert.deepEqual(await identities(locked, { passphrase: "correct horse" }), [SHORT]);
  });
}

Deno.test("age key files: keys joined, broken anywhere, or in another case", async () => {
  for (const joint of ["", " ", ", ", '" "']) {
    assert.deepEqual(await recipients([SHORT, LONG, OTHER].join(joint)), [SHORT, LONG, OTHER]);
  }
  const joined = (fixture("hybrid.key") + fixture("x25519.key")).replaceAll("\n", " ");
  assert.deepEqual(await identities(joined), [LONG, SHORT]);
  for (let at = 1; at < SHORT.length; at++) {
    const split = (key) => `${key.slice(0, at)}\n${key.slice(at)}`;
    assert.deepEqual(await recipients(`${OTHER} ${split(SHORT)}`), [OTHER, SHORT]);
    assert.deepEqual(await identities(split(SECRET)), [SHORT]);
  }
  assert.deepEqual(await recipients(`${SHORT.toUpperCase()}\nA${SHORT.slice(1)}`), [SHORT]);
  assert.deepEqual(await identities(SECRET.toLowerCase()), [SHORT]);
});

Deno.test("age key files: a key in a comment does not count", async () => {
  const comments = `# ${SECRET}\n  #${OTHER}\n> # ${SSH}\n# public key: ${OTHER}\n`;
  assert.deepEqual(await recipients(`${comments}${SHORT} # a note\n`), [SHORT]);
  assert.deepEqual(await identities(`# ${SECRET}\n${fixture("hybrid.key")}`), [LONG]);
  const retired = fixture("x25519.key").replace(/^/gm, "# ");
  assert.deepEqual(await identities(`${retired}\n${fixture("hybrid.key")}`), [LONG]);
  await refuses(() => parseSecretKeys(retired), "malformed", /outside its comments/);
  await refuses(() => parsePublicKeys(`# ${SHORT}`), "malformed", /outside its comments/);
  await refuses(() => parsePublicKeys(`${SHORT} # was ${OTHER}`), "malformed", /line 1 .* a #/);
});

Deno.test("age key files: no recipient is dropped without a word", async () => {
  const pqseal = (await MasterKey.generate()).publicKey.export();
  assert.equal((await parsePublicKeys(`${pqseal}${SHORT}\n`)).length, 2);
  for (
    const [line, code, message] of [
      [SSH.replace("Jl a@b", ""), "malformed", /SSH/],
      [SSH + SSH, "malformed", /line of its own/],
      [under("age1yubikey").slice(0, -1), "malformed", /mistyped/],
      [under("age1tag").slice(0, -1), "malformed", /mistyped/],
      [under("age1tagpq"), "malformed", /mistyped/],
      [OTHER.slice(0, -1), "malformed", /mistyped/],
      [OTHER.slice(0, 9), "malformed", /mistyped/],
      [LONG.slice(0, 1000), "malformed", /mistyped/],
    ]
  ) {
    await refuses(() => parsePublicKeys(line), code, message);
    await refuses(() => parsePublicKeys(`${pqseal}${line}\n`), code, message);
    const among = `${wrap(LONG, 1000)}\r\n# note\r${line}\n${SHORT}\n`;
    const error = await refuses(() => parsePublicKeys(among), code, message);
    assert.match(error.message, /^line 4 /);
    assert.ok(!error.message.includes(line.slice(-8)));
  }
  for (let at = 0; at < OTHER.length; at++) {
    for (const typo of ["", "b", OTHER[at] === "q" ? "p" : "q"]) {
      const file = `${SHORT}\n${OTHER.slice(0, at)}${typo}${OTHER.slice(at + 1)}\n${LONG}`;
      await refuses(() => parsePublicKeys(file), "malformed", /^line 2 /);
    }
  }
});

Deno.test("age key files: a bad identity is named, and never repeated", async () => {
  for (
    const [line, code, message] of [
      [under("age-plugin-yubikey-").toUpperCase().slice(0, -1), "malformed", /line 2 .*mistyped/],
      ["-----BEGIN OPENSSH PRIVATE KEY-----", "malformed", /line 2 .*SSH/],
      [SECRET.slice(0, -1), "malformed", /line 2 .*mistyped/],
      [SECRET.slice(1), "malformed", /line 2 .*mistyped/],
    ]
  ) {
    const error = await refuses(() => parseSecretKeys(`${SECRET}\n${line}\n`), code, message);
    assert.ok(!error.message.includes(line.slice(20, 30)));
  }
});

Deno.test("age key files: the wrong kind is named", async () => {
  await refuses(() => parsePublicKeys(fixture("x25519.key")), "malformed", /is a secret key/);
  await refuses(() => parseSecretKeys(SHORT), "malformed", /is a public key/);
  await refuses(() => parseSecretKeys(fixture("armored.age")), "malformed", /an encrypted file/);
  const options = { passphrase: "p", format: "age", workFactor: 1 };
  const letter = await encrypt(bytes("hello"), options);
  await refuses(() => parseSecretKeys(letter, options), "malformed", /no age identity/);
});

Deno.test("age key files: the number of keys is limited", async () => {
  assert.deepEqual(await recipients(`${SHORT}\n`.repeat(4096)), [SHORT]);
  await refuses(() => parsePublicKeys(`${SHORT}\n`.repeat(4097)), "limit", /4096/);
});

for (const postQuantum of [true, false]) {
  Deno.test(`age keys: an exported key is read back (post-quantum: ${postQuantum})`, async () => {
    const key = generateAgeIdentity({ postQuantum }), recipient = key.publicKey.export().trim();
    const digest = createHash("sha256").update(recipient).digest("hex").toUpperCase();
    assert.deepEqual([key.publicKey.fingerprint, key.publicKey.postQuantum], [digest, postQuantum]);
    const open = await key.export(), locked = await key.export({ passphrase: "p", workFactor: 2 });
    assert.deepEqual(await identities(open), [recipient]);
    assert.deepEqual(await identities(locked, { passphrase: "p" }), [recipient]);
    assert.equal((await inspect(bytes(open))).details.fingerprint, digest);
    await refuses(() => parseSecretKeys(locked), "wrong-passphrase", /none was given/);
    await refuses(() => parseSecretKeys(locked, { passphrase: "q" }), "wrong-passphrase");
    await refuses(() => key.export({ passphrase: "" }), "malformed", /empty/);

    const decrypter = new typage.Decrypter();
    decrypter.addPassphrase("p");
    assert.equal(await decrypter.decrypt(typage.armor.decode(locked), "text"), open);
    const shown = Deno.inspect(key, { depth: 9, showHidden: true }) + JSON.stringify(key);
    assert.doesNotMatch(shown, /SECRET|Uint8Array|"0":/i);
  });
}

Deno.test("age key files: only CR and LF begin a line, so no other break hides a key", async () => {
  await refuses(() => parsePublicKeys(`${SHORT}\u2028# ${OTHER}`), "malformed", /after a #/);
  const comments = "#\n".repeat(100_000);
  await refuses(() => parsePublicKeys(`${comments}age1qqqq`), "malformed", /^line 100001 /);
});

Deno.test("age key files: base64 that spells age1 in another key's armor is no recipient", async () => {
  const lines = (await MasterKey.generate()).publicKey.export().split("\n");
  // This line lies inside the ML-DSA key, for which any bytes will do.
  lines[10] = `age1abcd${lines[10].slice(8)}`;
  const file = lines.join("\n");
  const formats = async (text) => (await parsePublicKeys(text)).map((key) => key.format);
  assert.deepEqual(await formats(file), ["pqseal"]);
  assert.deepEqual(await formats(`${SHORT}\n${file}${OTHER}`), ["pqseal", "age", "age"]);
  const named = new RegExp(`^line ${lines.length} `);
  await refuses(() => parsePublicKeys(`${file}${SHORT.slice(0, -1)}`), "malformed", named);
});
