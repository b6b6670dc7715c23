import assert from "node:assert/strict";
import { concat } from "../../formats/base/bytes.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import { encodeHeader, readHeader } from "../../formats/pqseal/header.ts";
import { decrypt, encrypt, MasterKey } from "../../mod.ts";

Deno.test("a search through 1,024 anonymous slots reports progress and can be stopped", async () => {
  const [reader, other] = await Promise.all(
    [1, 2].map(() => MasterKey.generate({ suite: "high" })),
  );
  const one = await encrypt("x", { to: [reader.publicKey], anonymous: true });
  const { header, mac } = await readHeader(new ByteReader(one));
  const file = concat([encodeHeader({ ...header, slots: Array(1024).fill(header.slots[0]) }), mac]);

  const stop = new AbortController(), totals = [];
  const onSlotProgress = (_tried, total) => {
    totals.push(total);
    // A timer runs only if the search lets the event loop turn.
    setTimeout(() => stop.abort(new Error("stopped")));
  };
  await assert.rejects(
    decrypt(file, { keys: [other], signal: stop.signal, onSlotProgress }),
    /stopped/,
  );
  assert.equal(totals[0], 1024);
});
