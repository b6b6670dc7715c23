// From the flags of decrypt and convert to the library's options.

import type { DecryptOptions } from "../../schemes/options.ts";
import type { Args } from "../args/args.ts";
import { showStatus, warn } from "../ui/messages.ts";
import type { KeyFinder } from "./key_finder.ts";

/** Gives the options for each file by its name. A passphrase is asked once for all of them. */
export async function planOpening(
  args: Args,
  finder: KeyFinder,
): Promise<(name: string) => DecryptOptions> {
  args.exclude("ignore-signer", "from");
  const from = args.has("from") ? await finder.publicKeys(args.all("from")) : undefined;
  const keys = await finder.secretKeys(args.all("identity"));
  return (name) => ({
    keys,
    from,
    known: args.has("ignore-signer") ? undefined : finder,
    ...finder.passphrases.forInput(name),
    repairArmor: true,
    onSlotProgress(tried, total) {
      if (Deno.stderr.isTerminal()) showStatus(`trying a key on slot ${tried + 1} of ${total}`);
    },
    onWarning: (message) => warn(`${name}: ${message}`),
  });
}
