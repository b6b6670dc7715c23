import assert from "node:assert/strict";
import { writeAll } from "../../lib/fs/output.ts";
import { Keyring } from "../../lib/keyring/mod.ts";
import { AgentClient } from "../../lib/services/agent/client.ts";
import { encodeMessage } from "../../lib/services/agent/protocol.ts";
import { dial, readerOf } from "../../lib/services/agent/socket.ts";
import { MasterKey, sign, verify } from "../../mod.ts";
import { text } from "../helpers.ts";
import { runInPty } from "../pty.ts";
import { AgentSession } from "./agent_session.ts";
import { INSTALLED } from "./session.ts";

const test = (name, fn) => Deno.test({ name, fn, ignore: Deno.build.os === "windows" });
const PASSPHRASE = "tall gates hum";
/** A subshell, since a variable that is set for a function may outlast it. */
const knowing = (line: string) => `(export PQSEAL_PASSPHRASE='${PASSPHRASE}'; ${line})`;
const ADD = knowing("pqseal agent add alice");
const ASKS = /needs a passphrase/;
const [alice, bob] = [await MasterKey.generate(), await MasterKey.generate()];

/** Bob is the default key, so Alice's is used only if the agent's keys are tried first. */
async function prepare(s: AgentSession) {
  const keyring = new Keyring(s.env.PQSEAL_HOME);
  for (const [alias, key] of Object.entries({ bob, alice })) {
    await keyring.addSecretKey(key, { alias, passphrase: PASSPHRASE, workFactor: 4 });
  }
  s.write("a", "hello");
  return keyring;
}

async function ok(s: AgentSession, line: string) {
  const result = await s.installed(`set -e; ${line}`);
  assert.equal(result.code, 0, `${line}\n${result.stderr}`);
  return result;
}

async function fails(s: AgentSession, line: string, message: RegExp, code = 1) {
  const result = await s.installed(line);
  assert.match(result.stderr, message);
  assert.equal(result.code, code);
}

test("a key in the agent signs and decrypts until it is locked, and is not exported", async () => {
  await using s = new AgentSession();
  await prepare(s);
  s.write("big", new Uint8Array(17 << 20));
  await fails(s, "PQSEAL_PASSPHRASE=wrong pqseal agent add alice", /passphrase is not the one/);
  const { stdout, stderr } = await ok(
    s,
    `${ADD}; pqseal sign a -i alice; pqseal verify a --from alice
     pqseal encrypt big -r bob -r alice --sign -i alice -j 2
     pqseal decrypt big.pqs --from alice -o big2; cmp big big2
     pqseal encrypt a -r alice --format age -o a.age; pqseal decrypt a.age -o a2; cmp a a2
     pqseal agent list --json`,
  );
  assert.doesNotMatch(stderr, /warning/);
  const [held, ...more] = JSON.parse(stdout.slice(stdout.indexOf("[\n")));
  assert.deepEqual([held.fingerprint, more], [alice.publicKey.fingerprint, []]);
  await fails(s, "pqseal key export alice --mnemonic", ASKS);
  await fails(s, "pqseal key renew alice --expires 1y", ASKS);
  // With the three basic permissions there is no agent, and no word of one.
  assert.doesNotMatch((await s.fails("sign a -i alice -f", ASKS)).stderr, /agent/);
  await s.fails("agent lock", /--allow-all/);
  await fails(s, "pqseal agent lock; pqseal decrypt a.age -o a3", ASKS);
  await ok(s, "pqseal agent stop");
  assert.equal(s.agentProcess(), undefined);
  assert.throws(() => Deno.lstatSync(`${s.agentFolder}/socket`), Deno.errors.NotFound);
});

test("starts at once give one agent, at a long path, that holds none of the caller's pipes", async () => {
  await using s = new AgentSession();
  s.env.PQSEAL_HOME = `${s.home}/${"long, é ".repeat(20)}/keyring`;
  await prepare(s);
  const { stdout } = await ok(s, "for i in 1 2 3; do pqseal agent start 2>&1 3>&1 & done | cat");
  assert.equal(stdout.match(/started the agent/g)?.length, 1);
  assert.equal(stdout.match(/running already/g)?.length, 2);
  await ok(s, `${ADD}; pqseal sign a -i alice`);
  // A timeout for a running agent shortens the time of the keys in it.
  await fails(s, "pqseal agent start --timeout 1s; sleep 1; pqseal sign a -fi alice", ASKS);
  await fails(s, "pqseal agent start --timeout 15", /--timeout takes a time/, 2);
});

test("a hung agent, a stale socket and an open folder leave commands working", async () => {
  await using s = new AgentSession();
  await prepare(s);
  const SIGN = knowing("pqseal sign a -fi alice");
  await ok(s, ADD);
  Deno.chmodSync(s.agentFolder, 0o755);
  await fails(s, "pqseal sign a -i alice", /open to other users[^]*needs a passphrase/);
  await fails(s, "pqseal agent start", /open to other users/);
  Deno.chmodSync(s.agentFolder, 0o700);

  Deno.kill(s.agentProcess()!, "SIGSTOP");
  assert.match((await ok(s, SIGN)).stderr, /warning: going on without the agent: it does not/);
  await fails(s, "pqseal agent lock", new RegExp(`does not answer.*process ${s.agentProcess()}`));

  await s.killAgent();
  assert.doesNotMatch((await ok(s, SIGN)).stderr, /agent/);
  await ok(s, `${ADD}; pqseal sign a -fi alice`);
});

test("a typed passphrase goes to a running agent, and a script's does not", async () => {
  await using s = new AgentSession();
  await prepare(s);
  await ok(s, `pqseal agent start; ${knowing("pqseal sign a")}`);
  await fails(s, "pqseal sign a -f", ASKS);
  const answers: [string, string][] = [["Passphrase for", PASSPHRASE]];
  await runInPty([...INSTALLED, "sign", "a", "-f"], { answers, cwd: s.folder, env: s.env });
  await ok(s, "pqseal sign a -f");
});

test("keys outside the keyring are refused, and no agent is needed to list, lock or stop", async () => {
  await using s = new AgentSession();
  s.write("a.key", await alice.export());
  await fails(s, "pqseal agent add a.key", /only the keyring's keys/);
  for (const name of ["list", "lock", "stop"]) await s.ok(`agent ${name}`, /no agent is running/);
  assert.equal(s.agentProcess(), undefined);
});

test("garbage, endless input, idle connections and fifty clients leave the agent working", async () => {
  await using s = new AgentSession();
  await prepare(s);
  await ok(s, ADD);
  const connect = async () => (await dial(s.env.PQSEAL_HOME))!;
  for (const filler of [0x00, 0x01, 0xff]) {
    using connection = await connect();
    await assert.rejects(async () => {
      for (;;) await writeAll(connection, new Uint8Array(1 << 16).fill(filler));
    });
  }
  using confused = await connect();
  await writeAll(confused, encodeMessage({ type: "export" } as never));
  assert.match(text(await readerOf(confused).front()), /unknown type "export"/);

  using idle = new DisposableStack();
  for (let i = 0; i < 220; i++) {
    idle.use(await connect());
    // The system refuses connections that pile up unaccepted.
    if (i % 20 === 0) await new Promise((resolve) => setTimeout(resolve, 50));
  }
  await Promise.all(Array.from({ length: 50 }, async (_, i) => {
    using client = new AgentClient(await connect());
    const data = `message ${i}`, signer = client.key(alice.publicKey);
    const verified = await verify(await sign(data, { signer }), { data, from: [alice.publicKey] });
    assert.equal(verified.signer.fingerprint, alice.publicKey.fingerprint);
  }));
});

test("a command that uses the agent has given up the network", async () => {
  await using s = new AgentSession();
  await prepare(s);
  await ok(s, ADD);
  s.write(
    "probe.js",
    `addEventListener("unload", () => console.log(["net", "run", "ffi", "sys"]
      .filter((name) => Deno.permissions.querySync({ name }).state === "granted").join()));`,
  );
  const { code, stdout } = await new Deno.Command(INSTALLED[0], {
    args: [
      ...INSTALLED.toSpliced(4, 0, "--preload=./probe.js").slice(1),
      "sign",
      "a",
      "-i",
      "alice",
    ],
    cwd: s.folder,
    env: s.env,
  }).output();
  assert.deepEqual([code, text(stdout)], [0, "\n"]);
});

test("an agent whose keyring is deleted ends by itself", async () => {
  await using s = new AgentSession();
  await ok(s, "pqseal agent start");
  using connection = (await dial(s.env.PQSEAL_HOME))!;
  Deno.removeSync(`${s.agentFolder}/socket`);
  assert.equal(await connection.read(new Uint8Array(1)), null);
});

Deno.test("the agent keeps no secret of its caller's environment", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  await using s = new AgentSession();
  await s.ok("key generate --no-passphrase");
  assert.equal((await s.installed("RELEASE_KEY=hidden pqseal agent start")).code, 0);
  const environment = Deno.readTextFileSync(`/proc/${s.agentProcess()}/environ`);
  assert.match(environment, /PQSEAL_HOME=/);
  assert.doesNotMatch(environment, /hidden/);
});
