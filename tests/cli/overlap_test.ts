import assert from "node:assert/strict";
import { ByteReader } from "../../formats/base/reader.ts";
import { readHeader } from "../../formats/pqseal/header.ts";
import { overlapped } from "../../lib/cli/files/overlap.ts";
import { passphraseUnwrapper } from "../../lib/slots/pqseal.ts";
import { decrypt, encrypt } from "../../mod.ts";
import { sessionWith } from "../fs/cases.ts";
import { refuses, text } from "../helpers.ts";

/** The most files that were under way at once. They must come back in order. */
async function widthOf(files) {
  let running = 0, most = 0;
  const seen = [], start = () => Promise.resolve(most = Math.max(most, ++running));
  for await (const [file] of overlapped(files, start)) seen.push(file), running--;
  assert.deepEqual(seen, files);
  return most;
}

Deno.test("small files overlap; large ones, pipes and outputs of one name do not", async () => {
  const files = (size) => Array.from({ length: 40 }, (_, i) => ({ output: `f${i}`, size }));
  assert.equal(await widthOf(files(10)), 16);
  assert.equal(await widthOf(files(9 << 20)), 1);
  assert.equal(await widthOf(files(undefined)), 1);
  assert.equal(await widthOf(["a/é", "b/E\u0301"].map((output) => ({ output, size: 1 }))), 1);
});

Deno.test("files under one -p share a slot, and each has a salt of its own and opens alone", async () => {
  using s = sessionWith({ a: "one", b: "two" });
  const passphrase = "tall gates", env = { PQSEAL_PASSPHRASE: passphrase };
  await s.ok("encrypt -p a b", undefined, { env });
  await s.ok("encrypt -p a -o later.pqs", undefined, { env });
  const [a, b, later] = await Promise.all(
    ["a", "b", "later"].map(async (name) =>
      (await readHeader(new ByteReader(s.read(`${name}.pqs`)))).header
    ),
  );
  assert.deepEqual(a.slots, b.slots);
  assert.notDeepEqual(a.salt, b.salt);
  assert.notDeepEqual(a.slots[0].salt, later.slots[0].salt);
  assert.equal(text((await decrypt(s.read("b.pqs"), { passphrase })).data), "two");
  await s.ok("decrypt a.pqs b.pqs later.pqs --out-dir out", /3 of 3/, { env });
  assert.deepEqual(["a", "b", "later"].map((name) => s.text(`out/${name}`)), ["one", "two", "one"]);
});

Deno.test("a batch opens a passphrase slot once, and only that very slot", async () => {
  const file = await encrypt("x", { passphrase: "p", workFactor: 2 });
  const { slots } = (await readHeader(new ByteReader(file))).header;
  let asked = 0;
  const unwrapper = passphraseUnwrapper({
    passphrase: () => (asked++, "p"),
    batch: { opened: new Map() },
  });
  assert.deepEqual(await unwrapper.unwrap(slots), await unwrapper.unwrap(slots));
  assert.equal(asked, 1);
  await refuses(
    () => unwrapper.unwrap([{ ...slots[0], key: new Uint8Array(48) }]),
    "wrong-passphrase",
  );
});
