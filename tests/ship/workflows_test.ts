import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run } from "../../scripts/project.ts";
import { PQSEAL, Session } from "../cli/session.ts";
import { actionlint } from "../interop/peers/actionlint.ts";
import { quote } from "../pty.ts";
import { testUnless } from "./shipping.ts";

const FOLDER = join(ROOT, ".github", "workflows");
const RELEASE = readFileSync(join(FOLDER, "release.yml"), "utf8");
const linter = actionlint.installed();

testUnless(
  !linter && "run tests/interop/peers/actionlint.ts",
  "actionlint accepts the workflows, and not one with a mistake",
  async () => {
    await run([linter, ...readdirSync(FOLDER).map((name) => join(FOLDER, name))]);
    const input = RELEASE.replace("matrix.target", "matrix.triple");
    await assert.rejects(run([linter, "-"], { input }), /"triple" is not defined/);
  },
);

testUnless(
  Deno.build.os !== "linux" && "the step runs on Linux",
  "the release's signing step gives a manifest of every asset, and fails with another key",
  async () => {
    using s = new Session();
    const [, step] = /name: Sign the manifest.*?run: \|\n(.*?)\n +env:/s.exec(RELEASE);
    const env = { PQSEAL_PASSPHRASE: "tall gates hum" };
    for (const name of ["release", "other"]) await s.ok(`key generate -o ${name}`, /made/, { env });
    s.write(".github/release-key.pub", s.read("release.pub"));
    s.write("dist/pqseal-linux-x86_64", `#!/bin/sh\nexec ${quote(...PQSEAL)} "$@"\n`);
    s.write("dist/pqseal-cli.tgz", "a package");
    const signWith = (key) =>
      run(["bash", "-eo", "pipefail", "-c", `rm -f MANIFEST.sig\n${step}`], {
        cwd: s.path("dist"),
        env: { ...s.env, ...env, RELEASE_KEY: s.text(key) },
      });
    await assert.rejects(signWith("other"), /status 1\n[^]*pqseal: /);
    await signWith("release");
    s.write("dist/pqseal-cli.tgz", "another package");
    const { code, stdout, stderr } = await s.shell(
      "cd dist && pqseal verify --manifest MANIFEST.sig --from ../release.pub",
    );
    assert.equal(code, 1);
    assert.match(stdout + stderr, /pqseal-cli\.tgz/);
  },
);
