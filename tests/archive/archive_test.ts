import assert from "node:assert/strict";
import { crc32, deflateRawSync } from "node:zlib";
import { portableCrc32 } from "../../formats/zip/crc32.ts";
import { checkWindowsPath } from "../../formats/zip/names.ts";
import { ArchiveReader, type NewEntry, packArchive } from "../../lib/entry/archive.ts";
import { compileGlob } from "../../lib/fs/glob.ts";
import { assertBytes, sample } from "../helpers.ts";
import { type Foreign, foreignZip } from "./foreign.ts";

const packed = (entries: NewEntry[], compress = false) =>
  new Response(packArchive(entries, { compress })).blob();

async function readAll(bytes: Uint8Array) {
  const archive = await ArchiveReader.open(new Blob([bytes]));
  for (const { path } of archive.entries) await archive.read(path);
}

Deno.test("entries of every length come back, stored or deflated", async () => {
  const files = [0, 1, 262_144, 262_145, 1_200_000].flatMap((size) => [
    { path: `noise/${size}`, data: sample(size) },
    { path: `zeros/${size}`, data: new Uint8Array(size) },
  ]);
  for (const compress of [false, true]) {
    const streams = files.map(({ path, data }) => ({
      path: `s/${path}`,
      data: new Blob([data]).stream(),
    }));
    const archive = await ArchiveReader.open(await packed([...files, ...streams], compress));
    for (const { path, data } of files) {
      assertBytes(await archive.read(path), data);
      assertBytes(await archive.read(`s/${path}`), data);
    }
  }
});

Deno.test("more entries than 16 bits can count", async () => {
  const entries = Array.from({ length: 65_536 }, (_, i) => ({ path: `${i}` }));
  assert.equal((await ArchiveReader.open(await packed(entries))).entries.length, 65_536);
});

Deno.test("what would be refused in an archive is refused in packing too", async () => {
  const link = { type: "link", mode: 0o120777, data: "/tmp" };
  const cases: [RegExp, ...Foreign[]][] = [
    [/has \.\./, { name: "a/../../b" }],
    [/has \.\./, { name: "..\\b", mode: 0o100644 }],
    [/absolute/, { name: "/etc/a" }],
    [/drive letter/, { name: "C:a" }],
    [/zero byte/, { name: "a\0b" }],
    [/twice/, { name: "a" }, { name: "a" }],
    [/written through/, { name: "a", ...link }, { name: "a/b" }],
    [/written through/, { name: "a/b/c" }, { name: "a", ...link }],
    [/more than 4096 bytes/, { name: "a".repeat(4097) }],
    [/more than 256 parts/, { name: `${"a/".repeat(256)}a` }],
    [/target of the link/, { name: "a", ...link, data: "a".repeat(4097) }],
  ];
  for (const [message, ...entries] of cases) {
    await assert.rejects(readAll(foreignZip(...entries)), message);
    await assert.rejects(packed(entries.map((entry) => ({ ...entry, path: entry.name }))), message);
  }
});

Deno.test("an archive that lies is refused", async () => {
  const zeros = { name: "a", data: new Uint8Array(1_000_000), deflate: true };
  const cases: [RegExp, ...Foreign[]][] = [
    [/overlaps/, { name: "a", data: "x" }, { name: "b", data: "x", lies: { offset: 0 } }],
    [/checksum/, { name: "a", data: "x", lies: { crc: 1 } }],
    [/checksum/, { ...zeros, lies: { crc: 1 } }],
    [/size that it states/, { name: "a", data: "x", lies: { size: 2 } }],
    [/size that it states/, { ...zeros, lies: { size: 10 } }],
    [/size that it states/, { ...zeros, lies: { size: 500_000 } }],
    [/size that it states/, { ...zeros, lies: { size: 1_000_001 } }],
    [/size that it states/, {
      name: "a",
      data: Uint8Array.of(...deflateRawSync("x"), ...sample(50)),
      lies: { method: 8, size: 1, crc: crc32("x") },
    }],
    [/more than 4096 bytes/, { name: "a", unicodeName: "a".repeat(4097) }],
    [/limit of 1032 times/, { ...zeros, lies: { size: 2 ** 31 } }],
    [/local header.*disagrees/, { name: "a", localName: "b" }],
    [/data descriptor/, { name: "a", lies: { flags: 8 } }],
    [/ZIP password/, { name: "a", lies: { flags: 1 } }],
    [/method 14/, { name: "a", lies: { method: 14 } }],
  ];
  for (const [message, ...entries] of cases) {
    await assert.rejects(readAll(foreignZip(...entries)), message);
  }
});

Deno.test("the names that Windows would misread", () => {
  for (const path of ["nul", "a/COM1.txt", "a./b", "a ", "a:b", "a\\b"]) {
    assert.throws(() => checkWindowsPath(path), /Windows/);
  }
  for (const path of ["null", "a/.b", "com10"]) assert.doesNotThrow(() => checkWindowsPath(path));
});

Deno.test("the portable checksum is zlib's", () => {
  assert.equal(portableCrc32(sample(999), 77), crc32(sample(999), 77));
});

Deno.test("patterns match names at any depth, and paths from the top", () => {
  const paths = ["a.o", "x/a.o", "x/y/b.o", "aao"];
  const matched = (text: string) =>
    paths.filter((path) => compileGlob(text).matches(path, false)).join();
  assert.deepEqual(
    ["*.o", "/a.o", "x/*.o", "x/**/?.o", "[!a].o", "a.o/"].map(matched),
    ["a.o,x/a.o,x/y/b.o", "a.o", "x/a.o", "x/a.o,x/y/b.o", "x/y/b.o", ""],
  );
});
