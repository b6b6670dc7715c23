// The slots of our own format (docs/formats.md, "Slots").

import { equal, fromHex, toHex } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Slot } from "../../formats/base/slot.ts";
import {
  isPassphraseSlot,
  isRecipientSlot,
  type RecipientSlot,
  suiteOfSlot,
} from "../../formats/pqseal/header.ts";
import { type NativeSuite, scryptFields, SUITES } from "../../formats/pqseal/keys.ts";
import { openOnce, sealOnce } from "../crypto/aead.ts";
import { hmac } from "../crypto/hash.ts";
import { hpkeOpen, hpkeSeal } from "../crypto/hpke.ts";
import { randomBytes } from "../crypto/random.ts";
import { checkCost, costOf } from "../crypto/scrypt.ts";
import {
  passphraseAttempts,
  passphraseKey,
  type UnlockOptions,
  wrongPassphrase,
} from "./passphrase.ts";
import type { BatchOptions } from "./passphrase_batch.ts";
import { paced, type SearchOptions } from "./search.ts";
import type { Unwrapper, WrapOptions, Wrapper } from "./wrapper.ts";

const INFO = "pqseal/1 slot";

/** A reader's KEM key: the public key for wrapping, or the seed for unwrapping. */
export interface KemKey {
  readonly suite: NativeSuite;
  readonly fingerprint: string;
  readonly bytes: Uint8Array;
}

export async function wrapForKey(
  fileKey: Uint8Array,
  key: KemKey,
  options: WrapOptions,
): Promise<Slot> {
  const { slotType: type } = SUITES[key.suite];
  const { enc, sealed } = await hpkeSeal(type, key.bytes, INFO, fileKey);
  const hint = options.anonymous ? undefined : hintFor(key.fingerprint, enc);
  return { type, hint, enc, key: sealed };
}

export async function unwrapWithKey(
  slots: readonly Slot[],
  key: KemKey,
  options: SearchOptions,
): Promise<Uint8Array | undefined> {
  const possible = slotsFor(key, slots);
  for await (const { enc, key: sealed } of paced(possible, options)) {
    const fileKey = await hpkeOpen(SUITES[key.suite].slotType, key.bytes, INFO, enc, sealed);
    if (fileKey) return fileKey;
  }
  if (possible[0]?.hint) {
    throw new PqsealError("tampered", "the header's slot for this key is damaged");
  }
}

/** The slots that may be for a key: those whose hint names it, then the anonymous ones. */
export function slotsFor(
  { suite, fingerprint }: { readonly suite: string; readonly fingerprint: string },
  slots: readonly Slot[],
): RecipientSlot[] {
  const ofSuite = slots.filter(isRecipientSlot).filter((slot) => suiteOfSlot(slot) === suite);
  return ofSuite.filter((slot) => hintsAt(slot, fingerprint))
    .concat(ofSuite.filter(({ hint }) => !hint));
}

export function hintsAt({ hint, enc }: RecipientSlot, fingerprint: string): boolean {
  return hint !== undefined && equal(hint, hintFor(fingerprint, enc));
}

function hintFor(fingerprint: string, enc: Uint8Array): Uint8Array {
  return hmac(fromHex(fingerprint), enc).subarray(0, 4);
}

export function passphraseWrapper(passphrase: string, workFactor?: number): Wrapper {
  return {
    postQuantum: true,
    async wrap(fileKey) {
      const scrypt = { ...costOf(workFactor), salt: randomBytes(16) };
      const key = sealOnce(await passphraseKey(passphrase, scrypt), fileKey);
      return [{ type: "scrypt", ...scryptFields(scrypt), key }];
    },
  };
}

export function passphraseUnwrapper(options: UnlockOptions & BatchOptions): Unwrapper {
  return {
    async unwrap([slot]) {
      if (!isPassphraseSlot(slot)) return undefined;
      const scrypt = { salt: slot.salt, logN: slot.log_n, r: slot.r, p: slot.p };
      const content = [toHex(slot.salt), slot.log_n, slot.r, slot.p, toHex(slot.key)].join();
      const known = options.batch?.opened.get(content);
      if (known) return known;
      checkCost(scrypt, options.maxWorkFactor);
      for await (const passphrase of passphraseAttempts(options, "file")) {
        const fileKey = openOnce(await passphraseKey(passphrase, scrypt), slot.key);
        if (!fileKey) continue;
        options.batch?.opened.set(content, fileKey);
        return fileKey;
      }
      throw wrongPassphrase("file");
    },
  };
}
