import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { fromBase64, toBase64 } from "../../formats/base/base64.ts";
import { decodeText, decodeUtf8, printable, quote, showDate } from "../../formats/base/text.ts";
import { bytes, sample } from "../helpers.ts";

Deno.test("text: UTF-8 and UTF-16 read alike, with a mark or without", () => {
  const text = "key é 🔑\r\n";
  for (const marked of [text, `\ufeff${text}`]) {
    const little = () => Buffer.from(marked, "utf16le");
    for (const input of [bytes(marked), little(), little().swap16()]) {
      assert.equal(decodeText(input), text);
    }
  }
  assert.equal(decodeText(new Uint8Array(0)), "");
  assert.equal(decodeText(Uint8Array.of(97, 0xa0, 98)), "a\ufffdb");
});

Deno.test("text: a stored field is decoded exactly or not at all", () => {
  assert.equal(decodeUtf8(bytes("\ufeffé")), "\ufeffé");
  for (const bad of [[0xff], [0xc3], [0xc0, 0x80], [0xed, 0xa0, 0x80]]) {
    assert.equal(decodeUtf8(Uint8Array.from(bad)), undefined);
  }
});

Deno.test("text: nothing that steers a terminal gets through", () => {
  assert.equal(printable("Zoë 名前 🔑"), "Zoë 名前 🔑");
  for (const code of ["0000", "000a", "001b", "007f", "009b", "200b", "2028", "202e", "d800"]) {
    assert.equal(printable(`a${String.fromCharCode(parseInt(code, 16))}b`), `a\\u${code}b`);
  }
  assert.equal(quote("a\r"), '"a\\u000d"');
  assert.equal(quote("x".repeat(61)), `"${"x".repeat(60)}..."`);
  assert.ok(quote(`x${"🔑".repeat(40)}`).isWellFormed());
  assert.equal(showDate(new Date("2030-01-02T23:59:59Z")), "2030-01-02");
});

Deno.test("base64: only the canonical form is read", () => {
  for (const data of [0, 1, 2, 3, 20_000].map((length) => sample(length))) {
    assert.equal(toBase64(data), Buffer.from(data).toString("base64"));
    assert.deepEqual(fromBase64(toBase64(data)), data);
  }
  for (const bad of ["AA", "AB==", "AA=", "A", "AA==AA==", " AA==", "AAAA\n", "-_AA"]) {
    assert.equal(fromBase64(bad), undefined, bad);
  }
});
