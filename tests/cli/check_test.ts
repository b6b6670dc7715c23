import assert from "node:assert/strict";
import { alice, CASES, EVERY_IDENTITY, flipped, MIB, PQS, sessionWith } from "../fs/cases.ts";
import { sample } from "../helpers.ts";

Deno.test("--check authenticates every format, goes on past damage, and writes nothing", async () => {
  using s = sessionWith({ "good/notes.txt": "plain", "none/notes.txt": "plain" });
  for (const { extension, sealed } of CASES) {
    const file = await sealed(sample(70_000));
    s.write(`good/a${extension}`, file);
    s.write(`bad/a${extension}`, flipped(file, -50));
  }
  const check = `decrypt --check ${EVERY_IDENTITY}`, before = s.list("good");
  const { stdout } = await s.ok(`${check} --recursive good`, /5 of 5 files intact; 1 skipped/);
  assert.deepEqual([stdout, s.list("good")], ["", before]);
  await s.fails(`${check} --recursive bad good`, /5 of 10 files intact, 5 failed/);
  await s.fails(`${check} --recursive none`, /no encrypted file to check/);
  await s.fails(`${check} good`, /is a folder/);
  await s.fails(`${check} good/a.pqs -o a`, /cannot go with --output/, { code: 2 });
  await s.ok(check, /standard input is intact/, { input: s.read("good/a.age") });
});

Deno.test("--check verifies the signer, of a large padded file too", async () => {
  const file = await PQS.sealed(sample(17 * MIB), { signer: alice, pad: true });
  using s = sessionWith({ a: file, b: flipped(file, 9 * MIB), c: await PQS.sealed("c") });
  const check = "decrypt --check -j 2 -i keys/bob.key --from keys/alice.pub";
  await s.ok(`${check} a`, /a is intact; signed by Alice/);
  await s.fails(
    `${check} b c`,
    /b fails the check: chunk 3 .*\n.*c fails the check: it is not signed/,
  );
});
