import assert from "node:assert/strict";
import { entriesOf, listFolder } from "../../lib/fs/folder_input.ts";
import { collect } from "../../formats/base/reader.ts";
import { zipBytes } from "../../lib/archive/pack.ts";
import { foreignZip, MAC_STYLE, WINDOWS_STYLE } from "../archive/foreign.ts";
import { sample } from "../helpers.ts";
import { testUnless } from "../ship/shipping.ts";
import { Session } from "./session.ts";

const noShell = Deno.build.os === "windows" && "it needs a Unix shell";

async function sh(s: Session, line: string) {
  const { code, stdout, stderr } = await s.shell(`set -e; ${line}`);
  assert.equal(code, 0, stdout + stderr);
  return stdout;
}

async function withFolder() {
  const s = new Session();
  s.write("d/big", sample(1_500_000));
  s.write("d/sub/é\x1b", "small");
  await sh(
    s,
    `mkdir d/empty; ln -s big d/link; seq 99999 > d/text; chmod 750 d/text d/sub
    touch -t 200102030405 d/text d/sub; pqseal key generate --no-passphrase --name A`,
  );
  return s;
}

testUnless(noShell, "a folder comes back as it was, from a file, a pipe and armor", async () => {
  using s = await withFolder();
  await s.ok("encrypt d/ --sign --compress", /d\/ \(4 files, .*to d.zip.pqs/);
  assert.match((await s.ok("list d.zip.pqs", /signed by/)).stdout, /^-rw.* sub\/é\\u001b$/m);
  assert.equal(JSON.parse((await s.ok("list d.zip.pqs --json")).stdout).length, 6);
  await s.fails("decrypt -x d.zip.pqs --force", /d already exists and has content/);
  await sh(s, "mkdir o; pqseal decrypt -x d.zip.pqs -o o/; diff -r d o");
  assert.equal(Deno.statSync(s.path("o")).mode! & 0o777, 0o700);
  assert.equal(Deno.readLinkSync(s.path("o/link")), "big");
  for (const name of ["text", "sub"]) {
    const [was, is] = ["d", "o"].map((top) => Deno.statSync(s.path(`${top}/${name}`)));
    assert.deepEqual([is.mode, is.mtime], [was.mode, was.mtime]);
  }
  s.write("d/spooled", new Uint8Array(9_000_000));
  await sh(s, "pqseal encrypt d --format age -a -c | pqseal decrypt -x -o p; diff -r d p");
});

testUnless(noShell, "the output, FIFOs and what is excluded stay out", async () => {
  using s = await withFolder();
  await sh(s, "mkfifo d/fifo; cd d; pqseal encrypt .");
  await s.ok("encrypt d d/text --out-dir d -f --exclude sub/ --exclude b*", /skipped d\/fifo/);
  const listed = JSON.parse((await s.ok("list d/d.zip.pqs --json")).stdout);
  assert.deepEqual(listed.map(({ path }) => path), ["empty", "link", "text"]);
  await s.fails("encrypt d/text --compress", /is for a folder/, { code: 2 });
  s.write("d/c:a", "");
  await s.fails("encrypt d", /drive letter/);
  if (Deno.build.os !== "linux") return;
  await sh(s, `touch "d/$(printf '\\377')"`);
  await s.fails("encrypt d", /not UTF-8/);
});

testUnless(noShell, "--only reads past damage, and a failure leaves nothing", async () => {
  using s = await withFolder();
  await s.ok("encrypt d");
  const sealed = s.read("d.zip.pqs");
  sealed[700_000] ^= 1;
  s.write("d.zip.pqs", sealed);
  await s.fails("decrypt -x d.zip.pqs -o o", /chunk \d+ was damaged/);
  await s.fails("decrypt -x d.zip.pqs --only sub --only su -o o", /has no "su"/);
  await s.ok("decrypt -x d.zip.pqs --only ./sub/ -o o", /part of/);
  assert.deepEqual([s.list("o"), s.text("o/sub/é\x1b")], [["sub"], "small"]);
});

testUnless(noShell, "a signal during extraction leaves nothing", async () => {
  using s = await withFolder();
  await sh(s, "mkdir many; cd many; seq 20000 | xargs touch; cd ..; pqseal encrypt many");
  const before = s.list(), child = s.spawn("decrypt -x many.zip.pqs -o o");
  while (s.list().length === before.length) await new Promise((resolve) => setTimeout(resolve, 2));
  child.kill("SIGINT");
  await child.stdin.close();
  assert.equal((await child.output()).code, 130);
  assert.deepEqual(s.list(), before);
});

Deno.test("a file that changes or vanishes fails the packing", async () => {
  using s = new Session();
  const meddlers = [
    [/a changed/, () => s.write("d/a", "short")],
    [/b vanished/, () => s.list("d").includes("b") && Deno.removeSync(s.path("d/b"))],
  ] as const;
  for (const [message, advance] of meddlers) {
    s.write("d/a", new Uint8Array(3_000_000));
    s.write("d/b", "");
    const listing = await listFolder(s.path("d"), () => false);
    const entries = entriesOf(listing, { advance, leavesOut: () => false, onSkip() {} });
    await assert.rejects(collect(zipBytes(entries, {})), message);
  }
});

testUnless(
  noShell,
  "archives from Windows and macOS extract, and a hostile one does not",
  async () => {
    using s = await withFolder();
    s.write("w.zip", WINDOWS_STYLE);
    s.write("m.zip", MAC_STYLE);
    s.write("h.zip", foreignZip({ name: "a", data: "x" }, { name: "b", lies: { crc: 1 } }));
    await s.ok("encrypt w.zip m.zip h.zip d/text");
    await s.ok("decrypt -x w.zip.pqs m.zip.pqs");
    for (const top of ["w", "m"]) assert.equal(s.text(`${top}/docs/café`), "menu ".repeat(20));
    assert.equal(Deno.statSync(s.path("m/docs/café")).mode! & 0o7777, 0o755);
    await s.fails("decrypt -x h.zip.pqs", /checksum/);
    await s.fails("list d/text.pqs", /not a folder or a whole ZIP/);
  },
);

const OURS = "pqseal encrypt d --compress -c | pqseal decrypt -o a.zip";
const THEIRS = "pqseal encrypt a.zip; pqseal decrypt -x a.zip.pqs; diff -r d a";
for (
  const [peer, line] of Object.entries({
    unzip: `${OURS}; unzip -t a.zip`,
    zip:
      `(cd d; zip -qry -fz ../a.zip .); ${THEIRS}; rm -r a a.*; (cd d; zip -qry - .) | cat > a.zip; ${THEIRS}`,
    "7z": `${OURS}; 7z t a.zip; rm a.zip d/link; (cd d; 7z a ../a.zip .); ${THEIRS}`,
    python3: `${OURS}; python3 -m zipfile -e a.zip p; cmp d/text p/text; rm a.zip
      (cd d; python3 -m zipfile -c ../a.zip *); ${THEIRS}`,
  })
) {
  const missing = noShell ||
    (!new Deno.Command("sh", { args: ["-c", `command -v ${peer}`] }).outputSync().success &&
      `there is no ${peer}`);
  testUnless(missing, `archives are exchanged with ${peer}`, async () => {
    using s = await withFolder();
    await sh(s, line);
  });
}

Deno.test("a full extraction also authenticates the chunks that hold only padding", async () => {
  using s = new Session();
  s.write("d/big", sample(1_050_000));
  await s.ok("key generate --no-passphrase --name A");
  await s.ok("encrypt d --pad --chunk-size 4096");
  await s.ok("decrypt -x d.zip.pqs -o whole");
  const sealed = Deno.readFileSync(s.path("d.zip.pqs"));
  sealed[sealed.length - 10_000] ^= 1;
  s.write("d.zip.pqs", sealed);
  await s.ok("list d.zip.pqs");
  await s.fails("decrypt -x d.zip.pqs -o damaged", /chunk/);
});

Deno.test("an output in the folder replaces an earlier output, and none of its files", async () => {
  using s = new Session();
  s.write("d/note", "precious");
  await s.ok("key generate --no-passphrase --name A");
  await s.fails("encrypt d -o d/note --force", /is a file of the folder/);
  assert.equal(Deno.readTextFileSync(s.path("d/note")), "precious");
  for (const flags of ["", " -a", " --format age -a", ""]) {
    await s.ok(`encrypt d -o d/backup --force${flags}`);
  }
  assert.equal(JSON.parse((await s.ok("list d/backup --json")).stdout).length, 1);
});

testUnless(
  noShell,
  "--only takes the exact name first, and else a name as it is listed",
  async () => {
    using s = new Session();
    s.write(
      "a.zip",
      foreignZip(
        ...["\u00e9", "e\u0301", "o\u0308", "x\n"].map((name) => ({
          name,
          lies: { flags: 0x800 },
        })),
      ),
    );
    await s.ok("key generate --no-passphrase --name A");
    await s.ok("encrypt a.zip");
    await sh(s, String.raw`pqseal decrypt -x a.zip.pqs --only é --only ö --only 'x\u000a'`);
    assert.deepEqual([...Deno.readDirSync(s.path("a"))].map(({ name }) => name).sort(), [
      "o\u0308",
      "x\n",
      "\u00e9",
    ]);
  },
);
