import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import {
  armor,
  ArmorStream,
  dearmor,
  DearmorStream,
  findBlocks,
  isArmored,
} from "../../lib/entry/armor.ts";
import { assertBytes, bytes, readAll, refuses, sample, streamOf, text } from "../helpers.ts";

const LABEL = "TEST DATA";
const BATCH = 4096 * 48;
const encoded = (data, ...sizes) =>
  readAll(streamOf(data, ...sizes).pipeThrough(new ArmorStream(LABEL)));
const decoded = (input, ...sizes) =>
  readAll(streamOf(asBytes(input), ...sizes).pipeThrough(new DearmorStream()));
const asBytes = (input) => typeof input === "string" ? bytes(input) : input;
const saved = (text, encoding) => new Uint8Array(Buffer.from(text, encoding));
const rewrap = (text, width) =>
  text.replace(
    /(?<=-\n)[^-]+/,
    (body) => body.replaceAll("\n", "").replace(new RegExp(`.{1,${width}}`, "g"), "$&\n"),
  );

function expected(data) {
  const lines = Buffer.from(data).toString("base64").match(/.{1,64}/g) ?? [];
  return [`-----BEGIN ${LABEL}-----`, ...lines, `-----END ${LABEL}-----`, ""].join("\n");
}

Deno.test("armor: boundary lengths crossed with write sizes", async () => {
  for (const length of [0, 1, 2, 3, 46, 47, 48, 49, 95, 96, 97, BATCH - 1, BATCH, 2 * BATCH + 1]) {
    const data = sample(length), block = expected(data);
    assert.ok(armor(LABEL, data) === block, `${length} bytes`);
    assertBytes(dearmor(block).bytes, data);
    const patterns = length < 100 ? [[1], [2], [3], [47], [65], [0, 5]] : [[4099], [1, BATCH]];
    for (const sizes of [[], ...patterns]) {
      const what = `${length} bytes in writes of ${sizes}`;
      assert.ok(text(await encoded(data, ...sizes)) === block, what);
      assertBytes(await decoded(block, ...sizes), data, what);
    }
  }
});

const MANGLINGS = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => saved(`\ufeff${text}`, "utf16le"),
  "UTF-16 with no mark": (text) => saved(text, "utf16le"),
  "big-endian UTF-16": (text) => new Uint8Array(Buffer.from(`\ufeff${text}`, "utf16le").swap16()),
  "CR LF": (text) => text.replaceAll("\n", "\r\n"),
  "CR": (text) => text.replaceAll("\n", "\r"),
  "no last line feed": (text) => text.trimEnd(),
  "stray spaces": (text) => text.replace(/\n|[a-f=]/g, " $&\t"),
  "no-break spaces": (text) => text.replaceAll(" ", "\u00a0").replaceAll("\n", "\u00a0\n"),
  "no-break spaces in Latin-1": (text) => saved(text.replace(/ |$/gm, "\u00a0"), "latin1"),
  "invisible characters": (text) => text.replace(/[a-f]/g, "\u200b$&\u00ad"),
  "blank lines": (text) => text.replaceAll("\n", "\n\n"),
  "wrapping at 76": (text) => rewrap(text, 76),
  "wrapping at 1": (text) => rewrap(text, 1),
  "wrapping inside the label": (text) => text.replaceAll(" ", "\n> "),
  "joining with spaces": (text) => text.replaceAll("\n", " "),
  "joining with nothing": (text) => text.replaceAll("\n", ""),
  "indentation": (text) => text.replace(/^/gm, "\t  "),
  "quoting": (text) => text.replace(/^/gm, "> >| "),
  "other text": (text) => `Grüße -----\n-----BEGIN here\nsee: ${text}-- \nBye =\n`,
  "several at once": (text) =>
    saved(`\ufeffHi\n${rewrap(text, 50)}`.replaceAll("\n", "\r\n>\u00a0"), "utf16le"),
};

for (const [what, mangle] of Object.entries(MANGLINGS)) {
  Deno.test(`armor: it survives ${what}`, async () => {
    for (const data of [0, 96, 97, 98].map((length) => sample(length))) {
      const input = mangle(armor(LABEL, data));
      assert.deepEqual(dearmor(input), { label: LABEL, bytes: data });
      assert.ok(isArmored(input));
      for (const sizes of [[], [1], [7]]) assertBytes(await decoded(input, ...sizes), data);
    }
    const long = sample(100_000);
    assertBytes(await decoded(mangle(armor(LABEL, long)), 50_001), long);
  });
}

Deno.test("armor: content is never repaired", async () => {
  const block = armor(LABEL, new Uint8Array(100));
  for (
    const [input, message] of [
      [block.replace("AAAA", "AAA"), /lost or added/],
      [block.replace("AAAA", "AAAAA"), /lost or added/],
      [block.replace("==", ""), /lost or added/],
      [block.replace("A==", "B=="), /lost or added/],
      [block.replace("AAAA", "AA*AA"), /other than base64/],
      [block.replace("AAAA", "AA=="), /other than base64/],
      [block.replace("AAAA", "AA-A"), /other than base64/],
      [block.replace("END TEST", "END BEST"), /ends as "BEST DATA"/],
      [block + block, /2 armored blocks|more than one/],
      ["hello", /no armored block/],
    ]
  ) {
    await refuses(() => dearmor(input), "malformed", message);
    for (const sizes of [[], [1]]) {
      await refuses(() => decoded(input, ...sizes), "malformed", message);
    }
  }
});

Deno.test("armor: a block cut anywhere is reported as cut", async () => {
  await refuses(() => decoded(""), "truncated", /empty/);
  const block = armor(LABEL, sample(49)).trimEnd();
  for (let end = block.indexOf("\n"); end < block.length; end++) {
    await refuses(() => dearmor(block.slice(0, end)), "truncated");
    await refuses(() => decoded(block.slice(0, end), 5), "truncated");
  }
});

Deno.test("armor: blocks are picked by label", async () => {
  const one = sample(5), two = sample(60, 2);
  const both = `${armor("ONE", one)}between${armor("TWO", two)}`;
  assert.deepEqual(findBlocks(both), [{ label: "ONE", bytes: one }, { label: "TWO", bytes: two }]);
  assertBytes(dearmor(both, "TWO").bytes, two);
  assertBytes(await readAll(streamOf(bytes(both), 3).pipeThrough(new DearmorStream("TWO"))), two);
  await refuses(() => dearmor(both, "SIX"), "malformed", /labelled "SIX"/);
  assert.equal(isArmored("-----BEGIN"), false);
});

Deno.test("armor: only a label that can be read back is written", async () => {
  assert.equal(dearmor(armor("A".repeat(80), sample(1))).label, "A".repeat(80));
  for (const label of ["", "lower", "A  B", " A", "A-B", "A\n", "A".repeat(81)]) {
    await refuses(() => armor(label, sample(1)), "malformed", /label/);
    await refuses(() => new ArmorStream(label), "malformed", /label/);
  }
});

Deno.test("armor: content comes out before the block ends", async () => {
  const { readable, writable } = new DearmorStream();
  const reader = readable.getReader(), data = sample(96);
  const writing = writable.getWriter().write(bytes(armor(LABEL, data).split("-----END")[0]));
  assertBytes((await reader.read()).value, data);
  await reader.cancel();
  await assert.rejects(writing);
});

Deno.test("armor: endless other text is refused, before, inside or after a block", async () => {
  const block = armor(LABEL, sample(3));
  for (const [start, filler] of [["", "x"], [block.split("\n")[0], " "], [block, "x"]]) {
    const piece = bytes(filler.repeat(1 << 20));
    const endless = new ReadableStream({
      start: (controller) => controller.enqueue(bytes(start)),
      pull: (controller) => controller.enqueue(piece),
    });
    await refuses(() => readAll(endless.pipeThrough(new DearmorStream())), "limit", /16 MiB/);
  }
});

Deno.test("armor: where the writes are cut makes no difference to the verdict", async () => {
  const block = expected(sample(10));
  const spaced = block.replace("END ", `END ${"\r".repeat(600)}`);
  const marked = block.replace("-END", "\ufeff-END");
  assertBytes(dearmor(spaced).bytes, sample(10));
  await refuses(() => dearmor(marked), "malformed");
  for (const sizes of [[], [1], [marked.indexOf("\ufeff"), 100]]) {
    assertBytes(await decoded(spaced, ...sizes), sample(10));
    await refuses(() => decoded(marked, ...sizes), "malformed");
  }
});

Deno.test("armor survives a word processor's dashes, wherever it is cut", async () => {
  const data = sample(100), block = armor(LABEL, data);
  for (const dashes of ["—–", "——-", "-—", "—", "–––––", "‑‑‑‑‑", "--−−−"]) {
    const mangled = `Hi – see:\n${block.replaceAll("-----", dashes)}— Ann`;
    assertBytes(dearmor(mangled).bytes, data, dashes);
    for (const size of [1, 2, 3, 7]) assertBytes(await decoded(mangled, size), data, dashes);
  }
});
