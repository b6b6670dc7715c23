import assert from "node:assert/strict";
import { sops } from "../interop/peers/sops.ts";
import { quote } from "../pty.ts";
import { testUnless } from "../ship/shipping.ts";
import { GnupgSession, NO_GPG } from "./gnupg.ts";
import { Session } from "./session.ts";

const fixture = (path: string) =>
  Deno.readFileSync(new URL(`../fixtures/${path}`, import.meta.url));
const WEAK = fixture("peers/age/x25519.age"), SAFE = fixture("peers/age/hybrid.age");
const NOT_POSIX = Deno.build.os === "windows" && "it needs a POSIX shell";
const SOPS = sops.installed();

/** The command that the report gives under the heading `what`. */
const remedy = (report: string, what: string) =>
  new RegExp(`^${what}.*\n  (.*)`, "m").exec(report)![1];

Deno.test("audit lists, counts, and ends with status 1 only if something is weak", async () => {
  using s = new Session();
  s.write("tree/deep/old", WEAK), s.write("tree/new.age", SAFE), s.write("tree/plain", "text");
  s.write("tree/odd.gpg", "text");
  const { code, stdout } = await s.run("audit tree");
  assert.equal(code, 1);
  assert.match(stdout, /^weak +age +tree.deep.old: encrypted to X25519\nunknown .*odd.gpg/);
  assert.match(stdout, /^1 weak, 1 unknown, 1 post-quantum; 4 files read\n\nage files \(1\)/m);
  // --recursive would skip this one for its name, with status 0.
  assert.match(stdout, /delete none that it skips/);

  const json = await s.run("audit tree/deep/old tree/new.age tree/plain tree/new.age --json");
  assert.equal(json.code, 1);
  assert.deepEqual(JSON.parse(json.stdout), {
    files: [
      { path: "tree/deep/old", format: "age", postQuantum: false, reason: "encrypted to X25519" },
      {
        path: "tree/new.age",
        format: "age",
        postQuantum: true,
        reason: "encrypted to mlkem768x25519",
      },
    ],
  });
  await s.ok("audit -q tree/new.age tree/odd.gpg", /warning: 1 file could not be judged/);
  await s.fails("audit tree/new.age nowhere", /cannot audit nowhere: there is no such file/);
  await s.fails("audit -", /inspect reads a pipe/, { code: 2 });
});

testUnless(
  NOT_POSIX,
  "audit opens no FIFO, and follows only the links that are named",
  async () => {
    using s = new Session();
    s.write("outside/old.age", WEAK), s.write("tree/new.age", SAFE);
    await s.shell(
      "cd tree; mkfifo a.gpg; ln -s ../outside out; ln -s ../outside/old.age b.age; ln -s . loop",
    );
    const { stdout } = await s.ok("audit tree", /4 links or special files/);
    assert.match(stdout, /^0 weak, 0 unknown, 1 post-quantum; 1 file read/);
    await s.fails("audit tree/a.gpg /dev/zero", /(neither a regular file nor a folder[^]*){2}/);
    assert.match((await s.run("audit tree/out")).stdout, /^weak .* tree\/out\/old.age/);
  },
);

testUnless(
  Deno.build.os !== "linux" && "only Linux has such names",
  "a name stays text, and one that cannot be opened is a failure",
  async () => {
    using s = new Session();
    const name = "tree/a\n0 weak\x1b[2J\u202e";
    s.write(name, WEAK);
    const { stdout } = await s.run("audit tree");
    assert.ok(stdout.includes(String.raw`tree/a\u000a0 weak\u001b[2J\u202e`), stdout);
    assert.equal(JSON.parse((await s.run("audit tree --json")).stdout).files[0].path, name);

    s.write("odd/\ufffd", SAFE);
    await s.shell(String.raw`echo > "odd/$(printf '\377')"`);
    const { stdout: json } = await s.fails("audit odd --json", /not UTF-8/);
    assert.deepEqual(JSON.parse(json).files.map((file) => file.postQuantum).sort(), [null, true]);
  },
);

testUnless(NO_GPG, "the commands for age's and OpenPGP's files and keys mend them", async () => {
  using s = new GnupgSession();
  s.write("ages/a.age", WEAK), s.write("OLD_KEY", fixture("peers/age/x25519.key"));
  s.write("gpgs/a.gpg", fixture("audit/weak/openpgp-ecdh.gpg"));
  s.write("secret", fixture("audit/weak/openpgp-secret"));
  s.env.PQSEAL_PASSPHRASE = "tall gates hum";
  const { stdout } = await s.run("audit .");
  const said = await s.script(`g --import secret
    ${remedy(stdout, "age keys").replace("NAME", "WHO")}
    ${remedy(stdout, "age files").replace("DIR", "ages").replace("NEW", "new/a")}
    ${remedy(stdout, "OpenPGP files").replace("DIR", "gpgs").replace("NEW", "new/b")}
    pqseal audit new; pqseal decrypt -c new/b/a.pqs`);
  assert.match(said, /^0 weak, 0 unknown, 2 post-quantum.*\nMeet at noon/);
});

testUnless(
  NOT_POSIX || (!SOPS && "sops is not installed"),
  "the command for sops's files mends them",
  async () => {
    using s = new Session();
    const rules = (key: string) => s.write(".sops.yaml", `creation_rules:\n- age: ${key.trim()}\n`);
    const sh = async (line: string) => {
      const { code, stdout, stderr } = await s.shell(`sops() { ${quote(SOPS)} "$@"; }; ${line}`);
      return assert.equal(code, 0, stderr), stdout;
    };
    for (const name of ["x25519.key", "x25519.pub", "hybrid.key", "hybrid.pub"]) {
      s.write(name, fixture(`peers/age/${name}`));
    }
    Object.assign(s.env, { SOPS_AGE_KEY_FILE: "keys", SOPS_DISABLE_VERSION_CHECK: "1" });
    s.write("a.yaml", "word: noon\n"), rules(s.text("x25519.pub"));
    await sh("cat x25519.key hybrid.key > keys; sops encrypt --in-place a.yaml");
    const before = s.text("a.yaml").split("\n")[0], { stdout } = await s.run("audit a.yaml");
    rules(s.text("hybrid.pub"));
    await sh(remedy(stdout, "sops files").replaceAll("FILE", "a.yaml"));
    assert.match((await s.ok("audit a.yaml")).stdout, /1 post-quantum/);
    assert.notEqual(s.text("a.yaml").split("\n")[0], before);
    assert.equal(await sh("cp hybrid.key keys; sops decrypt a.yaml"), "word: noon\n");
  },
);
