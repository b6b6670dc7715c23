// Takes in, and tells of, what a key directory knows about a key in the keyring.

import { quote, showDate } from "../../../formats/base/text.ts";
import { updateKnown } from "../../keyring/fetched.ts";
import { storedKey } from "../../keyring/stored_keys.ts";
import type { PublicKey } from "../../keys/public_key.ts";
import type { Context } from "../context.ts";
import { storeOf } from "../keys/keyring.ts";
import { describeKey, warnOfSharedSubkey } from "../ui/names.ts";

/** Whether `found` had a revocation or a newer certificate. An unknown key is left out. */
export async function takeNews(context: Context, found: PublicKey, from: string): Promise<boolean> {
  if (!context.keyringFolder()) return false;
  const store = storeOf(context), { fingerprint } = found;
  const before = await storedKey(store, fingerprint);
  if (!before) return false;
  const label = await describeKey(context, before);
  if (!await updateKnown(store, found)) return false;
  if (found.revocation) {
    context.warn(`the key ${label} is revoked (reason: ${found.revocation.reason}), says ${from}`);
    await warnOfSharedSubkey(context, found);
    return true;
  }
  const { name, email, expires } = found.validation!;
  const end = expires ? `its expiry is ${showDate(expires)}` : "it never expires";
  context.say(`the key ${label} has a newer certificate from ${from}; ${end}`);
  const known = [before.validation?.name, before.validation?.email];
  const fresh = [name, email].filter((claim) => claim && !known.includes(claim));
  if (fresh.length > 0) {
    context.warn(
      `the key ${label} now calls itself ${fresh.map(quote).join(" and ")}; to let it answer to ` +
        `that, run \`pqseal recipient fetch ${fingerprint} --directory ${from}\``,
    );
  }
  return true;
}
