// The two interfaces through which every kind of key reaches the file key.

import { PqsealError } from "../../formats/base/error.ts";
import type { Format } from "../../formats/base/magic.ts";
import type { Slot } from "../../formats/base/slot.ts";
import type { SearchOptions } from "./search.ts";

/** What a {@link Wrapper} is told besides the format. */
export interface WrapOptions {
  /** The slot should not show whose it is, even to someone who has the public key. */
  readonly anonymous?: boolean;
}

/**
 * Something to encrypt to. A `PublicKey` is one, and an object of your own can go in `to` beside it.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { decrypt, encrypt, type Unwrapper, type Wrapper } from "@pqseal/pqseal";
 *
 * // This stands for a key management service, which would keep its key to itself.
 * const kek = await crypto.subtle.generateKey({ name: "AES-GCM", length: 256 }, false, [
 *   "encrypt",
 *   "decrypt",
 * ]);
 * const service: Wrapper & Unwrapper = {
 *   postQuantum: true,
 *   async wrap(fileKey) {
 *     const iv = crypto.getRandomValues(new Uint8Array(12));
 *     const sealed = await crypto.subtle.encrypt({ name: "AES-GCM", iv }, kek, fileKey.slice());
 *     return [{ type: "example.org/kms", args: [], body: Uint8Array.of(...iv, ...new Uint8Array(sealed)) }];
 *   },
 *   async unwrap(slots) {
 *     const body = slots.find(({ type }) => type === "example.org/kms")?.body;
 *     if (!(body instanceof Uint8Array)) return undefined;
 *     const cipher = { name: "AES-GCM", iv: body.slice(0, 12) };
 *     return new Uint8Array(await crypto.subtle.decrypt(cipher, kek, body.slice(12)));
 *   },
 * };
 * const { data } = await decrypt(await encrypt("hello", { to: [service] }), { keys: [service] });
 * assert.equal(new TextDecoder().decode(data), "hello");
 * ```
 */
export interface Wrapper {
  /** Whether its slots are meant to withstand a quantum computer. */
  readonly postQuantum: boolean;
  /** Gives one slot or more. `format` is `pqseal`, with a file key of 32 bytes, or `age`, with 16. */
  wrap(fileKey: Uint8Array, format: Format, options?: WrapOptions): Promise<Slot[]>;
}

/** Something to decrypt with. A `MasterKey` is one, and an object of your own can go in `keys`. */
export interface Unwrapper {
  /**
   * Is given all of a file's slots, and answers with the file key, or with `undefined` if none of
   * them is for it. After a `PqsealError` the other keys are still tried; any other error is final.
   */
  unwrap(
    slots: readonly Slot[],
    format: Format,
    options?: SearchOptions,
  ): Promise<Uint8Array | undefined>;
}

/** The refusal of `requirePostQuantum`. `why` names the reader that is too weak. */
export function notPostQuantum(why: string): PqsealError {
  return new PqsealError("unsupported", `post-quantum encryption is required, and ${why}`, {
    reason: "not-post-quantum",
  });
}

/** The slots of all the readers, in order. */
export async function wrapForAll(
  wrappers: readonly Wrapper[],
  fileKey: Uint8Array,
  format: Format,
  { anonymous }: WrapOptions,
): Promise<Slot[]> {
  const slots: Slot[] = [];
  for (const wrapper of wrappers) {
    // Each gets a copy: ours is wiped later, and the caller's code may keep or wipe its own.
    const made = await wrapper.wrap(fileKey.slice(), format, { anonymous });
    if (!(made?.length > 0)) throw new TypeError("a wrapper must give at least one slot");
    slots.push(...made);
  }
  return slots;
}
