// Our command against Go's age, in both directions.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { parseSecretKeys } from "../../mod.ts";
import { Session } from "../cli/session.ts";
import { assertBytes, sample } from "../helpers.ts";
import { runInPty } from "../pty.ts";
import { installAge } from "./peers/age.ts";
import { run } from "./peers/install.ts";

const peer = await installAge();
const PASSPHRASE = "tall gates hum café";
const env = {
  ...peer.env,
  AGE_PASSPHRASE: PASSPHRASE,
  AGE_PASSPHRASE_WORK_FACTOR: "10",
  PQSEAL_PASSPHRASE: PASSPHRASE,
};
const go = (s, program, line) => run([peer[program], ...line.split(" ")], { cwd: s.folder, env });

/** Each pair is the flags to encrypt with and to decrypt with. */
async function bothWays(s, size, ours, theirs = ours) {
  const data = sample(size);
  s.write("plain", data);
  await s.ok(`encrypt plain -o ours.age --force ${ours[0]}`, undefined, { env });
  await go(s, "age", `-d ${theirs[1]} -o by-them ours.age`);
  await go(s, "age", `-e ${theirs[0]} -o theirs.age plain`);
  await s.ok(`decrypt theirs.age -o by-us --force ${ours[1]}`, undefined, { env });
  for (const name of ["by-them", "by-us"]) {
    assert.ok(Buffer.compare(s.read(name), data) === 0, `${name}, ${size} bytes`);
    Deno.removeSync(s.path(name));
  }
}

for (const [kind, flag] of [["X25519", ""], ["post-quantum", "-pq "]]) {
  Deno.test(`age ${peer.version}: ${kind} keys, binary and armored`, async () => {
    using s = new Session();
    for (const name of ["one", "two"]) {
      await go(s, "keygen", `${flag}-o ${name}.key`);
      await go(s, "keygen", `-y -o ${name}.pub ${name}.key`);
    }
    s.write("team", `# team\n${s.text("one.pub")}\n${s.text("two.pub")}`);
    // The largest goes through the parallel path.
    for (const size of [0, 1, 65536, 65537, 48 << 20]) {
      await bothWays(s, size, ["-R team", "-i two.key"]);
    }
    for (const size of [0, 200_000]) await bothWays(s, size, ["-a -R team", "-i one.key"]);
  });
}

Deno.test(`age ${peer.version}: passphrases`, async () => {
  using s = new Session();
  for (const armor of ["", "-a "]) {
    await bothWays(s, 70_000, [`${armor}-p --format age`, ""], [
      `${armor}-j batchpass`,
      "-j batchpass",
    ]);
  }
});

Deno.test(`age ${peer.version}: a standard key of the keyring`, async () => {
  using s = new Session();
  await s.ok("key generate --name Alice --no-passphrase");
  await s.ok("key public --format age -o alice.pub");
  await s.ok("key export --format age -o alice.key");
  await go(s, "keygen", "-y -o derived.pub alice.key");
  assert.equal(s.text("derived.pub"), s.text("alice.pub"));
  await bothWays(s, 70_000, ["-r Alice --format age", ""], ["-R alice.pub", "-i alice.key"]);
});

Deno.test(`age ${peer.version}: identity files under a passphrase`, async () => {
  using s = new Session();
  await go(s, "keygen", "-pq -o key");
  await go(s, "age", "-e -j batchpass -o theirs.key key");
  await go(s, "keygen", "-y -o pub key");
  await bothWays(s, 100, ["-R pub", "-i theirs.key"], ["-R pub", "-i key"]);

  const [key] = await parseSecretKeys(s.read("key"));
  s.write("ours.key", await key.export({ passphrase: PASSPHRASE, workFactor: 10 }));
  // age asks for an identity's passphrase only on a terminal.
  await runInPty([peer.age, "-d", "-i", "ours.key", "-o", "out", "ours.age"], {
    answers: [["passphrase", PASSPHRASE]],
    cwd: s.folder,
    env,
  });
  assertBytes(s.read("out"), sample(100));
});
