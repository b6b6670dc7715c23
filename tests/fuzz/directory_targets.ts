// What a key directory and its client read from each other, and the names that go into a URL.

import assert from "node:assert/strict";
import { keysIn, MAX_KEYS_OF_ADDRESS } from "../../lib/services/directory/key_text.ts";
import { originOf, originOfAddress } from "../../lib/services/directory/paths.ts";
import { clientOf } from "../../lib/services/directory/rate.ts";
import { bytes, text } from "../helpers.ts";
import { pqsealFiles, sareFiles } from "./seeds.ts";
import type { Target } from "./target.ts";

const [, standard, , high] = pqsealFiles.public;

export const directoryTargets: Target[] = [
  {
    name: "directory-keys",
    seeds: [...pqsealFiles.public, sareFiles.public[1], bytes(text(standard) + text(high))],
    async run(input) {
      const exported = async (file: Uint8Array) =>
        (await keysIn(file, MAX_KEYS_OF_ADDRESS)).map((key) => key.export()).join("");
      const stored = await exported(input);
      assert.equal(await exported(bytes(stored)), stored);
    },
  },
  {
    name: "directory-address",
    seeds: ["ann@example.org", "Zoë+x@bücher.example", "a@b@x-1.example"].map(bytes),
    run(input) {
      assert.match(originOfAddress(text(input)), /^https:\/\/([a-z0-9-]+\.)+(?!\d+$)[a-z0-9-]+$/);
    },
  },
  {
    name: "directory-origin",
    seeds: ["https://keys.example.org", "http://127.0.0.1:8080/", "http://[::1]:1"].map(bytes),
    run(input) {
      const origin = originOf(text(input));
      assert.match(origin, /^(https:\/\/[^/@]+|http:\/\/(localhost|127[.\d]+|\[::1\])(:\d+)?)$/);
      assert.equal(originOf(origin), origin);
    },
  },
  {
    name: "directory-client",
    seeds: ["192.0.2.1, 2001:db8::1", "::ffff:192.0.2.7"].map(bytes),
    run: (input) => assert.ok(clientOf("127.0.0.1", text(input)).length <= 60),
  },
];
