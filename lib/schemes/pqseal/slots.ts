// How the file key reaches each reader (docs/formats.md, "Slots").

import { equal, fromHex } from "../../../formats/bytes.ts";
import { PqsealError } from "../../../formats/error.ts";
import type {
  KnownSlot,
  PassphraseSlot,
  RecipientSlot,
  Slot,
} from "../../../formats/pqseal/header.ts";
import { SUITES } from "../../../formats/pqseal/keys.ts";
import { openOnce, sealOnce } from "../../crypto/aead.ts";
import { hmac } from "../../crypto/hash.ts";
import { hpkeOpen, hpkeSeal } from "../../crypto/hpke.ts";
import { randomBytes } from "../../crypto/random.ts";
import { checkCost, costOf } from "../../crypto/scrypt.ts";
import { type AnyPublicKey, candidates } from "../../identity/key.ts";
import { passphraseAttempts, passphraseKey, wrongPassphrase } from "../../identity/passphrase.ts";
import { paced } from "../../identity/slot_search.ts";
import type { DecryptOptions, EncryptOptions, InspectOptions, Reader } from "../options.ts";
import { kemKeyOf, kemSeedOf } from "./keys.ts";

const INFO = "pqseal/1 slot";

export async function makeSlots(
  fileKey: Uint8Array,
  options: EncryptOptions,
): Promise<KnownSlot[]> {
  if (options.passphrase !== undefined) {
    const scrypt = { ...costOf(options.workFactor), salt: randomBytes(16) };
    const key = sealOnce(await passphraseKey(options.passphrase, scrypt), fileKey);
    return [{ kind: "passphrase", scrypt, key }];
  }
  return (options.to ?? []).map((recipient) => {
    const { suite, publicKey } = kemKeyOf(recipient);
    const { enc, sealed } = hpkeSeal(suite, publicKey, INFO, fileKey);
    const hint = options.anonymous ? undefined : hintFor(recipient.fingerprint, enc);
    return { kind: "recipient", suite, hint, enc, key: sealed };
  });
}

export async function openSlots(
  slots: readonly Slot[],
  options: DecryptOptions,
): Promise<Uint8Array> {
  if (slots[0].kind === "passphrase") return await openWithPassphrase(slots[0], options);
  const known = slots.filter((slot) => slot.kind === "recipient");
  if (known.length === 0) {
    throw new PqsealError(
      "unsupported",
      "it is encrypted to a kind of key that this release does not know; use a newer pqseal",
    );
  }
  let hinted = false;
  // A key that a hint points at comes first, so that no other is unlocked for an anonymous slot.
  for (const group of [known.filter(({ hint }) => hint), known.filter(({ hint }) => !hint)]) {
    if (group.length === 0) continue;
    const mayFit = (key: AnyPublicKey): boolean => group.some((slot) => fits(slot, key));
    for await (const key of candidates(options.keys, mayFit)) {
      const seed = kemSeedOf(key);
      try {
        for await (
          const slot of paced(group.filter((slot) => fits(slot, key.publicKey)), options)
        ) {
          const fileKey = hpkeOpen(slot.suite, seed, INFO, slot.enc, slot.key);
          if (fileKey) return fileKey;
          hinted ||= slot.hint !== undefined;
        }
      } finally {
        seed.fill(0);
      }
    }
  }
  if (hinted) throw new PqsealError("tampered", "the header's slot for this key is damaged");
  throw new PqsealError("no-key", whyNoKey(options));
}

export function whyNoKey({ keys }: DecryptOptions): string {
  return keys?.length
    ? "it is encrypted to someone else; none of the secret keys given opens it"
    : "it is encrypted to a key, and no secret key was given";
}

export function describeSlot(slot: Slot, { known }: InspectOptions): Reader {
  if (slot.kind === "passphrase") return { type: "passphrase" };
  if (slot.kind === "unknown") return { type: slot.type };
  const { hint, enc } = slot;
  const key = hint && known?.find(({ fingerprint }) => equal(hint, hintFor(fingerprint, enc)));
  return { type: SUITES[slot.suite].slotType, fingerprint: key?.fingerprint };
}

async function openWithPassphrase(
  { scrypt, key }: PassphraseSlot,
  options: DecryptOptions,
): Promise<Uint8Array> {
  checkCost(scrypt, options.maxWorkFactor);
  for await (const passphrase of passphraseAttempts(options, "file")) {
    const fileKey = openOnce(await passphraseKey(passphrase, scrypt), key);
    if (fileKey) return fileKey;
  }
  throw wrongPassphrase("file");
}

function fits({ suite, hint, enc }: RecipientSlot, key: AnyPublicKey): boolean {
  return key.format === "pqseal" && key.suite === suite &&
    (!hint || equal(hint, hintFor(key.fingerprint, enc)));
}

function hintFor(fingerprint: string, enc: Uint8Array): Uint8Array {
  return hmac(fromHex(fingerprint), enc).subarray(0, 4);
}
