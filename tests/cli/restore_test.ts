import assert from "node:assert/strict";
import { wordsFromSeed } from "../../lib/keys/mnemonic.ts";
import { MasterKey } from "../../mod.ts";
import { sample } from "../helpers.ts";
import { Session } from "./session.ts";

const RESTORE = "key restore --no-passphrase";

async function backupOf(suite) {
  const key = await MasterKey.generate({ suite }), { fingerprint } = key.publicKey;
  return { key, fingerprint, input: await key.toMnemonic(), restored: new RegExp(fingerprint) };
}

Deno.test("--fingerprint finds the suite, however its digits are written", async () => {
  const spellings = {
    standard: (digits) => digits.slice(0, 9),
    high: (digits) => digits.toLowerCase().replace(/..../g, "$& "),
    sare: (digits) => digits.slice(0, 8).match(/../g).join(":"),
  };
  for (const [suite, spell] of Object.entries(spellings)) {
    using s = new Session();
    const { fingerprint, input, restored } = await backupOf(suite);
    await s.ok([...RESTORE.split(" "), "--fingerprint", spell(fingerprint)], restored, { input });
  }
});

Deno.test("nothing is stored unless the key has the fingerprint", async () => {
  using s = new Session();
  const { fingerprint, input } = await backupOf("high"), other = await backupOf("high");
  const line = `${RESTORE} -o a --fingerprint`;
  await s.fails(`${line} ${other.fingerprint}`, /in any suite/, { input });
  await s.fails(`${line} ${other.fingerprint}`, /in any suite/, {
    input: `${input}\nfingerprint: ${fingerprint}`,
  });
  await s.fails(`${line} ${fingerprint} --suite standard`, /without --suite/, { input });
  for (const bad of ["", fingerprint.slice(0, 7), "not-digits"]) {
    await s.fails(`${line}=${bad}`, /8 or more/, { input, code: 2 });
  }
});

Deno.test("a fingerprint beside the words finds the suite, and --fingerprint overrules it", async () => {
  using s = new Session();
  const { fingerprint, input, restored } = await backupOf("high");
  const right = `${input}\nFingerprint: ${fingerprint.replace(/..../g, "$& ")}`;
  await s.ok(`${RESTORE} -o a`, restored, { input: right });
  const wrong = { input: `${input}\nSuite: High\nfingerprint: 0123456789ABCDEF` };
  await s.fails(`${RESTORE} -o b`, /do not give the fingerprint beside them/, wrong);
  await s.ok(`${RESTORE} -o b --fingerprint ${fingerprint}`, /warning: .*beside the words/, wrong);
});

Deno.test("a backup names the command that restores it, and restores whole or cut", async () => {
  for (const suite of ["standard", "high", "sare"]) {
    using s = new Session();
    const { key, input, restored } = await backupOf(suite);
    s.write("key", await key.export());
    const { stdout, stderr } = await s.ok("key export ./key --mnemonic");
    const command = /pqseal (key restore .*)/.exec(stdout)?.[1];
    assert.equal(command === undefined, suite === "standard");
    assert.equal(stderr.includes("key restore --suite"), suite !== "standard");
    if (command) await s.ok(`${command} --no-passphrase -o a`, restored, { input });
    await s.ok(`${RESTORE} -o b`, restored, { input: stdout });
    const cut = stdout.match(/[a-z]+/g).map((word) => word.slice(0, 4)).join("\n");
    await s.ok(`${RESTORE} -o c`, restored, { input: cut });
  }
});

Deno.test("the first misspelt word gets a suggestion, apart from the error", async () => {
  using s = new Session();
  const words = wordsFromSeed(sample(32)).split(" ");
  const [at, later] = words.flatMap((word, i) => word.length > 5 ? [i] : []);
  const slip = (word) => `${word.slice(0, 2)}q${word.slice(3)}`;
  const one = words.with(at, slip(words[at])), two = one.with(later, slip(words[later]));
  const cut = one.map((word) => word.slice(0, 4));
  for (const [typed, meant] of [[one, words[at]], [two, words[at]], [cut, words[at].slice(0, 4)]]) {
    const { stderr } = await s.fails(RESTORE, /not in the BIP-39/, { input: typed.join(" ") });
    const [error, ...rest] = stderr.trimEnd().split("\n");
    assert.ok(!error.includes(meant) && !error.includes(typed[at]));
    assert.deepEqual(rest, [`hint: look at word ${at + 1} again; did you mean ${meant}?`]);
  }
  const { stderr } = await s.fails(`${RESTORE} -q`, /not in the BIP-39/, { input: one.join(" ") });
  assert.ok(!stderr.includes(words[at]));
});
