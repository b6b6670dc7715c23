// The ZIP reader, which gets whatever a stranger chose to encrypt.

import assert from "node:assert/strict";
import { ByteReader, collect } from "../../formats/base/reader.ts";
import { zipBytes } from "../../lib/archive/pack.ts";
import { contents, openZip } from "../../lib/archive/unpack.ts";
import { MAC_STYLE, WINDOWS_STYLE } from "../archive/foreign.ts";
import { inPieces, type Target } from "./target.ts";

const modified = new Date(1e12);
const ours = await collect(zipBytes([
  { path: "a", type: "folder", modified },
  { path: "a/link", type: "link", data: "../b", modified },
  { path: "b", data: new ByteReader(new Uint8Array(300_000)), modified },
], { compress: true }));

export const archiveTargets: Target[] = [false, true].map((some) => ({
  name: some ? "zip-entries" : "zip",
  seeds: [ours, MAC_STYLE, WINDOWS_STYLE],
  async run(input, random) {
    const zip = await openZip({
      size: input.length,
      pieces(start, end) {
        assert.ok(start >= 0 && start <= end && end <= input.length);
        return inPieces(input.subarray(start, end), random);
      },
    });
    const chosen = some ? zip.entries.filter(() => random.oneIn(2)) : undefined;
    for await (const [{ path, size }, content] of contents(zip, chosen)) {
      assert.doesNotMatch(path, /^[\\/]|^[a-z]:|(^|[\\/])\.\.([\\/]|$)/i);
      assert.equal((content instanceof Uint8Array ? content : await collect(content)).length, size);
    }
  },
}));
