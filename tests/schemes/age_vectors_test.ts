// The conformance vectors of github.com/C2SP/CCTV, through the public stream.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { inflateSync } from "node:zlib";
import { DecryptStream, parseSecretKeys, PqsealError } from "../../mod.ts";
import { drain, streamOf, text } from "../helpers.ts";
import { vector, vectorTest, vectorUrl } from "../vectors.ts";

const CODES = {
  "success": [],
  "no match": ["no-key", "wrong-passphrase"],
  "HMAC failure": ["tampered"],
  "header failure": ["malformed"],
  "armor failure": ["malformed"],
  "payload failure": ["tampered", "truncated"],
};

/** Where we tell a cause apart from the rest of its class. */
const EXACT = {
  armor_empty: "truncated",
  armor_no_end_line: "truncated",
  empty: "truncated",
  scrypt_work_factor_23: "limit",
  stream_last_chunk_empty: "malformed",
  stream_no_nonce: "truncated",
  stream_short_nonce: "truncated",
  version_unsupported: "unsupported",
};

function load(name) {
  const bytes = vector(`age/${name}`);
  const end = bytes.findIndex((byte, i) => byte === 10 && bytes[i + 1] === 10);
  const fields = text(bytes.subarray(0, end)).split("\n").map((line) => line.split(/: (.*)/));
  const all = (key) => fields.filter(([name]) => name === key).map(([, value]) => value);
  const body = bytes.subarray(end + 2);
  return { all, file: all("compressed").length ? new Uint8Array(inflateSync(body)) : body };
}

vectorTest("age: every conformance vector gives its expected result", async (t) => {
  const names = [...Deno.readDirSync(vectorUrl("age/"))].map(({ name }) => name)
    .filter((name) => name !== "ABOUT.md").sort();
  assert.equal(names.length, 143);
  for (const name of names) {
    await t.step(name, async () => {
      const { all, file } = load(name);
      const [expect] = all("expect"), [payload] = all("payload");
      const keys = all("identity").length ? await parseSecretKeys(all("identity").join("\n")) : [];
      for (const size of file.length < 4096 ? [file.length, 1] : [100_003]) {
        const opener = new DecryptStream({ keys, passphrase: all("passphrase")[0] });
        const { data, error } = await drain(streamOf(file, size).pipeThrough(opener));
        if (expect === "success") assert.ifError(error);
        else {
          assert.ok(error instanceof PqsealError, `expected ${expect}, and got ${error}`);
          const codes = name in EXACT ? [EXACT[name]] : CODES[expect];
          assert.ok(codes.includes(error.code), `${expect}: ${error.code}: ${error.message}`);
        }
        if (payload) assert.equal(createHash("sha256").update(data).digest("hex"), payload);
        else assert.equal(data.length, 0);
      }
    });
  }
});
