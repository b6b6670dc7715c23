// What age-plugin-pqseal reads from the program that starts it.

import assert from "node:assert/strict";
import { concat } from "../../formats/base/bytes.ts";
import { decodeOwnIdentity, encodeOwnIdentity } from "../../lib/services/plugin/own_identity.ts";
import { Caller, Refusal, unwrapFileKeys, wrapFileKeys } from "../../lib/services/plugin/server.ts";
import { encodeStanza, StanzaReader } from "../../lib/services/plugin/stanzas.ts";
import { toAgeRecipient } from "../../lib/schemes/age/keys.ts";
import { bytes, text } from "../helpers.ts";
import { standard } from "./seeds.ts";
import { readerOf, type Target } from "./target.ts";

const identity = encodeOwnIdentity(standard.publicKey.fingerprint), fileKey = new Uint8Array(16);
const [{ type, args, body }] = await standard.publicKey.wrap(fileKey, "age");
const keys = {
  wrapperFor: () => Promise.resolve(toAgeRecipient(standard.publicKey)),
  unwrap: (_, stanzas) => standard.unwrap(stanzas, "age"),
};

function conversation(name: string, serve: typeof wrapFileKeys, commands: Uint8Array[]): Target {
  const ok = encodeStanza("ok"), first = encodeStanza("add-identity", [identity]);
  return {
    name,
    seeds: [concat([first, ...commands, encodeStanza("done"), ok, ok])],
    async run(input, random) {
      const caller = new Caller(readerOf(input, random), () => Promise.resolve());
      await serve(await caller.commands(), caller, keys).catch((error) => {
        throw error instanceof Refusal ? error.cause : error;
      });
    },
  };
}

export const ownPluginTargets: Target[] = [
  {
    name: "own-plugin-stanza",
    seeds: [0, 47, 48, 200].map((size) => encodeStanza("msg", ["a", "b"], new Uint8Array(size))),
    async run(input, random) {
      const { type, args, body } = await new StanzaReader(readerOf(input, random), "it").read();
      const again = encodeStanza(type, args, body);
      assert.deepEqual(again, Uint8Array.from(input.subarray(0, again.length)));
    },
  },
  {
    name: "own-plugin-identity",
    seeds: [bytes(identity)],
    run: (input) => decodeOwnIdentity(text(input)),
  },
  conversation("own-plugin-identity-v1", unwrapFileKeys, [
    encodeStanza("recipient-stanza", ["0", "grease"], "some"),
    encodeStanza("recipient-stanza", ["0", type, ...args], body),
  ]),
  conversation("own-plugin-recipient-v1", wrapFileKeys, [
    encodeStanza("wrap-file-key", [], fileKey),
    encodeStanza("extension-labels"),
  ]),
];
