// From the flags of decrypt and convert to the library's options.

import type { DecryptOptions } from "../schemes/options.ts";
import type { Args } from "./args.ts";
import type { KeyFinder } from "./key_finder.ts";
import { warn } from "./messages.ts";

/** Gives the options for each file by its name. A passphrase is asked once for all of them. */
export async function planOpening(
  args: Args,
  finder: KeyFinder,
): Promise<(name: string) => DecryptOptions> {
  args.exclude("ignore-signer", "from");
  const from = args.has("from") ? await finder.publicKeys(args.all("from")) : undefined;
  const keys = await finder.secretKeys(args.all("identity"));
  const { passphrases } = finder;
  let passphrase: Promise<string> | undefined;
  return (name) => ({
    keys,
    from,
    known: args.has("ignore-signer") ? undefined : finder,
    passphrase: () => passphrase ??= passphrases.existing(name),
    maxWorkFactor: passphrases.maxWorkFactor,
    repairArmor: true,
    onWarning: (message) => warn(`${name}: ${message}`),
  });
}
