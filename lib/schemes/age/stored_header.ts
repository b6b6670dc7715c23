// Changes to the header of an existing age file. The payload's key does not depend on the stanzas.

import { appendStanzas, asStanza, readHeader } from "../../../formats/age/header.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import { checkSlotCount } from "../../../formats/pqseal/header.ts";
import { wrapForAll } from "../../slots/wrapper.ts";
import { passphraseStandsAlone, type StoredHeader } from "../stored_header.ts";
import { forRecipients, openStanzas } from "./file.ts";
import { macHolds, macOf } from "./payload.ts";

export async function readStoredHeader(input: ByteReader): Promise<StoredHeader> {
  const start = input.position, header = await readHeader(input), { stanzas } = header;
  const holds = (fileKey: Uint8Array): boolean => macHolds(header, fileKey);
  return {
    slots: stanzas,
    size: input.position - start,
    uncovered: header.nonce.length,
    unlock: (some, options) => openStanzas(some.map(asStanza), undefined, options),
    macHolds: holds,
    withNewMac: (fileKey) => appendStanzas(header, [], (covered) => macOf(fileKey, covered)),
    async share(options) {
      if (stanzas[0].type === "scrypt") throw passphraseStandsAlone();
      const { to, onWarning } = options;
      const bytes = await forRecipients({ to, onWarning }, stanzas, async (recipients) => {
        checkSlotCount(stanzas.length + recipients.length);
        const fileKey = await openStanzas(stanzas, holds, options);
        try {
          const more = await wrapForAll(recipients, fileKey, "age", {});
          return appendStanzas(header, more, (covered) => macOf(fileKey, covered));
        } finally {
          fileKey.fill(0);
        }
      });
      // A stanza does not show whose it is, so nobody counts as a reader already.
      return { bytes, added: to };
    },
  };
}
