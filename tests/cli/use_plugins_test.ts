// pqseal as the client of age's plugins: the real ones, and scripts for what those never do.

import assert from "node:assert/strict";
import { bech32 } from "@scure/base";
import { toUnpadded } from "../../formats/age/header.ts";
import { generateAgeIdentity } from "../../lib/entry/age.ts";
import { encrypt } from "../../mod.ts";
import { until } from "../fs/cases.ts";
import { bytes, sample } from "../helpers.ts";
import { CTRL_C, hasPty, quote } from "../pty.ts";
import { testUnless } from "../ship/shipping.ts";
import { InstalledSession, NO_AGE, NO_SH } from "./installed_session.ts";
import { INSTALLED } from "./session.ts";

const identityOf = (name) => bech32.encode(`age-plugin-${name}-`, [1, 2, 3]).toUpperCase();
const recipientOf = (name) => bech32.encode(`age1${name}`, [1, 2, 3]);
const b64 = (text) => toUnpadded(bytes(text));
const PQ = generateAgeIdentity(), CLASSICAL = generateAgeIdentity({ postQuantum: false });
const TO_X = `pqseal encrypt a -r ${recipientOf("x")}`, WITH_X = "pqseal decrypt -ci x.id pq.age";

/** The start of a script. `say COMMAND BODY` sends a stanza, and leaves the reply in $r and $b. */
const SCRIPT = `while read line && [ "$line" != '-> done' ]; do :; done; read _
say() { printf '%s\\n%s\\n' "-> $1" "$2"; read r; read b; }`;

async function session(script?: string) {
  const s = new InstalledSession();
  s.write("x.id", `# a key\n${identityOf("x")}\n`);
  s.write("pq.key", await PQ.export());
  s.write("pq.pub", PQ.publicKey.export());
  s.write("classical.pub", CLASSICAL.publicKey.export());
  s.write("pq.age", await encrypt("hello\n", { to: [PQ.publicKey] }));
  if (script) s.program("age-plugin-x", `${SCRIPT}\n${script}`);
  return s;
}

testUnless(NO_AGE, "age-plugin-pq works in every command, also from a pipe", async () => {
  using s = await session();
  await s.works(
    "age-plugin-pq -identity -o id pq.key; age-keygen -pq -o bob; age-keygen -y -o bob.pub bob",
  );
  await s.opens("cat id | pqseal decrypt -c -i - pq.age");
  await s.opens("pqseal encrypt a -c -R id --require-pq | age -d -i pq.key");
  await s.refuses("pqseal encrypt a -R id -r classical.pub", /cannot be mixed/);
  await s.opens("pqseal convert pq.age -i id -r bob.pub -c | age -d -i bob");
  await s.opens("pqseal convert pq.age -i pq.key -R id -c | age -d -i pq.key");
  await s.works("age -R bob.pub -o bob.age a");
  await s.refuses("pqseal decrypt -ci id bob.age", /someone else/);
  await s.opens("pqseal share pq.age -i id -r bob.pub; age -d -i bob pq.age");
  await s.opens("pqseal share bob.age -i bob -R id --require-pq; age -d -i pq.key bob.age");
  await s.works("mkdir d; for n in 1 2 3; do cp a d/$n; done; pqseal encrypt d -R id");
  assert.match((await s.works("pqseal list d.zip.age -i id")).stdout, /\b3\n/);
  await s.works(
    "pqseal encrypt --recursive d -R id; pqseal decrypt --check d/*.age -i id",
    /3 of 3/,
  );
  await s.refuses("pqseal key import id", /used from its own file/);
});

testUnless(NO_AGE, "age-plugin-batchpass works both ways, and stands alone", async () => {
  using s = await session();
  s.write("id", bech32.encode("age-plugin-batchpass-", []).toUpperCase());
  Object.assign(s.env, { AGE_PASSPHRASE: "tall gates", AGE_PASSPHRASE_WORK_FACTOR: "4" });
  await s.opens("age -e -j batchpass a | pqseal decrypt -i id");
  await s.refuses("pqseal encrypt a -R id -r pq.pub", /does not let its recipient share/);
  await s.refuses("pqseal share pq.age -i pq.key -R id", /does not let its recipient share/);
  assert.equal((await s.works("pqseal encrypt -q a -R id --require-pq")).stderr, "");
  await s.opens("age -d -j batchpass a.age");
  await s.refuses("AGE_PASSPHRASE=no pqseal decrypt -ci id a.age", /batchpass failed: incorrect/);
});

testUnless(
  NO_SH,
  "a plugin's labels decide its company, and whether it is post-quantum",
  async () => {
    using s = await session(
      `say "recipient-stanza 0 $TYPE" AAAA; say grease; echo "$r" >"$HOME/reply"
    say "labels$LABELS"; say done`,
    );
    s.program("age-plugin-y", 'LABELS=$OTHERS exec age-plugin-x "$1"');
    s.env.TYPE = "kms";
    await s.works(`${TO_X} -r classical.pub -c`, /not post-quantum \(X25519, age-plugin-x\)/);
    assert.equal(Deno.readTextFileSync(`${s.home}/reply`), "-> unsupported\n");
    await s.refuses(`${TO_X} --require-pq`, /age-plugin-x does not say/);
    await s.refuses(`${TO_X} -r pq.pub`, /classical \(age-plugin-x\)/);
    s.env.LABELS = " postquantum";
    await s.opens(`${TO_X} -r pq.pub --require-pq -c | pqseal decrypt -i pq.key`);
    await s.refuses(`TYPE=ssh-rsa ${TO_X} --require-pq`, /does not say/);
    s.env.LABELS = " postquantum corp";
    await s.refuses(`${TO_X} -r pq.pub`, /does not let/);
    await s.refuses(
      `OTHERS=' corp more postquantum' ${TO_X} -r ${recipientOf("y")}`,
      /does not let/,
    );
    await s.works(`OTHERS=' corp postquantum' ${TO_X} -r ${recipientOf("y")} --require-pq`);
  },
);

testUnless(
  NO_SH || (!hasPty && "there is no pseudo-terminal"),
  "a plugin's questions reach the user",
  async () => {
    using s = await session(`say msg ${b64("Touch\x1b[2J it")}
    say "confirm ${b64("Go")} ${b64("Skip")}" ${b64("Plugged in?")}; log="$r"
    say request-public ${b64("Serial:")}; log="$log, $r $b"
    say request-secret ${b64("PIN:")}; echo "$log, $r $b" >"$HOME/log"
    [ "$r" = '-> ok' ] || say 'error internal' ${b64("no PIN")}
    say 'recipient-stanza 0 x' AAAA; say done`);
    const log = () => Deno.readTextFileSync(`${s.home}/log`);
    // The passphrase of the user's keys is not a plugin's business.
    await s.refuses(
      `PQSEAL_PASSPHRASE=mine ${TO_X} -q`,
      /x: Touch\\u001b\[2J it\n.*no PIN.*no terminal/,
    );
    assert.equal(log(), "-> fail, -> fail , -> fail \n");
    const { code, transcript } = await s.typing(TO_X, [
      ["age-plugin-x: Plugged in? [y: Go, n: Skip]", "what"],
      ["n: Skip]", "n"],
      ["Serial:", "77"],
      ["PIN:", "493817"],
    ]);
    assert.equal(code, 0, transcript);
    assert.equal(log(), `-> ok no, -> ok ${b64("77")}, -> ok ${b64("493817")}\n`);
    assert.doesNotMatch(transcript, /493817/);
  },
);

testUnless(
  NO_SH || (!hasPty && "there is no pseudo-terminal"),
  "Ctrl-C ends a plugin that ignores it",
  async () => {
    for (
      const [command, prompt] of [[`msg ${b64("Touch")}`, "Touch"], [
        `request-secret ${b64("PIN")}`,
        "PIN",
      ]]
    ) {
      using s = await session(
        `trap '' INT TERM HUP; echo $$ >"$HOME/pid"; say ${command}; exec sleep 100`,
      );
      const before = s.list();
      assert.equal((await s.typing(TO_X, [[prompt, CTRL_C]])).code, 130);
      assert.deepEqual(s.list(), before);
      const args = ["-o", "stat=", "-p", Deno.readTextFileSync(`${s.home}/pid`).trim()];
      // With nobody to collect it, it may remain as a zombie.
      await until(() =>
        [undefined, 0x5a].includes(new Deno.Command("ps", { args }).outputSync().stdout[0])
      );
    }
  },
);

testUnless(NO_SH, "a plugin that is missing or misbehaves gets a clear error", async () => {
  using s = await session();
  for (const line of [TO_X, WITH_X]) {
    await s.refuses(line, /age-plugin-x, which is not on the PATH/);
  }
  const key = toUnpadded(new Uint8Array(16));
  for (
    const [line, script, message] of [
      [TO_X, "echo no token >&2; exit 3", /ended before it had finished \(status 3\): no token/],
      [WITH_X, `echo ${identityOf("x")} >&2; kill -9 $$`, /\(SIGKILL\): \(the identity\)/],
      [WITH_X, "echo garbage; exec sleep 100", /does not speak age's plugin protocol/],
      [TO_X, "exec cat /dev/zero", /a line from age-plugin-x.*limit/],
      [TO_X, "exec yes >&2", /standard error without end/],
      [TO_X, `exec yes -- '-> more\n'`, /limit of 10000 stanzas/],
      [TO_X, "while :; do say msg; done", /limit of 100 messages/],
      [TO_X, "say done", /gave no stanza/],
      [TO_X, "say 'recipient-stanza 0'", /"recipient-stanza" is not valid/],
      [TO_X, "say 'recipient-stanza 0 X25519 short'", /"recipient-stanza" is not valid/],
      [TO_X, "say labels; say 'labels postquantum'", /"labels" is not valid/],
      [WITH_X, "say 'file-key 0' AAAA", /"file-key" is not valid/],
      [WITH_X, `say 'file-key 0' ${key}; say done`, /header was damaged or changed/],
    ] as const
  ) {
    s.program("age-plugin-x", `${SCRIPT}\n${script}`);
    await s.refuses(line, message);
  }
});

testUnless(NO_SH, "only a plugin that the user named is run, and only from the PATH", async () => {
  using s = await session(`touch "$HOME/ran"`);
  const ran = () => [...Deno.readDirSync(s.home)].some(({ name }) => name === "ran");
  const stanza = { type: "x", args: [recipientOf("x"), identityOf("x")], body: new Uint8Array() };
  const wrapper = { postQuantum: true, wrap: () => Promise.resolve([stanza]) };
  s.write("x.age", await encrypt("", { to: [wrapper], format: "age" }));
  await s.refuses("pqseal decrypt -ci pq.key x.age", /a plugin's key \("x"\)/);
  await s.opens(`${WITH_X} -i pq.key`);
  await s.fails(`encrypt a -r ${recipientOf("x")}`, /may not start programs.*--allow-run/);
  await s.fails("decrypt -ci x.id pq.age", /may not start programs/);

  await s.works(
    `mkdir -p bin age-plugin-d; for to in . bin age-plugin-d/x; do cp ~/age-plugin-x $to; done
    rm ~/age-plugin-x`,
  );
  await s.refuses(`PATH=.:bin::$PATH ${TO_X}`, /not on the PATH/);
  s.env.PATH += `:${s.folder}`;
  s.write("list", recipientOf("d/x"));
  s.write("d.id", identityOf("d/x"));
  await s.refuses("pqseal encrypt a -R list", /cannot use list/);
  await s.refuses("pqseal decrypt -ci d.id pq.age", /cannot use d.id/);
  assert.equal(ran(), false);
  await s.refuses(TO_X, /ended before/);
  assert.equal(ran(), true);
});

testUnless(NO_SH, "the permission to run programs is gone before an input is read", async () => {
  using s = await session("say done");
  s.write(
    "probe.js",
    `const granted = (name) => Deno.permissions.querySync({ name }).state === "granted";
    for (const method of ["open", "openSync", "readFileSync"]) {
      const real = Deno[method];
      Deno[method] = (path, ...rest) => {
        if (path === "pq.age") console.log("granted:" + ["net", "run", "ffi", "sys"].filter(granted));
        return real(path, ...rest);
      };
    }`,
  );
  async function granted(line: string) {
    const { stdout } = await s.shell(
      `${quote(...INSTALLED.toSpliced(4, 0, "--preload=./probe.js"))} ${line}`,
    );
    return [...new Set(stdout.match(/^granted:.*/gm))];
  }
  for (
    const line of [
      "decrypt pq.age -i pq.key -o out",
      "-q decrypt --check pq.age -i - <pq.key",
      "decrypt -x pq.age",
      "decrypt --salvage pq.age -o saved",
      "list pq.age -i pq.key",
      "encrypt -r pq.pub pq.age",
      "share -i pq.key -r pq.pub pq.age",
    ]
  ) assert.deepEqual(await granted(line), ["granted:"], line);
  // convert first looks at how each input begins, to learn whether it needs gpg.
  const converting = await granted("convert pq.age -i pq.key -r pq.pub -o new.age");
  assert.deepEqual(converting, ["granted:run", "granted:"]);
  assert.deepEqual(await granted("decrypt --check pq.age -i - <x.id"), ["granted:run"]);
});

testUnless(NO_SH, "--salvage does not run a plugin for each bit of a header", async () => {
  using s = await session(`echo run >>"$HOME/runs"; say done`);
  const slot = { type: "x", args: [], body: new Uint8Array(3) };
  const wrapper = { postQuantum: true, wrap: () => Promise.resolve([slot]) };
  s.write("x.age", await encrypt("hello", { to: [wrapper], format: "age" }));
  await s.refuses("pqseal decrypt --salvage x.age -i x.id -o out", /someone else/);
  assert.equal(Deno.readTextFileSync(`${s.home}/runs`), "run\n");
});

testUnless(NO_SH, "an error shows no part of a plugin's identity", async () => {
  using s = await session();
  // It is longer than what is kept of a plugin's standard error.
  const identity = bech32.encode("age-plugin-x-", bech32.toWords(sample(900)), false);
  s.write("x.id", identity.toUpperCase());
  for (const echo of [identity.toUpperCase(), identity.slice(0, 80)]) {
    s.program("age-plugin-x", `echo ${echo} >&2`);
    const { stderr } = await s.refuses(WITH_X, /\(the identity\)/);
    assert.doesNotMatch(stderr, /\w{20}/);
  }
});

testUnless(NO_SH, "a plugin's death is noticed though its child holds the pipes", async () => {
  // The child ends with the plugin's input, and so only after pqseal has given up.
  using s = await session("exec 3<&0; (while read _; do :; done) <&3 & exit 3");
  await s.refuses(WITH_X, /ended before it had finished \(status 3\)/);
});

testUnless(NO_SH, "-R does not lose a recipient that is joined to an identity", async () => {
  using s = await session("say 'recipient-stanza 0 x' AAAA; say done");
  s.write("list", `${identityOf("x")},${CLASSICAL.publicKey.export()}`);
  await s.refuses("pqseal encrypt a -R list", /cannot use list.*secret key/);
});

testUnless(NO_SH, "a plugin is not given the keyring's passphrase", async () => {
  using s = await session('echo "[$PQSEAL_PASSPHRASE]" >&2; exit 1');
  await s.refuses(`export PQSEAL_PASSPHRASE=hidden; ${TO_X}`, /\[\]/);
});

Deno.test("share warns of a reader that is not known to be post-quantum", async () => {
  using s = await session();
  const other = { postQuantum: true, wrap: () => [{ type: "other", args: [], body: bytes("x") }] };
  s.write("mixed.age", await encrypt("hello", { to: [PQ.publicKey, other], format: "age" }));
  s.write("new.pub", generateAgeIdentity().publicKey.export());
  await s.ok("share mixed.age -i pq.key -r new.pub", /warning: .*a reader \("other"\)/);
});
