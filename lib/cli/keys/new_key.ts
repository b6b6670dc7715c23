// What the commands that make a key share.

import type { Entry } from "../../keyring/entry.ts";
import type { SecretKeyOptions } from "../../keyring/keyring.ts";
import type { MasterKey } from "../../keys/master_key.ts";
import type { PublicKey } from "../../keys/public_key.ts";
import { warnOfOddAddress } from "../args/expiry.ts";
import { warnOfTakenName } from "../ui/names.ts";
import { ask, canAsk } from "../ui/terminal.ts";
import type { KeyFinder } from "./key_finder.ts";

interface Given {
  one(flag: "name" | "email"): string | undefined;
}

/** In a script, nothing is asked and the answer is empty. */
export async function askIfInteractive(question: string): Promise<string> {
  return Deno.stdin.isTerminal() && canAsk() ? await ask(question) : "";
}

export async function askOwner(args: Given): Promise<{ name: string; email: string }> {
  const name = args.one("name") ?? await askIfInteractive("Name (optional): ");
  const email = args.one("email") ?? await askIfInteractive("Email address (optional): ");
  warnOfOddAddress(email);
  return { name, email };
}

export function spareRevocation(key: MasterKey, { validation }: PublicKey): Promise<string> {
  return key.revoke({ name: validation?.name, email: validation?.email, reason: "unspecified" });
}

/** Stores the key, with a revocation certificate put by. */
export async function addToKeyring(
  { keyring, store }: KeyFinder,
  key: MasterKey,
  options: SecretKeyOptions & { readonly publicKey: PublicKey },
): Promise<Entry> {
  const spare = await spareRevocation(key, options.publicKey);
  await store.locked(() => store.write("spare", key.publicKey.fingerprint, spare));
  const entry = await keyring.addSecretKey(key, options);
  warnOfTakenName(entry);
  return entry;
}
