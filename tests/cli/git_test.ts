// The real git, with pqseal as its signing program.

import assert from "node:assert/strict";
import { findProgram } from "../../lib/services/programs.ts";
import { armor, dearmor } from "../../lib/entry/armor.ts";
import { MasterKey } from "../../mod.ts";
import { daysFromNow } from "../keys/people.ts";
import { hasPty, quote, runInPty } from "../pty.ts";
import { testUnless } from "../ship/shipping.ts";
import { AgentSession } from "./agent_session.ts";
import { INSTALLED } from "./session.ts";

const missing = (Deno.build.os === "windows" || !findProgram("git", Deno.env.get("PATH"))) &&
  "it needs git and a POSIX shell";

class Repository extends AgentSession {
  async init(protection = "--no-passphrase") {
    Deno.mkdirSync(`${this.home}/bin`);
    const launcher = `#!/bin/sh\nexec ${quote(...INSTALLED)} "$@"\n`;
    Deno.writeTextFileSync(`${this.home}/bin/pqseal`, launcher, { mode: 0o755 });
    Object.assign(this.env, {
      PATH: `${this.home}/bin:${Deno.env.get("PATH")}`,
      GIT_CONFIG_NOSYSTEM: "1",
      GIT_CONFIG_GLOBAL: `${this.home}/.gitconfig`,
    });
    await this.sh(`echo "tall gates hum" > ~/pass
      pqseal key generate --name Ann --email ann@example.org ${protection}
      git config --global user.name Ann; git config --global user.email ann@example.org
      git init -q -b main`);
    return this;
  }

  async sh(line: string, code = 0) {
    const result = await this.installed(`set -e; ${line}`);
    assert.equal(result.code, code, `${line}\n${result.stderr}`);
    return result.stdout + result.stderr;
  }

  /** git's letter for a commit. Every other way of verifying it must agree. */
  async verdict(commit: string) {
    const letter = (await this.sh(`git log -1 --format=%G? ${commit}`)).trim();
    await this.sh(`git verify-commit ${commit}`, letter === "G" ? 0 : 1);
    await this.sh(
      `git checkout -q --detach base; git merge -q --ff-only --verify-signatures ${commit}`,
      letter === "G" ? 0 : 128,
    );
    return letter;
  }
}

const COMMIT = "git commit -q --allow-empty -m";

testUnless(missing, "git signs and verifies commits and tags", async () => {
  await using r = await new Repository().init();
  await r.sh("git config user.signingKey OLD");
  assert.match(
    await r.sh("pqseal git setup"),
    /was OLD, and is now [0-9A-F]{64}\n.*set gpg.format/,
  );
  assert.match(await r.sh("pqseal git setup ann"), /gpg.format is x509 already/);
  await r.sh(`${COMMIT} base; git tag base; ${COMMIT} one -S; git tag -s v1 -m v1`);
  assert.equal(await r.verdict("main"), "G");
  assert.match(await r.sh("git log -1 --show-signature main"), /good signature.*Ann <ann@/);
  assert.match(await r.sh("git log -1 --format='%GS|%GF' main"), /^Ann <.*\|[0-9A-F]{64}\n$/);
  await r.sh("git verify-tag v1");

  const rewrite = (type, name, edit) =>
    `$(git cat-file ${type} ${name} | ${edit} | git hash-object -t ${type} -w --stdin)`;
  assert.equal(await r.verdict(rewrite("commit", "main", "sed s/^one/two/")), "B");
  await r.sh(`git verify-tag ${rewrite("tag", "v1", "{ cat; echo run this; }")}`, 1);

  await r.sh(`git config --unset user.signingKey; ${COMMIT} by-address -S; git verify-commit HEAD`);
  const outside = await r.sh("cd ..; GIT_CEILING_DIRECTORIES=$PWD/.. pqseal git setup", 1);
  assert.match(outside, /in no repository/);
  assert.match(await r.sh("pqseal git setup --global; cat ~/.gitconfig"), /format = x509/);
});

testUnless(missing, "git refuses a signer who is unknown, expired or revoked", async () => {
  await using r = await new Repository().init();
  const bob = await MasterKey.generate();
  r.write("bob.key", await bob.export());
  await r.sh(`pqseal git setup ./bob.key; ${COMMIT} base; git tag base; ${COMMIT} one -S`);
  assert.equal(await r.verdict("main"), "E");
  const add = async (created, expires) => {
    r.write(
      "bob.pub",
      bob.publicKey.export() + await bob.certify({ name: "Bob", created, expires }),
    );
    await r.sh("pqseal recipient add bob.pub");
  };
  await add(daysFromNow(-9), daysFromNow(-8));
  assert.equal(await r.verdict("main"), "Y");
  await add(daysFromNow(-7), daysFromNow(90));
  assert.equal(await r.verdict("main"), "G");
  r.write("bob.rev", await bob.revoke({ reason: "compromised" }));
  await r.sh("pqseal revocation import bob.rev");
  assert.equal(await r.verdict("main"), "R");
  await r.sh(`${COMMIT} two -S`, 128);
});

testUnless(missing, "a commit's signature and a file's never pass for each other", async () => {
  await using r = await new Repository().init();
  await r.sh("echo data > f; pqseal sign f; pqseal --status-fd=2 -bsau ann < f > git.asc");
  await r.sh("pqseal --status-fd=1 --verify git.asc - < f");
  r.write("file.asc", armor("SIGNED MESSAGE", r.read("f.sig")));
  const refusal = await r.sh("pqseal --status-fd=1 --verify file.asc - < f", 1);
  assert.doesNotMatch(refusal, /GOODSIG/);
  assert.match(refusal, /not a signature for git/);
  r.write("git.sig", dearmor(r.read("git.asc")).bytes);
  await r.fails("verify f --sig git.sig", /it is a signature for git/);
});

testUnless(missing || !hasPty && "it needs a terminal", "git asks, or uses the agent", async () => {
  await using r = await new Repository().init("--passphrase-file ~/pass");
  await r.sh("pqseal git setup");
  await r.sh(`${COMMIT} none -S`, 128);
  const { code, transcript } = await runInPty(`${COMMIT} asked -S`.split(" "), {
    answers: [["assphrase", "tall gates hum"]],
    cwd: r.folder,
    env: r.env,
  });
  assert.equal(code, 0, transcript);
  await r.sh(`pqseal agent start; pqseal agent add --passphrase-file ~/pass; ${COMMIT} held -S`);
  assert.equal(await r.sh("git log --format=%G?"), "G\nG\n");
});
