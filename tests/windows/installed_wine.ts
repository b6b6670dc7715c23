// Installs the command under Wine, and types at it. These run on Linux, whose pseudo-terminal Wine
// makes into a Windows console.

import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { decrypt } from "../../mod.ts";
import { prepareWine } from "../../scripts/wine_root.ts";
import { text } from "../helpers.ts";
import { CTRL_C, CTRL_D, quote, runInPty } from "../pty.ts";

/** No one code page has all of these. */
const TYPED = "größe пароль 密码 😀 horse";
const { wine, drive } = await prepareWine();
const folder = Deno.makeTempDirSync({ dir: drive }), there = `C:\\${basename(folder)}`;
addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
const ROOT = `${there}\\José's tools`;
Deno.writeTextFileSync(join(folder, "note"), "a note");

/** Runs a batch file. `cmd` would read one in its code page, so the paths come in variables. */
function batch(line: string) {
  Deno.writeTextFileSync(
    join(folder, "line.cmd"),
    `@set "PATH=%DENO_INSTALL_ROOT%\\bin;%PATH%"\r\n@set APPDATA=${there}\r\n@cd ${there}\r\n@${line}\r\n`,
  );
  return [...wine(`DENO_INSTALL_ROOT=${ROOT}`), "cmd", "/c", `${there}\\line.cmd`];
}

async function succeeds(line: string) {
  const [program, ...args] = batch(line);
  const { code, stdout, stderr } = await new Deno.Command(program, { args }).output();
  assert.equal(code, 0, text(stdout) + text(stderr));
  return text(stdout);
}

function typing(line: string, answers: [string, string][]) {
  // Wine itself echoes what is typed before the program's first read.
  const options = { answers, pauseMs: 1500, timeoutMs: 120_000 };
  // In a narrow console, a line could break inside the word that is waited for.
  return runInPty(`stty cols 2000; ${quote(...batch(line))}`, options);
}

async function opened(name: string) {
  return text(
    await decrypt(Deno.readFileSync(join(folder, name)), { passphrase: TYPED }).then(({ data }) =>
      data
    ),
  );
}

Deno.test("task install works twice, in a folder whose name is not ASCII", async () => {
  for (const _ of [1, 2]) {
    assert.match(
      await succeeds("deno task --config C:\\pqseal\\deno.json install"),
      /^Installed pqseal \d/,
    );
  }
});

Deno.test("a variable named ERRORLEVEL does not hide a failure", async () => {
  const line = 'set "ERRORLEVEL=0"\r\n@call pqseal frob\r\n@if errorlevel 2 (exit 0) else exit 1';
  await succeeds(line);
});

Deno.test("the installed command passes the smoke test", async () => {
  await succeeds(
    'deno task --config C:\\pqseal\\deno.json smoke "%DENO_INSTALL_ROOT%\\bin\\pqseal.cmd"',
  );
});

const SOURCE = "deno run -R -W -E --no-prompt --config C:\\pqseal\\deno.json C:\\pqseal\\cli.ts";
for (
  const [how, line] of Object.entries({
    "plainly": "pqseal encrypt -p note -fo sealed",
    "with all three streams redirected": "pqseal encrypt -p <note >sealed 2>log",
    "with only read, write and env": `${SOURCE} encrypt -p note -fo sealed`,
  })
) {
  Deno.test(`a passphrase in any script is hidden, and opens on Linux: ${how}`, async () => {
    const { code, transcript } = await typing(line, [["New", `${TYPED}x\x7f`], ["Repeat", TYPED]]);
    assert.equal(code, 0, transcript);
    assert.doesNotMatch(transcript, /horse/);
    assert.equal(await opened("sealed"), "a note");
  });
}

Deno.test("text that is typed after a passphrase arrives as UTF-8, up to Ctrl-Z", async () => {
  const { code, transcript } = await typing("pqseal encrypt -p -o typed", [
    ["New", TYPED],
    ["Repeat", TYPED],
    ["Ctrl-Z", "привет\rgröße\r\x1a"],
  ]);
  assert.equal(code, 0, transcript);
  assert.match(await opened("typed"), /^привет\r?\ngröße\r?\n$/);
});

Deno.test("a key is made by questions, in the keyring under APPDATA", async () => {
  const { code, transcript } = await typing("pqseal key generate", [
    ["Name", "Жанна"],
    ["mail", "j@example.org"],
    ["New", TYPED],
    ["Repeat", TYPED],
  ]);
  assert.equal(code, 0, transcript);
  assert.match(await succeeds("pqseal key list"), /Жанна <j@example.org>/);
  assert.match(Deno.readTextFileSync(join(folder, "pqseal", "index.json")), /j@example.org/);
});

// At a hidden prompt Wine gives neither a key nor a signal for Ctrl-C, so that cannot be tried.
Deno.test("a question can be left with Ctrl-C, and a hidden one with Ctrl-D", async () => {
  const line = "pqseal key generate -o stopped";
  assert.notEqual((await typing(line, [["Name", CTRL_C]])).code, 0);
  const { code, transcript } = await typing(`${line} --name A --email a@b.org`, [["New", CTRL_D]]);
  assert.equal(code, 1);
  assert.match(transcript, /not answered/);
  assert.doesNotMatch([...Deno.readDirSync(folder)].map(({ name }) => name).join(), /stopped|tmp/);
});
