// From the flags of decrypt and convert to the library's options.

import { PqsealError, reworded } from "../../../formats/base/error.ts";
import type { DecryptOptions } from "../../schemes/options.ts";
import type { BatchOptions } from "../../slots/passphrase_batch.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { knownSigners } from "./keyring.ts";
import { findPublicKeys } from "./public_keys.ts";
import { decryptionKeys } from "./secret_keys.ts";

/**
 * Gives the options for each file by its name. A passphrase is asked once for all of them. This
 * gives up the permission to start programs, unless a key is a plugin's.
 */
export async function decryptOptions(
  context: Context,
  args: Args,
): Promise<(name: string) => DecryptOptions & BatchOptions> {
  using _ = context.needPrograms();
  args.exclude("ignore-signer", "from");
  const from = args.has("from") ? await findPublicKeys(context, args.all("from")) : undefined;
  const keys = await decryptionKeys(context, args.all("identity"));
  const batch = { opened: new Map() };
  return (name) => ({
    batch,
    keys,
    from,
    known: args.has("ignore-signer") ? undefined : knownSigners(context),
    ...context.passphrases.forInput(name),
    repairArmor: true,
    onSlotProgress(tried, total) {
      if (context.stderr.isTerminal()) {
        context.showStatus(`trying a key on slot ${tried + 1} of ${total}`);
      }
    },
    onWarning: (message) => context.warn(`${name}: ${message}`),
  });
}

/** Rethrows `error`, with the way out if it is the signer's key that is revoked or expired. */
export function suggestIgnoreSigner(error: unknown): never {
  if (!(error instanceof PqsealError) || error.reason !== "signer-status") throw error;
  const advice = "--ignore-signer opens the file without believing its signature";
  throw reworded(error, `${error.message}; ${advice}`);
}
