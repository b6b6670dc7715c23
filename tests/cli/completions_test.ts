import assert from "node:assert/strict";
import { COMMANDS, flagsOf } from "../../lib/cli/table.ts";
import { text } from "../helpers.ts";
import { installedPowerShell } from "../interop/peers/powershell.ts";
import { hasPty, runInPty } from "../pty.ts";
import { testUnless } from "../ship/shipping.ts";
import { Session } from "./session.ts";

/** What is typed before Tab, and the arguments that it must become. */
const CASES = [
  ["enc", "encrypt"],
  ["--vers", "--version"],
  ["key gen", "key generate"],
  ["-q revocation li", "-q revocation list"],
  ["encrypt --anon", "encrypt --anonymous"],
  ["encrypt --format sa", "encrypt --format sare"],
  ["encrypt --format=q", "encrypt --format=qcrypto"],
  ["key generate --suite h", "key generate --suite high"],
  ["encrypt -a rep", "encrypt -a report 1.pdf"],
  ["encrypt -r bob", "encrypt -r bob.pub"],
  ["encrypt --out-dir b", "encrypt --out-dir box"],
  ["completions z", "completions zsh"],
  ["qcrypto encrypt --pub bob", "qcrypto encrypt --pub bob.pub"],
  ["encrypt --comment rep", "encrypt --comment rep"],
  ["key list rep", "key list rep"],
  ["decrypt --anon", "decrypt --anon"],
];

const SETUP = `PS1='ready> '; pqseal() { printf '<%s>\\n' "$*"; }; source ./script`;
const INTERACTIVE = {
  bash: { start: ["bash", "--rcfile", ".bashrc", "-i"], setup: SETUP },
  zsh: { start: ["zsh", "-di"], setup: `autoload compinit; compinit -u -D; ${SETUP}` },
};

function has(shell: string) {
  try {
    return new Deno.Command(shell, { args: ["--version"] }).outputSync().success;
  } catch {
    return false;
  }
}

async function prepare(shell: string) {
  const session = new Session();
  session.write("script", (await session.ok(`completions ${shell}`)).data);
  for (const name of ["report 1.pdf", "bob.pub", "box/empty"]) session.write(name, "");
  return session;
}

for (const [shell, { start, setup }] of Object.entries(INTERACTIVE)) {
  Deno.test(`Tab completes in ${shell}`, { ignore: !hasPty || !has(shell) }, async () => {
    using session = await prepare(shell);
    session.write(`.${shell}rc`, setup);
    const lines = [...CASES.map(([typed]) => `pqseal ${typed}\t`), "exit"];
    const { transcript } = await runInPty(start, {
      cwd: session.folder,
      env: { HOME: session.home, ZDOTDIR: session.folder, INPUTRC: "/dev/null" },
      answers: lines.map((line) => ["ready> ", line]),
    });
    const results = [...transcript.matchAll(/<([^<>]*?)\/?>$/gm)].map(([, words]) => words);
    assert.deepEqual(results, CASES.map(([, expected]) => expected));
  });
}

Deno.test("fish offers the same, and every command's flags", { ignore: !has("fish") }, async () => {
  using session = await prepare("fish");
  const lines = [...CASES.map(([typed]) => typed), ...COMMANDS.map(({ name }) => `${name} --`)];
  const script = "source script; for line in $argv; complete -C $line; echo ===; end";
  const { stdout, stderr } = await new Deno.Command("fish", {
    args: ["--no-config", "-c", script, ...lines.map((line) => `pqseal ${line}`)],
    cwd: session.folder,
    env: { HOME: session.home },
  }).output();
  assert.equal(text(stderr), "");
  const offers = text(stdout).split("===\n").map((list) => list.match(/^[^\t\n]+/gm) ?? []);
  for (const [typed, expected] of CASES) {
    const last = /\S+$/.exec(typed)[0];
    const [offer = last] = offers.shift().filter((offer) => offer.startsWith(last));
    assert.equal(typed.slice(0, -last.length) + offer.replace(/\/$/, ""), expected);
  }
  for (const command of COMMANDS) {
    assert.deepEqual(offers.shift().sort(), flagsOf(command).map((name) => `--${name}`).sort());
  }
});

const POWERSHELL = Deno.build.os === "windows"
  ? has("pwsh") && { pwsh: "pwsh", env: {} }
  : installedPowerShell();

testUnless(
  !POWERSHELL && "PowerShell is not installed",
  "PowerShell offers the same, and every command's flags",
  async () => {
    using session = await prepare("powershell");
    const cases = [
      ...CASES,
      ["encrypt --out-dir=b", "encrypt --out-dir=box"],
      ["encrypt -R bob", "encrypt -R bob.pub"],
      ["encrypt -- --anon", "encrypt -- --anon"],
      ["completions p", "completions powershell"],
    ];
    const lines = [...cases.map(([typed]) => typed), ...COMMANDS.map(({ name }) => `${name} --`)];
    session.write("lines", lines.map((line) => `pqseal ${line}\n`).join(""));
    // For each line, it prints what the line becomes with each offer.
    const script =
      `Set-StrictMode -Version Latest; Get-Content script | Out-String | Invoke-Expression
      foreach ($line in Get-Content lines) {
        $tab = TabExpansion2 $line $line.Length
        $tab.CompletionMatches | % { $line.Substring(0, $tab.ReplacementIndex) + $_.CompletionText }
        '==='
      }`;
    const { stdout, stderr } = await new Deno.Command(POWERSHELL.pwsh, {
      args: ["-NoProfile", "-NonInteractive", "-Command", script],
      cwd: session.folder,
      env: { ...POWERSHELL.env, HOME: session.home },
    }).output();
    assert.equal(text(stderr), "");
    const offers = text(stdout).replace(/['\r]|\.[\\/]|[\\/]$/gm, "").split("===\n")
      .map((list) => list.match(/(?<=^pqseal ).+/gm) ?? []);
    for (const [typed, expected] of cases) assert.equal(offers.shift()[0] ?? typed, expected);
    for (const command of COMMANDS) {
      const flags = offers.shift().flatMap((line) => /(?<= --).+/.exec(line) ?? []);
      assert.deepEqual(flags, flagsOf(command));
    }
  },
);

Deno.test("completions names the shells that it knows", async () => {
  using session = new Session();
  await session.fails("completions tcsh", /one of bash, zsh, fish, powershell, not "tcsh"/, {
    code: 2,
  });
  await session.fails("completions constructor", /one of bash, zsh, fish/, { code: 2 });
});
