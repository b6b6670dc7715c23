// encrypt and decrypt on one file or a pipe, and armor and dearmor.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { progressLine } from "../../lib/cli/ui/progress.ts";
import { decrypt, inspect } from "../../mod.ts";
import {
  alice,
  bob,
  CASES,
  EVERY_IDENTITY,
  MIB,
  modeOf,
  PQS,
  sessionWith,
  UNIX,
} from "../fs/cases.ts";
import { assertBytes, bytes, sample } from "../helpers.ts";
import { hasPty, quote, runInPty } from "../pty.ts";
import { PQSEAL } from "./session.ts";

const DATA = sample(200_000);

Deno.test("a file goes to someone, who sees who signed it", async () => {
  using s = sessionWith({ "a.pdf": DATA });
  await s.ok(
    "encrypt a.pdf -r keys/bob.pub --sign -i keys/alice.key --comment figures",
    /^encrypted a.pdf to a.pdf.pqs, for \w{16}, signed by /,
  );
  await s.fails("decrypt a.pdf.pqs -i keys/bob.key", /a.pdf already exists; --force replaces it/);
  Deno.removeSync(s.path("a.pdf"));
  await s.fails("decrypt a.pdf.pqs -i keys/bob.key --from keys/bob.pub", /sign/);
  await s.ok(
    "decrypt a.pdf.pqs -i keys/bob.key --from keys/alice.pub",
    /to a.pdf; signed by Alice .*\n {2}comment: figures/,
  );
  assertBytes(s.read("a.pdf"), DATA);
  if (UNIX) assert.equal(modeOf(s.path("a.pdf")), 0o600);
  await s.ok("decrypt a.pdf.pqs -i keys/bob.key -fq", /unknown, and nothing was verified/);
});

for (const { format, to } of CASES) {
  Deno.test(`${format}: data goes through pipes`, async () => {
    using s = sessionWith();
    const sealed = await s.ok(`encrypt ${to}`, /standard input to standard output/, {
      input: DATA,
    });
    assert.equal((await inspect(sealed.data)).format, format);
    const opened = await s.ok(`decrypt -q ${EVERY_IDENTITY}`, /^$/, { input: sealed.data });
    assertBytes(opened.data, DATA);
  });
}

Deno.test("a large file goes through the threads with the command's permissions", async () => {
  const data = sample(33 * MIB);
  using s = sessionWith({ a: data });
  await s.ok("encrypt a -r keys/bob.pub --jobs 3");
  await s.ok("decrypt a.pqs -i keys/bob.key -o b -j 2");
  assert.ok(Buffer.from(s.read("b")).equals(data));
});

Deno.test("the options reach the file", async () => {
  using s = sessionWith({ a: DATA, list: alice.publicKey.export() + bob.publicKey.export() });
  await s.ok("encrypt a -R list -a --anonymous --cipher aes256gcm --chunk-size 4K", /2 recipients/);
  const known = [alice.publicKey, bob.publicKey];
  const { armored, readers, details } = await inspect(s.read("a.pqs"), { known });
  assert.deepEqual([armored, details.cipher, details.chunkSize], [true, "AES-256-GCM", 4096]);
  assert.deepEqual(readers.map(({ fingerprint }) => fingerprint), [undefined, undefined]);
  for (const key of [alice, bob]) {
    assertBytes((await decrypt(s.read("a.pqs"), { keys: [key] })).data, DATA);
  }
});

Deno.test("with no recipient it is for the default key, and an empty file comes back", async () => {
  using s = sessionWith({ a: "" });
  await s.fails("encrypt a", /no recipient was given.*pqseal key generate/);
  await s.ok("key import keys/bob.key");
  await s.ok("encrypt a", /encrypting to your default key/);
  await s.ok("decrypt a.pqs -o b");
  assert.equal(s.text("b"), "");
});

Deno.test("a range goes to standard output, never under the whole file's name", async () => {
  using s = sessionWith({ "a.pqs": await PQS.sealed(DATA) });
  const line = "decrypt a.pqs -i keys/bob.key --range";
  assertBytes((await s.ok(`${line} 5-64K`, /decrypted part of/)).data, DATA.subarray(5, 65536));
  await s.ok(`${line} 190000- -o tail`);
  assertBytes(s.read("tail"), DATA.subarray(190_000));
  assert.deepEqual(s.list(), ["a.pqs", "keys", "tail"]);
  await s.fails("decrypt -i keys/bob.key --range -5", /not a pipe/, { input: s.read("a.pqs") });
});

Deno.test("armor and dearmor undo each other", async () => {
  using s = sessionWith({ a: DATA });
  const { stdout } = await s.ok(["armor", "a", "--label", "MY DATA"]);
  assert.match(stdout, /^-----BEGIN MY DATA-----\n.{64}\n/);
  const input = `Hello,\n${bob.publicKey.export()}${stdout}Bye`;
  await s.fails("dearmor -o b", /more than one armored block/, { input });
  await s.ok(["dearmor", "--label", "MY DATA", "-o", "b"], undefined, { input });
  assertBytes(s.read("b"), DATA);
  await s.fails("dearmor", /it is empty/);
});

Deno.test(
  "a terminal gets text only, and nothing that drives it",
  { ignore: !hasPty },
  async () => {
    using s = sessionWith({
      binary: await PQS.sealed(new Uint8Array(9)),
      tricky: await PQS.sealed("hi\x1b]0;title\r\nthere\n"),
    });
    for (const line of ["encrypt tricky -r keys/bob.pub", "decrypt binary -i keys/bob.key"]) {
      const { code, transcript } = await s.onTerminal(`${line} -o -`);
      assert.match(transcript, /^pqseal: .*binary output is not written to a terminal[^\n]*\n$/);
      assert.equal(code, 1);
    }
    const armored = await s.onTerminal("encrypt tricky -r keys/bob.pub -a -o -");
    assertBytes((await decrypt(bytes(armored.transcript), PQS.open)).data, s.read("tricky"));
    const shown = await s.onTerminal("decrypt tricky -i keys/bob.key -q -o -");
    assert.equal(shown.transcript, "hi\\u001b]0;title\nthere\n");
  },
);

Deno.test("slow work shows a bar on a terminal, and wipes it", { ignore: !hasPty }, async () => {
  using s = sessionWith({ a: sample(4 * MIB) });
  // The reader takes a little, so that the work has begun, then holds it up.
  const slowly = "(head -c 2000000; sleep 0.5; cat) >/dev/null";
  const line = `${quote(...PQSEAL)} encrypt a -r keys/bob.pub -o - | ${slowly}`;
  const { transcript } = await runInPty(line, { cwd: s.folder, env: s.env });
  assert.match(transcript, /\[#+-*\] \d+% of 4 MiB {2}[\d.]+ \w+\/s {2}\d+:\d\d left/);
  assert.ok(transcript.includes("\r\x1b[Kencrypted a to standard output"));
  assert.match((await s.shell(line)).stderr, /^encrypted a[^\r]*$/);
});

Deno.test("the bar gives the share, the rate and the time left", () => {
  assert.equal(
    progressLine(25 * MIB, MIB, 100 * MIB),
    "[#####---------------] 25% of 100 MiB  1 MiB/s  1:15 left",
  );
  assert.equal(progressLine(25 * MIB, MIB), "25 MiB  1 MiB/s");
});
