import assert from "node:assert/strict";
import { COMMANDS } from "../../lib/cli/table.ts";
import { manPage } from "../../scripts/man.ts";
import { run } from "../../scripts/project.ts";
import { hasMan, testUnless } from "./shipping.ts";

testUnless(
  !await hasMan() && "it needs man-db",
  "man shows every command, flag and example as it is typed, with no warning",
  async () => {
    const { stdout, stderr } = await run(["man", "--warnings=all", "-l", "-"], {
      input: manPage(),
      env: { MANWIDTH: "200", LC_ALL: "C.UTF-8" },
    });
    assert.equal(stderr, "");
    const sections = stdout.split(/^ {3}(?=pqseal )/m).slice(1);
    assert.equal(sections.length, COMMANDS.length);
    for (const [i, { name, summary, flags = [], examples }] of COMMANDS.entries()) {
      const lines = examples.map((example) => `$ pqseal ${example}\n`);
      for (const text of [`pqseal ${name}`, summary, ...flags.map((f) => `--${f}`), ...lines]) {
        assert.ok(sections[i].includes(text), `${name} lacks ${text}`);
      }
    }
  },
);
