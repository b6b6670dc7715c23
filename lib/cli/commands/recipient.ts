import type { Entry } from "../../keyring/entry.ts";
import { statusOf } from "../../keys/trust.ts";
import type { Args } from "../args/args.ts";
import { inputName } from "../files/io.ts";
import { isRecipientText, KeyFinder } from "../keys/key_finder.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { say, warn } from "../ui/messages.ts";
import {
  describeEntry,
  listEntries,
  warnIfClassical,
  warnOfSharedSubkey,
  warnOfTakenName,
} from "../ui/names.ts";

export async function add(args: Args): Promise<void> {
  const [path] = args.operands, finder = new KeyFinder(args);
  const keys =
    await (isRecipientText(path) ? finder.publicKeys([path]) : finder.publicKeysIn(path));
  const options = { alias: args.one("as"), comment: args.one("comment") };
  if (options.alias !== undefined && keys.length > 1) {
    throw new Failure(`--as names one key, and ${inputName(path)} holds ${keys.length}`);
  }
  for (const key of keys) {
    const entry = await prefixErrors(
      "cannot add the key",
      () => finder.keyring.addRecipient(key, options),
    );
    sayAdded(entry);
    warnIfClassical(key);
    await warnOfSharedSubkey(key, finder);
    if (statusOf(key) !== "valid") {
      warn(`the key is ${statusOf(key)}; nothing can be encrypted to it`);
    }
  }
  say("A name is only the key's own claim. Check the fingerprint with its owner.");
}

export function sayAdded(entry: Entry): void {
  say(`added ${describeEntry(entry)}`);
  say(`  fingerprint: ${entry.fingerprint}`);
  warnOfTakenName(entry);
}

export async function list(args: Args): Promise<void> {
  await listEntries(new KeyFinder(args).store, {
    own: false,
    json: args.has("json"),
    none: "There are no recipients yet. Add one with `pqseal recipient add FILE`.",
  });
}

export async function remove(args: Args): Promise<void> {
  say(
    `removed ${describeEntry(await new KeyFinder(args).keyring.removeRecipient(args.operands[0]))}`,
  );
}
