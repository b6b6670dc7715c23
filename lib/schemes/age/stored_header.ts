// Changes to the header of an existing age file. The payload's key does not depend on the stanzas.

import { appendStanzas, asStanza, readHeader } from "../../../formats/age/header.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import { checkSlotCount } from "../../../formats/pqseal/header.ts";
import { wrapForAll } from "../../slots/wrapper.ts";
import { passphraseStandsAlone, type StoredHeader } from "../stored_header.ts";
import { openStanzas } from "./file.ts";
import { macHolds, macOf } from "./payload.ts";
import { PluginIdentity } from "./plugin_keys.ts";
import { forRecipients } from "./readers.ts";

export async function readStoredHeader(input: ByteReader): Promise<StoredHeader> {
  const start = input.position, header = await readHeader(input), { stanzas } = header;
  const holds = (fileKey: Uint8Array): boolean => macHolds(header, fileKey);
  return {
    slots: stanzas,
    size: input.position - start,
    uncovered: header.nonce.length,
    unlock(some, options) {
      // The search for a flipped bit asks about one changed stanza at a time. A plugin would want a
      // PIN or a touch for each, so it is only asked about the header as it is.
      const keys = options.keys?.filter((key) =>
        some === stanzas || !(key instanceof PluginIdentity)
      );
      return openStanzas(some.map(asStanza), undefined, { ...options, keys });
    },
    macHolds: holds,
    withNewMac: (fileKey) => appendStanzas(header, [], (covered) => macOf(fileKey, covered)),
    async share(options) {
      if (stanzas[0].type === "scrypt") throw passphraseStandsAlone();
      const { to, anonymous, onWarning, requirePostQuantum } = options;
      const settings = { to, anonymous, onWarning, requirePostQuantum };
      const bytes = await forRecipients(settings, stanzas, async (recipients) => {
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
