import type { Entry } from "../../keyring/entry.ts";
import { statusOf } from "../../keys/trust.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { inputName } from "../files/io.ts";
import { isRecipientText, refuseKeyAsFile } from "../keys/key_name.ts";
import { keyringOf } from "../keys/keyring.ts";
import { findPublicKeys, publicKeysIn } from "../keys/public_keys.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import {
  describeEntry,
  listEntries,
  warnIfClassical,
  warnOfSharedSubkey,
  warnOfTakenName,
} from "../ui/names.ts";

export async function add(args: Args, context: Context): Promise<void> {
  const [path] = args.operands;
  if (!isRecipientText(path)) refuseKeyAsFile(path);
  const keys =
    await (isRecipientText(path) ? findPublicKeys(context, [path]) : publicKeysIn(context, path));
  const options = { alias: args.one("as"), comment: args.one("comment") };
  if (options.alias !== undefined && keys.length > 1) {
    throw new Failure(`--as names one key, and ${inputName(path)} holds ${keys.length}`);
  }
  for (const key of keys) {
    const entry = await prefixErrors(
      "cannot add the key",
      () => keyringOf(context).addRecipient(key, options),
    );
    sayAdded(context, entry);
    warnIfClassical(context, key);
    await warnOfSharedSubkey(context, key);
    if (statusOf(key) !== "valid") {
      context.warn(`the key is ${statusOf(key)}; nothing can be encrypted to it`);
    }
  }
  context.say("A name is only the key's own claim. Check the fingerprint with its owner.");
}

export function sayAdded(context: Context, entry: Entry): void {
  context.say(`added ${describeEntry(entry)}`);
  context.say(`  fingerprint: ${entry.fingerprint}`);
  warnOfTakenName(context, entry);
}

export async function list(args: Args, context: Context): Promise<void> {
  await listEntries(context, {
    own: false,
    json: args.has("json"),
    none: "There are no recipients yet. Add one with `pqseal recipient add FILE`.",
  });
}

export async function remove(args: Args, context: Context): Promise<void> {
  context.say(
    `removed ${describeEntry(await keyringOf(context).removeRecipient(args.operands[0]))}`,
  );
}
