// The messages between a command and the agent (docs/agent.md, "Protocol"). Each is one BSON
// document, which starts with its own length. None has a field that could hold a seed.

import { asStanza, isKeyStanza } from "../../../formats/age/header.ts";
import { encodeDocument, type Value } from "../../../formats/base/bson.ts";
import { concat, MIB, viewOf } from "../../../formats/base/bytes.ts";
import { type ErrorCode, PqsealError } from "../../../formats/base/error.ts";
import { Fields } from "../../../formats/base/fields.ts";
import type { Format } from "../../../formats/base/magic.ts";
import { type ByteReader, tooLarge } from "../../../formats/base/reader.ts";
import type { Slot } from "../../../formats/base/slot.ts";
import { quote } from "../../../formats/base/text.ts";
import { checkSlotCount, isRecipientSlot } from "../../../formats/pqseal/header.ts";
import type { Purpose } from "../../crypto/hybrid_signature.ts";

const VERSION = 1;
export const MAX_MESSAGE = 32 * MIB;
/** In seconds. */
export const MAX_TIMEOUT = 30 * 24 * 60 * 60;

export type Request = Readonly<
  | { type: "list" | "lock" | "stop" }
  | { type: "timeout"; seconds: number }
  | { type: "add"; key: string; passphrase?: string; maxWorkFactor?: number }
  | { type: "unwrap"; key: string; format: "pqseal" | "age"; slots: readonly Slot[] }
  | { type: "sign"; key: string; purpose: Purpose; body: Uint8Array }
>;

export type Holding = { readonly key: string; readonly secondsLeft: number };
export type State = { readonly timeout: number; readonly keys: readonly Holding[] };

export type Reply = Readonly<
  /** The agent is still at work, and another reply follows. */
  | { type: "wait" }
  /** It does not hold the key, or no longer. */
  | { type: "absent" }
  | { type: "state" } & State
  | { type: "result"; bytes?: Uint8Array }
  | { type: "refused"; code: ErrorCode; message: string }
>;

const CODES: readonly ErrorCode[] = [
  "malformed",
  "unsupported",
  "limit",
  "no-key",
  "wrong-passphrase",
  "truncated",
  "tampered",
  "bad-signature",
  "wrong-signer",
  "expired",
  "revoked",
];

export function encodeMessage(message: Request | Reply): Uint8Array {
  const bytes = encodeDocument({ version: VERSION, ...message });
  if (bytes.length > MAX_MESSAGE) throw tooLarge("a message to the agent", MAX_MESSAGE);
  return bytes;
}

/** `onSize` hears the length before any memory is set aside for it, and may refuse it. */
export async function readMessage(
  input: ByteReader,
  onSize?: (size: number) => void,
): Promise<Uint8Array> {
  const start = await input.take(4, "a message"), size = viewOf(start).getUint32(0, true);
  if (size > MAX_MESSAGE) throw tooLarge("a message", MAX_MESSAGE);
  onSize?.(size);
  return concat([start, await input.take(Math.max(size - 4, 0), "a message")]);
}

/** The slots that a master key might open. No others are sent. */
export function slotsToSend(slots: readonly Slot[], format: Format): Slot[] {
  if (format === "age") return slots.filter(isKeyStanza);
  if (format !== "pqseal") return [];
  return slots.filter(isRecipientSlot).map(({ type, hint, enc, key }) => ({
    type,
    hint,
    enc,
    key,
  }));
}

export function decodeRequest(bytes: Uint8Array): Request {
  return decode(bytes, "the request", (type, fields): Request | undefined => {
    switch (type) {
      case "list":
      case "lock":
      case "stop":
        return { type };
      case "timeout":
        return { type, seconds: integer(fields, "seconds", 1, MAX_TIMEOUT) };
      case "add":
        return {
          type,
          key: fingerprint(fields),
          passphrase: fields.optionalString("passphrase"),
          maxWorkFactor: fields.has("maxWorkFactor")
            ? integer(fields, "maxWorkFactor", 1, 30)
            : undefined,
        };
      case "unwrap": {
        const format = oneOf(fields, "format", ["pqseal", "age"] as const);
        const values = fields.array("slots");
        checkSlotCount(values.length);
        const slots = values.map((value) => decodeSlot(value, format));
        return { type, key: fingerprint(fields), format, slots };
      }
      case "sign": {
        const purpose = oneOf(fields, "purpose", ["chunk", "claim"] as const);
        return { type, key: fingerprint(fields), purpose, body: fields.bytes("body") };
      }
    }
  });
}

export function decodeReply(bytes: Uint8Array): Reply {
  return decode(bytes, "the reply", (type, fields): Reply | undefined => {
    switch (type) {
      case "wait":
      case "absent":
        return { type };
      case "state": {
        const keys = fields.array("keys").map((value) => {
          const held = new Fields(value, "a key in the reply");
          const secondsLeft = integer(held, "secondsLeft", 0, MAX_TIMEOUT);
          return { key: fingerprint(held), secondsLeft };
        });
        return { type, timeout: integer(fields, "timeout", 1, MAX_TIMEOUT), keys };
      }
      case "result":
        return { type, bytes: fields.has("bytes") ? fields.bytes("bytes") : undefined };
      case "refused":
        return { type, code: oneOf(fields, "code", CODES), message: fields.string("message") };
    }
  });
}

function decode<T>(
  bytes: Uint8Array,
  what: string,
  read: (type: string, fields: Fields) => T | undefined,
): T {
  const fields = Fields.parse(bytes, what), version = fields.int32("version");
  if (version !== VERSION) {
    throw new PqsealError("unsupported", `${what} has version ${version}, and ${VERSION} is known`);
  }
  const type = fields.string("type"), message = read(type, fields);
  if (!message) throw new PqsealError("unsupported", `${what} has the unknown type ${quote(type)}`);
  fields.end();
  return message;
}

function decodeSlot(value: Value, format: "pqseal" | "age"): Slot {
  const fields = new Fields(value, "a slot"), type = fields.string("type");
  const slot = format === "age"
    ? asStanza({ type, args: fields.array("args") as string[], body: fields.bytes("body") })
    : {
      type,
      hint: fields.has("hint") ? fields.bytes("hint", 4) : undefined,
      enc: fields.bytes("enc"),
      key: fields.bytes("key"),
    };
  fields.end();
  return slot;
}

function fingerprint(fields: Fields): string {
  const text = fields.string("key");
  if (/^[0-9A-F]{64}$/.test(text)) return text;
  throw fields.wrong("key", "a whole fingerprint");
}

function integer(fields: Fields, name: string, least: number, most: number): number {
  const value = fields.int32(name);
  if (value >= least && value <= most) return value;
  throw fields.wrong(name, `from ${least} to ${most}`);
}

function oneOf<T extends string>(fields: Fields, name: string, choices: readonly T[]): T {
  const text = fields.string(name), choice = choices.find((known) => known === text);
  if (choice) return choice;
  throw fields.wrong(name, choices.join(" or "));
}
