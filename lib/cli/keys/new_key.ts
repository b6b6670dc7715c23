// What the commands that make a key share.

import type { Entry } from "../../keyring/entry.ts";
import type { SecretKeyOptions } from "../../keyring/keyring.ts";
import type { MasterKey } from "../../keys/master_key.ts";
import type { PublicKey } from "../../keys/public_key.ts";
import { warnOfOddAddress } from "../args/expiry.ts";
import type { Context } from "../context.ts";
import { warnOfTakenName } from "../ui/names.ts";
import { keyringOf, storeOf } from "./keyring.ts";

interface Given {
  one(flag: "name" | "email"): string | undefined;
}

/** In a script, nothing is asked and the answer is empty. */
export async function askIfInteractive(context: Context, question: string): Promise<string> {
  return context.stdin.isTerminal() && context.canAsk() ? await context.ask(question) : "";
}

export async function askOwner(
  context: Context,
  args: Given,
): Promise<{ name: string; email: string }> {
  const name = args.one("name") ?? await askIfInteractive(context, "Name (optional): ");
  const email = args.one("email") ?? await askIfInteractive(context, "Email address (optional): ");
  warnOfOddAddress(context, email);
  return { name, email };
}

export function spareRevocation(key: MasterKey, { validation }: PublicKey): Promise<string> {
  return key.revoke({ name: validation?.name, email: validation?.email, reason: "unspecified" });
}

/** Stores the key, with a revocation certificate in case the key is lost later. */
export async function addToKeyring(
  context: Context,
  key: MasterKey,
  options: SecretKeyOptions & { readonly publicKey: PublicKey },
): Promise<Entry> {
  const keyring = keyringOf(context), store = storeOf(context);
  const spare = await spareRevocation(key, options.publicKey);
  await store.locked(() => store.write("spare", key.publicKey.fingerprint, spare));
  const entry = await keyring.addSecretKey(key, options);
  warnOfTakenName(context, entry);
  return entry;
}
