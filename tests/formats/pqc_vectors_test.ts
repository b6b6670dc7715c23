import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { ALGORITHMS, findAlgorithm, pack, unpack, UnpackStream } from "../../lib/entry/pqc.ts";
import { inspect } from "../../mod.ts";
import { assertBytes, readAll, streamOf } from "../helpers.ts";
import { vector, vectorJson, vectorTest } from "../vectors.ts";

const hex = (bytes) => Buffer.from(bytes).toString("hex");
const bare = (name) => name.toLowerCase().replace(/[^a-z0-9]/g, "");

/** Metadata as the manifest writes it. */
function asListed(value) {
  if (value === undefined) return null;
  if (value instanceof Uint8Array) return hex(value);
  if (value instanceof Map) return Object.fromEntries([...value].map(([k, v]) => [k, hex(v)]));
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object") return value;
  const snake = (name) => name.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`);
  return Object.fromEntries(Object.entries(value).map(([k, v]) => [snake(k), asListed(v)]));
}

vectorTest("the algorithm table is that of the Rust crate and of the Go binding", () => {
  const listed = vectorJson("pqc/algorithms.json");
  assert.equal(ALGORITHMS.length, listed.length);
  for (const row of listed) {
    const { id, canonical_name: name, display_name: displayName, experimental } = row;
    assert.deepEqual(ALGORITHMS[row.bincode_index], { id, name, displayName, experimental });
    const inGo = findAlgorithm(id, "v1-go");
    if (!row.v1_go_name) assert.equal(inGo, undefined);
    else assert.ok([inGo.name, inGo.displayName].map(bare).includes(bare(row.v1_go_name)), name);
  }
});

vectorTest("every real envelope reads as its writer reads it, and is written again", async () => {
  const { files } = vectorJson("pqc/manifest.json");
  assert.ok(files.length > 0);
  for (const entry of files) {
    const file = vector(`pqc/${entry.file}`);
    const { payload, ...envelope } = await unpack(file);
    assert.deepEqual({
      encoding: envelope.encoding,
      algorithm: envelope.algorithm,
      flags: envelope.flags ?? null,
      metadata: asListed(envelope.metadata),
      payload: createHash("sha256").update(payload).digest("hex"),
    }, {
      encoding: entry.encoding,
      algorithm: entry.algorithm_id,
      flags: entry.flags,
      metadata: entry.metadata ?? entry.metadata_hex,
      payload: entry.payload_sha256,
    }, entry.file);

    const stream = new UnpackStream();
    assertBytes(await readAll(streamOf(file, 1, 7, 4000).pipeThrough(stream)), payload, entry.file);
    assert.deepEqual(await stream.result, envelope, entry.file);

    const again = await pack(payload, envelope);
    // Bincode's maps are stored in no fixed order, but its checksum sorts them.
    const from = entry.encoding === "v1-bincode" ? file.length - payload.length - 40 : 0;
    assertBytes(again.subarray(from), file.subarray(from), entry.file);

    const { details } = await inspect(file);
    assert.equal(details.checksum.toLowerCase(), entry.checksum, entry.file);
    assert.equal(details.checksumHolds, true, entry.file);
  }
});
