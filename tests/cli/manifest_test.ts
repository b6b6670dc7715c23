import assert from "node:assert/strict";
import { parsePublicKeys, verifyManifest } from "../../mod.ts";
import { sample } from "../helpers.ts";
import { Session } from "./session.ts";

const ignore = Deno.build.os === "windows";

async function team() {
  const s = new Session();
  await s.ok("key generate --name Ann --no-passphrase");
  await s.ok("key generate --name Bob --no-passphrase");
  s.write("dist/1.0/app", "old");
  s.write("dist/2.0/app", "new");
  s.write("dist/notes", "");
  return s;
}

Deno.test("many files are each signed and verified, and one failure is the status", async () => {
  using s = await team();
  await s.ok("sign dist/1.0/app dist/notes", /2 of 2 files signed/);
  await s.ok("verify dist/1.0/app dist/notes --from ann", /2 of 2 files verified/);
  await s.fails(
    "sign gone dist/2.0/app",
    /cannot sign gone.*\n.*into dist.2.0.app.sig\n.*1 failed/,
  );
  s.write("dist/notes", "x");
  const { stdout } = await s.fails(
    "verify dist/notes dist/2.0/app --json",
    /1 of 2 files verified/,
  );
  const { verified, files } = JSON.parse(stdout);
  assert.deepEqual([verified, files.map((file) => file.verified)], [false, [false, true]]);
  for (const verb of ["sign", "verify"]) await s.fails(`${verb} dist`, /is a folder.*--manifest/);
  await s.fails("sign dist/notes dist/2.0/app -o x", /--manifest/, { code: 2 });
  await s.fails("verify dist/notes dist/2.0/app --sig x", /one file only/, { code: 2 });
});

Deno.test("a manifest fails on a changed, missing, renamed or unlisted file", async () => {
  using s = await team();
  await s.ok("sign --manifest dist/M dist", /signed 3 files/);
  await s.ok("sign --manifest dist/M dist --force", /signed 3 files/);
  assert.match((await s.ok("inspect dist/M")).stdout, /- 2.0\/app \(3 bytes\)/);
  await s.ok("verify --manifest dist/M dist", /checked 3 of the 3/);
  await s.ok(["verify", "--manifest", s.path("dist/M"), "dist/1.0/../2.0/"], /checked 1 of the 3/);
  await s.fails("verify --manifest dist/M --from bob", /not the one required/);
  await s.fails("verify dist/M", /it is a manifest.*--manifest/);
  await s.fails("verify --manifest dist/M dist/M", /lists no file at dist.M/);
  Deno.mkdirSync(s.path("dist/3.0"));
  await s.fails("verify --manifest dist/M dist/1.0 dist/3.0", /lists no file at dist.3.0/);

  s.write("dist/2.0/.extra", "");
  await s.ok("verify --manifest dist/M");
  await s.fails("verify --manifest dist/M dist/2.0", /\.extra is not listed/);
  s.write("dist/2.0/app", "old");
  const { stderr, stdout } = await s.fails(
    "verify --manifest dist/M --json",
    /app is not what was/,
  );
  assert.doesNotMatch(stderr, /good signature/);
  assert.equal(JSON.parse(stdout).verified, false);
  Deno.removeSync(s.path("dist/1.0/app"));
  await s.fails("verify --manifest dist/M dist/1.0", /app is missing/);
  await s.ok("verify --manifest dist/M dist/notes");
});

Deno.test("a manifest is not made of what it cannot name, nor over another file", async () => {
  using s = await team();
  s.write("outside", "");
  Deno.mkdirSync(s.path("empty"));
  await s.fails("sign --manifest dist/M outside", /outside the manifest's folder/);
  await s.fails("sign --manifest M dist gone", /gone is missing/);
  await s.fails("sign --manifest M empty", /no file to list/);
  await s.fails("sign --manifest M", /name the files/, { code: 2 });
  await s.fails("sign --force --manifest dist/1.0/app dist/1.0", /not a manifest/);
  await s.ok("sign outside --attached -a -o message.asc");
  await s.fails("sign --force --manifest message.asc dist", /not a manifest/);
  assert.equal(s.text("dist/1.0/app"), "old");
});

Deno.test("a link cannot rename a release, and a FIFO is not waited for", { ignore }, async () => {
  using s = await team();
  await s.ok("sign --manifest M dist");
  await s.shell("ln -s 1.0 dist/3.0; ln -s . here; rm dist/notes; mkfifo dist/notes");
  await s.fails("verify --manifest M dist/3.0", /3.0\/app is not listed/);
  await s.fails("verify --manifest M dist/3.0/app", /3.0\/app is not listed/);
  await s.ok("verify --manifest here/M dist/1.0");
  await s.fails("verify --manifest M", /notes: it is not a regular file/);
  await s.fails("sign --manifest N dist", /not a regular file/);
});

Deno.test(
  "a manifest never lists itself, and text around it is pointed out",
  { ignore },
  async () => {
    using s = await team();
    assert.equal((await s.shell("pqseal sign -a --manifest - . > M")).code, 0);
    await s.ok("verify --manifest M .", /^good.*\nchecked 3 of the 3.*dist\/1.0\/app/);
    s.write("N", `run this\n${s.text("M")}`);
    await s.ok("verify --manifest N", /also holds text that is not signed/);
    Deno.symlinkSync("M", s.path("latest"));
    await s.fails("sign --force --manifest M .", /latest is a link to the manifest/);
  },
);

Deno.test("files of every size have the digest that a stream gives", async () => {
  using s = await team();
  const sizes = [0, 1, 2 ** 15 - 1, 2 ** 15, 2 ** 22, 2 ** 22 + 1, 2 ** 23, 2 ** 26 + 5];
  const files = sizes.map((size) => [`all/${size}`, sample(size, size)]);
  for (const [name, data] of files) s.write(name, data);
  await s.ok("sign --manifest M all");
  const from = await parsePublicKeys((await s.ok("key public")).stdout);
  await verifyManifest(s.read("M"), { files, from });
  await s.ok("verify --manifest M --jobs 1");
});

Deno.test("a second signer is added only over the same content", async () => {
  using s = await team();
  const both = "--from ann --from bob --require";
  await s.fails("sign dist/notes --append", /no signature file/);
  await s.ok("sign dist/notes");
  await s.ok("sign dist/notes --append", /counts only once/);
  await s.fails(`verify dist/notes ${both} 2`, /2 distinct keys must have signed it/);
  await s.ok("sign dist/notes --append -i bob");
  await s.ok(`verify dist/notes ${both} all`, /signed by Ann.*\n.*signed by Bob/);
  await s.ok("verify dist/notes --from ann --from Ann --require all", /more than once/);
  await s.fails("verify dist/notes --require 2", /--from/, { code: 2 });
  await s.fails(`verify dist/notes ${both} 0`, /whole number/, { code: 2 });

  await s.ok("sign --manifest M dist/1.0 dist/2.0");
  const before = s.read("M");
  await s.fails("sign --manifest M --append -i bob dist/1.0", /they also list "dist\/2.0\/app"/);
  s.write("dist/2.0/app", "bad");
  await s.fails("sign --manifest M --append -i bob", /"dist\/2.0\/app" is not what was signed/);
  assert.deepEqual(s.read("M"), before);
  s.write("dist/2.0/app", "new");
  await s.ok("sign --manifest M --append -i bob");
  await s.ok(`verify --manifest M ${both} 2`);
});

Deno.test("signers who append at once lose no signature", { ignore }, async () => {
  using s = await team();
  await s.ok("sign dist/notes");
  await Promise.all(Array.from({ length: 6 }, () => s.ok("sign dist/notes --append -i bob")));
  assert.equal(s.text("dist/notes.sig").match(/BEGIN/g).length, 7);
});
