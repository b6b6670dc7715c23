import assert from "node:assert/strict";
import { Keyring } from "../../lib/keyring/mod.ts";
import { encrypt } from "../../mod.ts";
import { bytes } from "../helpers.ts";
import { person } from "../keys/people.ts";
import { CTRL_C, hasPty, quote, runInPty } from "../pty.ts";
import { INSTALLED, PQSEAL, Session } from "./session.ts";

const alice = await person("Alice"), bob = await person("Bob");
const test = (name, fn) => Deno.test({ name, fn, ignore: !hasPty });
const shell = (s, line, answers) =>
  runInPty(line.replaceAll("pqseal", quote(...PQSEAL)), { answers, cwd: s.folder, env: s.env });

/** Both keys, each under its own passphrase, and a file for the one that is not the default. */
async function twoKeys() {
  const s = new Session(), keyring = new Keyring(s.env.PQSEAL_HOME);
  for (const [{ secret, key }, passphrase] of [[alice, "tall gates"], [bob, "blue hén"]]) {
    await keyring.addSecretKey(secret, { publicKey: key, passphrase, workFactor: 2 });
  }
  s.write("a.pqs", await encrypt(bytes("a letter"), { to: [bob.key] }));
  return s;
}

test("key generate asks for what is missing, and for the passphrase twice and unseen", async () => {
  using s = new Session();
  const typing = (again) => [["New passphrase", "tall gates"], ["Repeat", again]];
  const differing = await s.onTerminal("key generate --name A --email B", typing("tall gatez"));
  assert.deepEqual([differing.code, s.list("../home")], [1, []]);
  assert.match(differing.transcript, /do not match/);
  const { code, transcript } = await s.onTerminal("key generate", [
    ["Name", "Zoë"],
    ["Email", ""],
    ...typing("tall gates"),
  ]);
  assert.equal(code, 0, transcript);
  assert.match(transcript, /Zoë/);
  assert.doesNotMatch(transcript, /tall/);
  await new Keyring(s.env.PQSEAL_HOME).secretKey("zoë", { passphrase: "tall gates" });
});

Deno.test("key generate does not wait on a pipe that stays open", async () => {
  using s = new Session();
  const child = s.spawn("key generate"), { code, stderr } = await child.output();
  await child.stdin.close();
  assert.equal(code, 1);
  assert.match(new TextDecoder().decode(stderr), /no terminal.*--no-passphrase/);
});

test("the terminal is asked wherever the three streams lead", async () => {
  using s = await twoKeys();
  const line = `${quote(...INSTALLED)} decrypt <a.pqs >a 2>log`;
  const { code } = await runInPty(line, {
    answers: [["Bob", "blue hén"]],
    cwd: s.folder,
    env: s.env,
  });
  assert.deepEqual([code, s.text("a")], [0, "a letter"]);
  assert.doesNotMatch(s.text("log"), /Passphrase/);
});

test("no question is asked where it would not be seen", async () => {
  using s = await twoKeys();
  // With only three permissions, Deno does not let the command write to the terminal itself.
  assert.equal((await shell(s, "pqseal key generate >log 2>&1")).code, 1);
  assert.match(s.text("log"), /no terminal/);
  assert.equal((await shell(s, "pqseal decrypt a.pqs 2>log", [["Bob", "blue hén"]])).code, 0);
});

test("only the hinted key's passphrase is asked, again if wrong, while data is piped", async () => {
  using s = await twoKeys();
  const answers = [["Bob", "tall gates"], ["Bob", "x\x15blue hé\x7fén"]];
  const { code, transcript } = await shell(s, "cat a.pqs | pqseal decrypt >a", answers);
  assert.deepEqual([code, s.text("a")], [0, "a letter"]);
  assert.match(transcript, /try again/);
  assert.doesNotMatch(transcript, /Alice|tall|blue/);
});

test("three wrong passphrases end it", async () => {
  using s = await twoKeys();
  const { code } = await s.onTerminal("decrypt a.pqs", Array(3).fill(["Passphrase for", "no"]));
  assert.deepEqual([code, s.list()], [1, ["a.pqs"]]);
});

test("Ctrl-C at a prompt restores the echo and leaves no file", async () => {
  using s = await twoKeys();
  const line = 'pqseal decrypt a.pqs; echo "status $?"; stty -a';
  const { transcript } = await shell(s, line, [["Passphrase for", `blue${CTRL_C}`]]);
  assert.match(transcript, /status 130[^]*\sicanon\s[^]*\secho\s/);
  assert.deepEqual(s.list(), ["a.pqs"]);
});

test("a secret key is removed only on a yes", async () => {
  using s = await twoKeys();
  for (const [answer, left] of [["", 2], ["y", 1]]) {
    await s.onTerminal("key remove bob", [["[y/N]", answer]]);
    assert.equal((await new Keyring(s.env.PQSEAL_HOME).list()).length, left);
  }
});
