// Changes to the header of an existing file (docs/formats.md, "More readers").

import { concat, equal } from "../../../formats/base/bytes.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import {
  appendSlots,
  checkSlotCount,
  decodeDetails,
  isPassphraseSlot,
  isRecipientSlot,
  readHeader,
} from "../../../formats/pqseal/header.ts";
import { openOnce } from "../../crypto/aead.ts";
import { hmac } from "../../crypto/hash.ts";
import { damagedHeader } from "../../keys/find_file_key.ts";
import { slotsFor } from "../../slots/pqseal.ts";
import { wrapForAll } from "../../slots/wrapper.ts";
import { cannotShare, passphraseStandsAlone, type StoredHeader } from "../stored_header.ts";
import { deriveKeys, openSlots, wrappersOf } from "./file.ts";

export async function readStoredHeader(input: ByteReader): Promise<StoredHeader> {
  const { header: { slots, salt, details }, covered, mac } = await readHeader(input);
  const macOf = (fileKey: Uint8Array, bytes: Uint8Array): Uint8Array =>
    hmac(deriveKeys(fileKey.slice(), salt).header, bytes);
  const macHolds = (fileKey: Uint8Array): boolean => equal(mac, macOf(fileKey, covered));
  return {
    slots,
    size: covered.length + mac.length,
    uncovered: 0,
    unlock: (some, options) => openSlots(some, undefined, options),
    macHolds,
    withNewMac: (fileKey) => concat([covered, macOf(fileKey, covered)]),
    async share(options) {
      if (isPassphraseSlot(slots[0])) throw passphraseStandsAlone();
      const added = options.to.filter((key) => !slotsFor(key, slots)[0]?.hint);
      checkSlotCount(slots.length + added.length);
      const wrappers = wrappersOf({ to: added });
      const fileKey = await openSlots(slots, macHolds, options);
      try {
        const opened = openOnce(deriveKeys(fileKey.slice(), salt).details, details);
        if (!opened) throw damagedHeader();
        if (decodeDetails(opened).signer) {
          throw cannotShare("it is signed, and the signature covers its list of readers");
        }
        const more = await wrapForAll(wrappers, fileKey, "pqseal", options);
        const longer = appendSlots(covered, slots.length, more);
        const isAnonymous = slots.every((slot) => isRecipientSlot(slot) && !slot.hint);
        if (isAnonymous && more.some(({ hint }) => hint)) {
          options.onWarning?.("its readers were anonymous, and the new ones are not");
        }
        return { bytes: concat([longer, macOf(fileKey, longer)]), added };
      } finally {
        fileKey.fill(0);
      }
    },
  };
}
