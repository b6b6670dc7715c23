import assert from "node:assert/strict";
import { concat } from "../../formats/base/bytes.ts";
import { packetsIn } from "../../formats/openpgp/packets.ts";
import { decrypt, MasterKey } from "../../mod.ts";
import { assertBytes, bytes, sample, text } from "../helpers.ts";
import { hasPty, runInPty } from "../pty.ts";
import { testUnless } from "../ship/shipping.ts";
import { GnupgSession, lacks, NO_GPG } from "./gnupg.ts";
import { INSTALLED } from "./session.ts";

const NOTE = "Meet at noon.\n";
const key = await MasterKey.generate();
const opened = async (file: Uint8Array) => (await decrypt(file, { keys: [key] })).data;

function gpgTest(name: string, fn: (s: GnupgSession) => Promise<void>, reason = NO_GPG) {
  testUnless(reason, name, async () => {
    using s = new GnupgSession();
    s.write("note", NOTE);
    s.write("new.pub", key.publicKey.export());
    await s.script("g --quick-gen-key old future-default default never");
    await fn(s);
  });
}

/** Each of `files` must fail with its message, and leave nothing behind. */
async function allFail(s: GnupgSession, files: Record<string, RegExp>, flags = "") {
  const line = `convert ${Object.keys(files).join(" ")} -r new.pub${flags}`;
  const { stderr } = await s.fails(line, /0 of \d+ files converted/);
  for (const [name, message] of Object.entries(files)) {
    assert.match(stderr.split("\n").find((line) => line.includes(`convert ${name}:`))!, message);
  }
}

gpgTest("the manual's recipe moves an archive", async (s) => {
  const large = sample(3_000_000);
  s.write("large", large);
  await s.script(`g --quick-gen-key other rsa2048 encr never
    mkdir -p archive/deep; : > empty; cp note archive/plain.txt
    g -r old -o archive/a.txt.gpg -e note
    g -r old -a -o archive/deep/b.asc -e note
    g -R other -R old -o 'archive/deep/--c $(d).PGP' -e large
    g -r old -o archive/empty.gpg -e empty`);
  const page = Deno.readTextFileSync(new URL("../../docs/migrate.md", import.meta.url));
  const recipe = /```console\n(.*?)```/s.exec(page)![1].trim().split("\n")
    .map((line) => `status=0; ${line.split("#")[0]} || status=$?; echo status $status`);
  s.env.PQSEAL_PASSPHRASE = "tall gates hum";
  const said = await s.script(recipe.join("\n"));
  assert.deepEqual(said.match(/(?<=^status )\d+/gm), ["0", "1", "0", "0", "0"]);
  assert.match(said, /^4 weak, 0 unknown, 0 post-quantum[^]*^0 weak, 0 unknown, 4 post-quantum/m);
  await s.ok("decrypt --recursive moved --out-dir back");
  assert.deepEqual(["a.txt", "deep/b", "empty"].map((name) => s.text(`back/${name}`)), [
    NOTE,
    NOTE,
    "",
  ]);
  assertBytes(s.read("back/deep/--c $(d)"), large);
});

gpgTest("pipes, armor in a mail, a file in place and other formats work", async (s) => {
  await s.script(`g -r old -e note; g -r old -a -e note
    (echo "Subject: hello"; echo; cat note.asc; echo Bye) > mail.txt`);
  const piped = await s.ok("convert -r new.pub", undefined, { input: s.read("note.gpg") });
  assert.equal(text(await opened(piped.data)), NOTE);
  await s.ok("convert mail.txt -r new.pub --format age");
  assert.equal(text(await opened(s.read("mail.txt.age"))), NOTE);
  await s.ok("convert note.asc -r new.pub -o note.asc --force");
  assert.match(s.text("note.asc"), /^-----BEGIN PQSEAL MESSAGE/);
  assert.equal(text(await opened(s.read("note.asc"))), NOTE);
});

gpgTest("what gpg does not vouch for is refused", async (s) => {
  s.write("large", sample(200_000));
  await s.script(`g -r old -e note; g -r old -z 0 -e large; g -r old -a -e note
    g -o signed.gpg -s note; g -a -o signed.asc -s note; g --clearsign -o clear.asc note
    g -z 0 -o stored.gpg --store note; g --export old > key.gpg
    g -r old --rfc2440 --cipher-algo 3des -o bare.gpg -e note
    cat note.gpg note.gpg > twice.gpg; cat note.asc note.asc > twice.asc
    cat note.gpg stored.gpg > after.gpg; cat stored.gpg note.gpg > before.gpg
    cat note.gpg large > trailing.gpg
    head -c 100000 large.gpg > cut.gpg; head -c -1 note.gpg > short.gpg; head -c 40 note.gpg > head.gpg
    g --quick-gen-key lost future-default default never; g -r lost -o lost.gpg -e note
    g --delete-secret-keys $(g --with-colons -k lost | awk -F: '/^fpr/ { print $10; exit }')`);
  const changed = s.read("large.gpg");
  changed[150_000] ^= 1;
  s.write("changed.gpg", changed);
  // These would let some of it pass, or put the plaintext on disk.
  const conf = "ignore-mdc-error\nuse-embedded-filename\noutput leak\nverbose\nverbose\n";
  Deno.writeTextFileSync(`${s.env.GNUPGHOME}/gpg.conf`, conf);
  await allFail(s, {
    "signed.gpg": /only signed or stored/,
    "signed.asc": /only signed or stored/,
    "stored.gpg": /only signed or stored/,
    "clear.asc": /OpenPGP key or signature/,
    "key.gpg": /OpenPGP key or signature/,
    "bare.gpg": /no integrity check/,
    "twice.gpg": /not one encrypted/,
    "twice.asc": /not one encrypted/,
    "after.gpg": /not one encrypted/,
    "before.gpg": /not one encrypted/,
    "trailing.gpg": /damaged|follows|not one encrypted/,
    "cut.gpg": /cut short/,
    "short.gpg": /cut short/,
    "head.gpg": /cut short/,
    "changed.gpg": /changed/,
    "lost.gpg": /no secret key for it; it is for [0-9A-F]{16}/,
  });
  for (const name of ["changed.gpg", "cut.gpg", "stored.gpg"]) {
    assert.equal((await s.fails(`convert ${name} -r new.pub -c`, /cannot convert/)).data.length, 0);
  }
  await s.ok("convert note.gpg -r new.pub");
  assert.ok(!s.list().includes("leak"));
});

gpgTest("text in a file cannot pass for gpg's status lines", async (s) => {
  const forged = ["BEGIN_DECRYPTION", "DECRYPTION_INFO 2 9", "DECRYPTION_OKAY", "END_DECRYPTION"]
    .map((line) => `\n[GNUPG:] ${line}`).join("") + "\n";
  s.write("forged", forged);
  await s.script(`g --set-filename "$(cat forged)" -o stored.gpg --store forged
    g -N "a@example.org=$(tr '\\n' ' ' < forged)" --set-filename "$(cat forged)" -o signed.gpg -s forged
    g -r old --set-filename "$(cat forged)" -o good.gpg -e forged`);
  await allFail(s, { "stored.gpg": /not encrypted/, "signed.gpg": /not encrypted/ });
  await s.ok("convert good.gpg -r new.pub");
  assert.equal(text(await opened(s.read("good.pqs"))), forged);
});

gpgTest("a signature is dropped with a warning, and a bad one is refused", async (s) => {
  await s.script(`g -r old -u old -o good.gpg -se note; g -z 0 -o signed -s note
    for who in stranger revoked; do
      g --quick-gen-key $who future-default default never; g -r old -u $who -o $who.gpg -se note
    done
    fingerprint() { g --with-colons -k $1 | awk -F: '/^fpr/ { print $10; exit }'; }
    g --delete-secret-and-public-keys $(fingerprint stranger)
    sed 's/^:---/---/' "$GNUPGHOME/openpgp-revocs.d/$(fingerprint revoked).rev" | g --import`);
  const signed = s.read("signed"), [, literal] = packetsIn(signed);
  signed[literal.end - 2] ^= 1;
  s.write("signed", signed);
  await s.script("g -r old -z 0 --no-literal -o bad.gpg -e signed");

  await allFail(s, { "bad.gpg": /signature bad/, "revoked.gpg": /revoked; --ignore-signer/ });
  await allFail(
    s,
    { "good.gpg": /satisfy --from/, "stranger.gpg": /satisfy --from/ },
    " --from new.pub",
  );
  await s.fails("convert bad.gpg -r new.pub --ignore-signer", /signature bad/);
  await s.ok(
    "convert -q good.gpg -r new.pub",
    /warning: the signature of good.gpg is dropped.*good/,
  );
  await s.ok("convert -q stranger.gpg -r new.pub", /is dropped.*could not check/);
  await s.ok("convert -q revoked.gpg -r new.pub --ignore-signer", /is dropped.*revoked/);
  assert.equal(text(await opened(s.read("stranger.pqs"))), NOTE);

  // An unknown signer makes gpg's status 2, which must not hide anything else.
  s.write("more.gpg", concat([s.read("stranger.gpg"), bytes("\x7fmore")]));
  s.write("cut.gpg", s.read("stranger.gpg").subarray(0, -5));
  await s.script("g -o stored --store note; cat stranger.gpg stored > after.gpg");
  await allFail(s, {
    "more.gpg": /damaged/,
    "after.gpg": /not one encrypted/,
    "cut.gpg": /cut short/,
  });
});

gpgTest("a passphrase goes to gpg only for a file that has no other reader", async (s) => {
  s.write("right", "correct horse\n"), s.write("wrong", "battery staple\n");
  await s.script(`g --passphrase "correct horse" --s2k-count 65536 -o a.gpg -c note
    g --passphrase "correct horse" --s2k-count 65536 -a -o b.asc -c note; g -r old -e note
    gpgconf --kill gpg-agent; echo "pinentry-program /bin/false" > "$GNUPGHOME/gpg-agent.conf"`);
  await s.fails("convert a.gpg -r new.pub", /no passphrase.*--passphrase-file/);
  await s.fails("convert a.gpg -r new.pub --passphrase-file wrong", /passphrase is wrong/);
  await s.ok("convert a.gpg b.asc -r new.pub --passphrase-file right");
  for (const name of ["a.pqs", "b.pqs"]) assert.equal(text(await opened(s.read(name))), NOTE);
  await s.ok("convert note.gpg -r new.pub --passphrase-file right", /nothing used the passphrase/);
});

gpgTest("gpg asks on the terminal for its key's passphrase, once", async (s) => {
  await s.script(
    `echo "pinentry-program $(command -v pinentry-curses)" > "$GNUPGHOME/gpg-agent.conf"
    echo "s2k-count 65536" >> "$GNUPGHOME/gpg-agent.conf"; gpgconf --kill gpg-agent
    g --passphrase horse --quick-gen-key locked future-default default never
    g -r locked -o a.gpg -e note; g -r locked -o b.gpg -e note; gpgconf --kill gpg-agent`,
  );
  await s.fails("convert a.gpg -r new.pub", /no passphrase or PIN/);
  const { code, transcript } = await runInPty(
    [...INSTALLED, ..."convert a.gpg b.gpg -r new.pub".split(" ")],
    { answers: [["Passphrase:", "horse"]], cwd: s.folder, env: s.env },
  );
  assert.equal(code, 0, transcript);
  assert.equal(text(await opened(s.read("b.pqs"))), NOTE);
}, NO_GPG || lacks("pinentry-curses") || (!hasPty && "there is no pseudo-terminal"));

gpgTest(
  "gpg is never found through the current folder, and its absence is explained",
  async (s) => {
    await s.script(`g -r old -e note; mkdir bin
    printf '#!/bin/sh\\n: > ran\\n' | tee gpg > bin/gpg; chmod +x gpg bin/gpg`);
    await s.fails("convert note.gpg -r new.pub", /gpg, which is not on the PATH/, {
      env: { PATH: ":.:bin:./bin" },
    });
    assert.match((await s.shell("pqseal convert note.gpg -r new.pub")).stderr, /add --allow-run/);
    await s.fails("decrypt note.gpg", /OpenPGP file.*pqseal convert/);
  },
);

gpgTest("a signal ends gpg too, and leaves nothing", async (s) => {
  // gpg waits on this stand-in for a person, whatever becomes of its pipes.
  await s.script(`g --passphrase horse --s2k-count 65536 -c note; mkfifo asked answer
    printf '#!/bin/sh\\necho > "%s/asked"; read line < "%s/answer"\\n' "$PWD" "$PWD" > ask; chmod +x ask
    gpgconf --kill gpg-agent; echo "pinentry-program $PWD/ask" > "$GNUPGHOME/gpg-agent.conf"`);
  const before = s.list(), child = s.spawn("convert note.gpg -r new.pub");
  await Deno.readFile(s.path("asked"));
  try {
    const pid = Number(await s.script(`pgrep -P ${child.pid} -x gpg`));
    child.kill("SIGINT");
    await child.stdin.close();
    assert.equal((await child.output()).code, 130);
    await s.script(`for try in $(seq 200); do
      ps -o stat= -p ${pid} | grep -qv Z || exit 0; sleep 0.1; done; exit 1`);
  } finally {
    await Deno.writeTextFile(s.path("answer"), "\n");
  }
  assert.deepEqual(s.list(), before);
}, NO_GPG || lacks("pgrep"));

gpgTest("a second message that gpg would pass over is not dropped", async (s) => {
  await s.script(`g -r old -a -e note; pqseal encrypt -a -r new.pub note -o ours
    sed 's/^/> /' note.asc | cat note.asc - > quoted.asc
    head -c -1 note.asc | cat - note.asc > joined.asc
    (cat note.asc; yes filler | head -n 100000; cat ours) > far.asc
    cat ours note.asc > mixed.asc`);
  const names = ["quoted.asc", "joined.asc", "far.asc", "mixed.asc"];
  await allFail(s, Object.fromEntries(names.map((name) => [name, /but several/])));
});

gpgTest("a sops file is not taken for the data key in it", async (s) => {
  for (const name of ["age", "pgp"]) {
    const fixture = new URL(`../fixtures/audit/weak/sops-${name}.yaml`, import.meta.url);
    s.write(`${name}.enc`, Deno.readFileSync(fixture));
  }
  await allFail(s, { "age.enc": /is a sops file/, "pgp.enc": /is a sops file/ });
});

gpgTest("gpg's warning about the mode of its folder stops nothing", async (s) => {
  await s.script(`g -r old -e note; chmod 755 "$GNUPGHOME"`);
  await s.ok("convert note.gpg -r new.pub");
  assert.equal(text(await opened(s.read("note.pqs"))), NOTE);
});
