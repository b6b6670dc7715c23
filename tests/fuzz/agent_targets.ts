// What the agent reads from a client, and a client from the agent.

import assert from "node:assert/strict";
import {
  decodeReply,
  decodeRequest,
  encodeMessage,
  readMessage,
  type Reply,
  type Request,
} from "../../lib/services/agent/protocol.ts";
import { standard } from "./seeds.ts";
import { readerOf, type Target } from "./target.ts";

const { publicKey } = standard, key = publicKey.fingerprint;

function messages<T extends Request | Reply>(
  name: string,
  decode: (bytes: Uint8Array) => T,
  seeds: T[],
): Target {
  return {
    name,
    seeds: seeds.map(encodeMessage),
    async run(input, random) {
      const message = decode(await readMessage(readerOf(input, random)));
      assert.deepEqual(decode(encodeMessage(message)), message);
    },
  };
}

export const agentTargets: Target[] = [
  messages("agent request", decodeRequest, [
    { type: "list" },
    { type: "timeout", seconds: 900 },
    { type: "add", key, passphrase: "tall gates hum", maxWorkFactor: 20 },
    { type: "sign", key, purpose: "chunk", body: new Uint8Array(140) },
    { type: "unwrap", key, format: "age", slots: await publicKey.wrap(new Uint8Array(16), "age") },
    {
      type: "unwrap",
      key,
      format: "pqseal",
      slots: await publicKey.wrap(new Uint8Array(32), "pqseal"),
    },
  ]),
  messages("agent reply", decodeReply, [
    { type: "wait" },
    { type: "state", timeout: 900, keys: [{ key, secondsLeft: 12 }] },
    { type: "result", bytes: new Uint8Array(32) },
    { type: "refused", code: "revoked", message: "the key is revoked" },
  ]),
];
