// The real age, rage and sops, with age-plugin-pqseal on their PATH.

import assert from "node:assert/strict";
import { dirname } from "node:path";
import { Keyring } from "../../lib/keyring/mod.ts";
import { installedAge } from "../interop/peers/age.ts";
import { rage } from "../interop/peers/rage.ts";
import { sops } from "../interop/peers/sops.ts";
import { person } from "../keys/people.ts";
import { CTRL_C, hasPty, quote, runInPty } from "../pty.ts";
import { testUnless } from "../ship/shipping.ts";
import { AgentSession } from "./agent_session.ts";
import { INSTALLED } from "./session.ts";

const PEERS = { age: installedAge()?.age, rage: rage.installed(), sops: sops.installed() };
const PASSPHRASE = "tall gates hén", WITH_PASSPHRASE = `PQSEAL_PASSPHRASE=${quote(PASSPHRASE)}`;
const alice = await person("Alice");

function test(peers: string[], name: string, fn: (s: AgentSession) => Promise<void>) {
  const missing = peers.find((peer) => !PEERS[peer]);
  const reason = missing ? `run tests/interop/peers/${missing}.ts` : !hasPty && "it needs a pty";
  testUnless(reason, name, async () => {
    await using s = new AgentSession();
    for (const name of ["pqseal", "age-plugin-pqseal"]) {
      const launcher = `#!/bin/sh\nexec ${quote(...INSTALLED)} "$@"\n`;
      Deno.writeTextFileSync(`${s.home}/${name}`, launcher, { mode: 0o755 });
    }
    const folders = peers.map((peer) => dirname(PEERS[peer]));
    s.env.PATH = [s.home, ...folders, Deno.env.get("PATH")].join(":");
    // rage would ask through pinentry, and sops would look for keys in the real configuration.
    Object.assign(s.env, { PINENTRY_PROGRAM: "", XDG_CONFIG_HOME: s.home });
    await new Keyring(s.env.PQSEAL_HOME)
      .addSecretKey(alice.secret, { publicKey: alice.key, passphrase: PASSPHRASE, workFactor: 2 });
    await fn(s);
  });
}

async function gives(s: AgentSession, line: string, expected: string) {
  const { code, stdout, stderr } = await s.installed(`set -e; ${line}`);
  assert.deepEqual([code, stdout], [0, expected], `${line}\n${stderr}`);
}

async function fails(s: AgentSession, line: string, message: RegExp) {
  const { code, stdout, stderr } = await s.installed(line);
  assert.deepEqual([code > 0, stdout], [true, ""], line);
  assert.match(stderr.replace(/\n\s*\|/g, ""), message);
}

const onTerminal = (s: AgentSession, line: string, answers) =>
  runInPty(line, { answers, cwd: s.folder, env: s.env });

/** The commands of the console block that follows a heading of docs/sops.md. */
function recipe(heading: string) {
  const page = Deno.readTextFileSync(new URL("../../docs/sops.md", import.meta.url));
  const [, block] = /```console\n(.*?)```/s.exec(page.split(`## ${heading}\n`)[1]);
  return `set -e\n${block.replace(/^\$ /gm, "")}`;
}

const SET_UP = `pqseal key export --format age-plugin -o id.txt
  echo letter | pqseal encrypt --format age -o a.age`;

for (const client of ["age", "rage"]) {
  const decrypt = `${client} -d -i id.txt a.age`;

  test([client], `${client} decrypts with a locked key, and says why if it cannot`, async (s) => {
    await gives(s, `${SET_UP}; ${WITH_PASSPHRASE} ${decrypt}`, "letter\n");
    await gives(s, `${WITH_PASSPHRASE} ${client} -d -j pqseal a.age`, "letter\n");
    await fails(s, `PQSEAL_PASSPHRASE=other ${decrypt}`, /passphrase is not the one/);
    await fails(s, decrypt, /agent add` or PQSEAL_PASSPHRASE/);
    await fails(s, `PQSEAL_HOME=keyring ${decrypt}`, /must be a full path/);
    await fails(s, `PQSEAL_HOME="$HOME/none" ${decrypt}`, /has no secret key/);
  });

  test([client], `${client} asks for the passphrase, which the agent then keeps`, async (s) => {
    await gives(s, `${SET_UP}; pqseal agent start`, "");
    const question = "Passphrase for the key Alice";
    const { code, transcript } = await onTerminal(s, decrypt, [
      [question, "other"],
      [question, PASSPHRASE],
    ]);
    assert.equal(code, 0, transcript);
    assert.match(transcript, /try again[^]*the agent holds[^]*letter/);
    await gives(s, decrypt, "letter\n");
    await gives(s, "pqseal agent lock", "");
    assert.notEqual((await onTerminal(s, decrypt, [[question, CTRL_C]])).code, 0);
  });

  test([client], `${client} encrypts to the identity, with no passphrase`, async (s) => {
    await gives(s, `${SET_UP}; echo reply | ${client} -e -i id.txt -o b.age`, "");
    await gives(s, "pqseal inspect b.age --json | grep -c mlkem768x25519", "1\n");
    await gives(s, `export ${WITH_PASSPHRASE}; pqseal decrypt b.age -o -`, "reply\n");
    await gives(s, `${client}-keygen -o old.txt`, "");
    await fails(s, `echo | ${client} -e -i id.txt -i old.txt`, /post-?quantum/);
  });

  test([client], `${client} uses an imported age key, past one that is missing`, async (s) => {
    await gives(
      s,
      `${SET_UP}; export PQSEAL_HOME="$HOME/other"
       ${client}-keygen -o old.txt
       echo old | ${client} -e -i old.txt -o old.age
       pqseal key import old.txt --as old
       pqseal key export old --format age-plugin >> id.txt
       ${client} -d -i id.txt old.age`,
      "old\n",
    );
  });
}

test(["age", "rage"], "the manual's commands for age and rage run as printed", async (s) => {
  await gives(
    s,
    `export ${WITH_PASSPHRASE}\n${recipe("age and rage")}`,
    "Meet at noon.\n".repeat(2),
  );
});

test(["sops"], "sops edits a YAML file as the manual says", async (s) => {
  s.env.EDITOR = "sed -i s/first/second/";
  const answer = ["Passphrase for the key Alice", PASSPHRASE];
  const { code, transcript } = await onTerminal(s, recipe("Edit a YAML file with sops"), [
    answer,
    answer,
  ]);
  assert.equal(code, 0, transcript);
  assert.match(transcript, /password: second/);
  assert.match(s.text("secrets.yaml"), /password: ENC\[[^]*recipient: age1pq1/);

  const decrypt = `SOPS_AGE_KEY_FILE=~/sops-identity.txt sops decrypt secrets.yaml`;
  await fails(s, decrypt, /PQSEAL_PASSPHRASE/);
  await fails(s, `PQSEAL_HOME=~/none ${decrypt}`, /identity did not match/);
  await gives(s, `${WITH_PASSPHRASE} pqseal agent add`, "");
  await gives(s, decrypt, "database:\n    password: second\n");
});
