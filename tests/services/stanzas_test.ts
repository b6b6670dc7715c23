import assert from "node:assert/strict";
import { concat } from "../../formats/base/bytes.ts";
import {
  encodeStanza,
  MAX_BODY,
  MAX_LINE,
  StanzaReader,
} from "../../lib/services/plugin/stanzas.ts";
import { bytes, sample, text } from "../helpers.ts";

Deno.test("a stanza is written as in age's header", () => {
  assert.equal(text(encodeStanza("done")), "-> done\n\n");
  assert.equal(text(encodeStanza("msg", ["a", "b"], "hi")), "-> msg a b\naGk\n");
  assert.equal(text(encodeStanza("ok", [], new Uint8Array(48))), `-> ok\n${"A".repeat(64)}\n\n`);
  for (const word of ["", "a b", "a\n-> done", "é"]) {
    assert.throws(() => encodeStanza("ok", [word]), { code: "malformed" });
  }
  assert.throws(() => encodeStanza("a".repeat(MAX_LINE)), { code: "limit" });
  assert.throws(() => encodeStanza("ok", [], new Uint8Array(MAX_BODY + 1)), { code: "limit" });
});

Deno.test("stanzas are read from lent pieces of any size, and no byte is awaited too soon", async () => {
  const stanzas = [0, 1, 47, 48, 49, 96, 500].map((size) => ({
    type: "t",
    args: [String(size)],
    body: sample(size),
  }));
  const all = concat(stanzas.map(({ type, args, body }) => encodeStanza(type, args, body)));
  for (const size of [1, 7, 65, all.length]) {
    const reader = new StanzaReader(
      (async function* () {
        for (let at = 0; at < all.length; at += size) {
          const piece = all.slice(at, at + size);
          yield piece;
          piece.fill(0);
        }
        assert.fail("it read past the last stanza");
      })(),
      "it",
    );
    for (const stanza of stanzas) assert.deepEqual(await reader.read(), stanza);
  }
});

Deno.test("garbage is named by its line, and not repeated", async () => {
  for (
    const [input, code, message] of [
      ["", "truncated", /^it ended before/],
      ["-> ok\n", "truncated", /ended before/],
      ["hunter2\n", "malformed", /line 1 does not begin a stanza$/],
      ["->\n\n", "malformed", /line 1/],
      ["-> ok  x\n\n", "malformed", /line 1/],
      ["-> ok\r\n\r\n", "malformed", /CR LF/],
      ["-> ok\naGk=\n", "malformed", /line 2 is not base64/],
      ["-> ok\naGl\n", "malformed", /line 2 is not base64/],
      [`-> ok\n${"A".repeat(68)}\n`, "malformed", /line 2 is not base64/],
    ]
  ) await assert.rejects(new StanzaReader(bytes(input), "it").read(), { code, message });
});

Deno.test("endless output of each kind meets a limit", async () => {
  for (
    const [start, repeated, message] of [
      ["-> ", "a".repeat(999), /a line from it .* 64 KiB/],
      ["-> ok\n", `${"A".repeat(64)}\n`, /a stanza from it .* 1 MiB/],
      ["", "-> ok\n\n", /10000 stanzas/],
      ["", `-> ${"a".repeat(60_000)}\n\n`, /the output of it .* 8 MiB/],
    ]
  ) {
    const reader = new StanzaReader(
      (async function* () {
        yield bytes(start);
        for (;;) yield bytes(repeated);
      })(),
      "it",
    );
    await assert.rejects(async () => {
      for (;;) await reader.read();
    }, { code: "limit", message });
  }
});
