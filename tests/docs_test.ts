// Runs the shell examples of the manual and of the help. `deno test --doc` runs the TypeScript ones.

import assert from "node:assert/strict";
import { COMMANDS } from "../lib/cli/table.ts";
import { AgentSession } from "./cli/agent_session.ts";
import { INSTALLED, Session } from "./cli/session.ts";
import { text } from "./helpers.ts";
import { quote } from "./pty.ts";

const ROOT = new URL("../", import.meta.url);
const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  "SECURITY.md",
  ...[...Deno.readDirSync(new URL("docs", ROOT))].map(({ name }) => `docs/${name}`).sort(),
];
const read = (page: string) => Deno.readTextFileSync(new URL(page, ROOT));
const NEEDS_NETWORK =
  /^(key upload|recipient (fetch|refresh)|revocation broadcast|directory serve)$/;
const ignore = Deno.build.os === "windows";

async function runScript(session: Session, script: string) {
  // git and age start pqseal as a program, so a shell function would not do.
  const bin = `${session.home}/bin`, launcher = `#!/bin/sh\nexec ${quote(...INSTALLED)} "$@"\n`;
  Deno.mkdirSync(bin, { recursive: true });
  Deno.writeTextFileSync(`${bin}/pqseal`, launcher, { mode: 0o755 });
  const { code, stderr } = await new Deno.Command("bash", {
    args: ["-eo", "pipefail", "-c", script],
    cwd: session.folder,
    env: {
      ...session.env,
      PATH: `${bin}:${Deno.env.get("PATH")}`,
      GIT_CONFIG_GLOBAL: `${session.home}/.gitconfig`,
      PQSEAL_PASSPHRASE: "tall gates hum",
    },
  }).output();
  assert.equal(code, 0, `${script}\n${text(stderr)}`);
}

for (const page of PAGES) {
  const blocks = [...read(page).matchAll(/^```sh\n(.*?)^```/gms)].map(([, block]) => block);
  if (blocks.length === 0) continue;
  Deno.test(`the commands of ${page} run as printed`, { ignore }, async () => {
    await using session = new AgentSession();
    await runScript(session, blocks.join(""));
  });
}

Deno.test("every link between the pages leads somewhere", () => {
  for (const page of PAGES) {
    for (const [, path, anchor] of read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)) {
      const target = Deno.readTextFileSync(new URL(path, new URL(page, ROOT)));
      const anchors = [...target.matchAll(/^#+ (.*)/gm)]
        .map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
      assert.ok(!anchor || anchors.includes(anchor), `${page} links to ${path}#${anchor}`);
    }
  }
});

Deno.test("the examples in the help run", { ignore }, async () => {
  using base = new Session();
  await runScript(
    base,
    `pqseal key generate --name Alice --no-passphrase
     pqseal key generate --name Bob --no-passphrase -o bob.key
     cp bob.key.pub bob.pub
     pqseal recipient add bob.pub
     pqseal key export bob.key --mnemonic -o words.txt
     mkdir photos
     echo "some words" | tee report.pdf notes.txt letter.txt > photos/one
     pqseal encrypt letter.txt -r alice -r bob --sign
     pqseal encrypt photos
     pqseal sign notes.txt
     pqseal sign --manifest photos.sig photos
     pqseal envelope pack notes.txt -o parcel.pqc`,
  );
  for (const { name, examples } of COMMANDS) {
    assert.ok(examples.length > 0, `${name} has no example`);
    // The tests of the key directory run these, against servers of their own.
    if (NEEDS_NETWORK.test(name)) continue;
    for (const example of examples) {
      await using session = new AgentSession();
      const copy = `cp -R ${quote(base.folder)}/. . && cp -R ${quote(base.home)}/. "$HOME"`;
      const room = name === "decrypt" ? "rm letter.txt" : "";
      await runScript(session, `${copy}\n${room}\npqseal ${example}`);
    }
  }
});
