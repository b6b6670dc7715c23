import assert from "node:assert/strict";
import { decodeText } from "../../formats/base/text.ts";
import {
  misspellingIn,
  notesBeside,
  seedFromWords,
  wordsFromSeed,
} from "../../lib/keys/mnemonic.ts";
import { MasterKey } from "../../mod.ts";
import { refuses, sample } from "../helpers.ts";
import { manglings } from "./people.ts";

const seed = sample(32), words = wordsFromSeed(seed).split(" ");
const NOTES = `suite: standard\nfingerprint: 12BC${"97AF".repeat(15)}\n`;

const numbered = (words) => words.map((word, i) => `${i + 1}. ${word}`);
const inRows = (cells) => cells.map((cell, i) => cell + (i % 4 === 3 ? "\n" : "  ")).join("");
const inColumns = (cells) => inRows(cells.map((_, i) => cells[i % 4 * 6 + (i >> 2)]));

Deno.test("the words are BIP-39's", () => {
  assert.equal(wordsFromSeed(new Uint8Array(32)), `${"abandon ".repeat(23)}art`);
  assert.equal(wordsFromSeed(new Uint8Array(32).fill(255)), `${"zoo ".repeat(23)}vote`);
});

Deno.test("each suite's words give the same key back", async () => {
  for (const [suite, count] of [["standard", 24], ["high", 24], ["sare", 96]]) {
    const key = await MasterKey.generate({ suite }), words = await key.toMnemonic();
    assert.equal(words.split(" ").length, count);
    assert.equal(
      await (await MasterKey.fromMnemonic(words, { suite })).export(),
      await key.export(),
    );
  }
  await refuses(
    () => MasterKey.fromMnemonic(words.join(" "), { suite: "sare" }),
    "malformed",
    /96/,
  );
});

Deno.test("words are read as people type them", () => {
  const layouts = {
    "upper case": words.join(" ").toUpperCase(),
    "commas": words.join(",  "),
    "one a line": words.join("\n"),
    "numbers run in": words.map((word, i) => `${i + 1})${word}`).join(""),
    "labelled": words.map((word, i) => `Word ${i + 1}: ${word}`).join("\n"),
    "full width": words.join("\u3000").replace(
      /[a-z]/g,
      (c) => String.fromCharCode(c.charCodeAt(0) + 0xfee0),
    ),
    "soft hyphens": words.map((word) => `${word[0]}\u00ad${word.slice(1)}`).join(" "),
    "columns": inColumns(numbered(words)),
    "columns and notes": `${inColumns(numbered(words))}\n${NOTES}`,
    "columns under a date": `Printed 21 December\n${inColumns(numbered(words))}`,
    "a spaced fingerprint": `${words.join(" ")} Fingerprint: 12BC FACE 97AF DEAD`,
  };
  for (const [name, text] of Object.entries(layouts)) {
    assert.deepEqual(seedFromWords(text), seed, name);
  }
  for (const layout of [words.join(" "), inRows(words), inRows(numbered(words))]) {
    for (const [name, file] of manglings(`${layout}\n${NOTES}`)) {
      assert.deepEqual(seedFromWords(decodeText(file)), seed, name);
    }
  }
});

Deno.test("four phrases may each be numbered from 1", () => {
  const long = sample(128), all = wordsFromSeed(long).split(" ");
  assert.deepEqual(seedFromWords(all.map((word, i) => `${i % 24 + 1} ${word}`).join("\n")), long);
});

Deno.test("a mistake is pointed at, and no word is repeated", async () => {
  const typo = words.with(6, "gorrila");
  const amid = [typo.join("\n"), inRows(typo)].map((text) => `My pqseal backup\n${text}`);
  for (const text of [typo.join(" "), inColumns(numbered(typo)), ...amid]) {
    const { message } = await refuses(() => seedFromWords(text), "malformed", /^word 7 is not/);
    assert.doesNotMatch(message, /gorrila/);
  }
  await refuses(() => seedFromWords(words.slice(1).join(" ")), "malformed", /23 words/);
  await refuses(() => seedFromWords(""), "malformed", /0 words/);
  const swapped = words.with(0, words[1]).with(1, words[0]);
  await refuses(() => seedFromWords(swapped.join(" ")), "malformed", /checksum of words 1 to 24/);
  const third = [...words, ...words, ...swapped, ...words].join(" ");
  await refuses(() => seedFromWords(third), "malformed", /checksum of words 49 to 72/);
});

Deno.test("the notes beside the words are found in any spelling", () => {
  for (const digits of ["12BC97AF", "12bc 97af", "12:bc:97:af"]) {
    const notes = notesBeside(`Fingerprint: ${digits}\nSuite:\u00a0High\nface`);
    assert.deepEqual(notes, { suite: "high", fingerprint: "12BC97AF" });
  }
  assert.deepEqual(notesBeside(words.join(" ")), { suite: undefined, fingerprint: undefined });
});

Deno.test("words may be cut to four letters or more", () => {
  const cut = (words, length = 4) => words.map((word) => word.slice(0, length));
  const layouts = [
    cut(words).join(" "),
    cut(words, 5).join(" ").toUpperCase(),
    words.with(3, words[3].slice(0, 4)).join(" "),
    `${inColumns(numbered(cut(words)))}\n${NOTES}`,
    `My pqseal backup\n${cut(words).join("\n")}\n${NOTES}`,
    // This name is also the start of "stand".
    `Stan\n${words.join("\n")}`,
  ];
  for (const text of layouts) assert.deepEqual(seedFromWords(text), seed, text);
  for (let byte = 0; byte < 64; byte++) {
    const long = sample(128).map((value) => value ^ byte);
    const text = `Backup\n${cut(wordsFromSeed(long).split(" ")).join("\n")}`;
    assert.deepEqual(seedFromWords(text), long);
  }
});

Deno.test("three letters are too few, and the letters after the fourth must be right", async () => {
  for (const word of ["gor", "gorillas"]) {
    await refuses(() => seedFromWords(words.with(6, word).join(" ")), "malformed", /^word 7 /);
  }
});

Deno.test("notes that were cut with the words are still notes", () => {
  for (const suite of ["standard", "high", "sare"]) {
    const command = `restore: pqseal key restore --suite ${suite}`;
    const backup = `${words.join(" ")}\n${NOTES.replace("standard", suite)}`;
    const whole = suite === "standard" ? backup : backup + command;
    for (const token of [/[a-z]+/g, /\S+/g]) {
      const text = whole.match(token).map((word) => word.slice(0, 4)).join("\n");
      assert.deepEqual(seedFromWords(text), seed);
      assert.equal(notesBeside(text).suite, suite);
    }
  }
});

Deno.test("a misspelling is found only in a backup, with the words that fit its checksum", () => {
  const long = wordsFromSeed(sample(128)).split(" ");
  const { place, typed, fitting } = misspellingIn(long.with(50, "gorrila").join(" "));
  assert.deepEqual([place, typed], [51, "gorrila"]);
  assert.ok(fitting.includes(long[50]) && fitting.length < 32);
  assert.deepEqual(misspellingIn(words.with(1, "xx").with(2, "yy").join(" ")).fitting, []);
  for (const text of [words.join(" "), "correct horse battery staple", ""]) {
    assert.equal(misspellingIn(text), undefined);
  }
});
