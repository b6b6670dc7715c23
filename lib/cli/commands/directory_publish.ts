import { quote } from "../../../formats/base/text.ts";
import { revokedKeys } from "../../keyring/stored_keys.ts";
import { PublicKey } from "../../keys/public_key.ts";
import { statusOf } from "../../keys/trust.ts";
import { Files } from "../../services/directory/files.ts";
import { publishKey, storedKey } from "../../services/directory/folder.ts";
import { addressPathOf, checkDate } from "../../services/directory/key_text.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { keyringEntries, keyringOf, storeOf } from "../keys/keyring.ts";
import { findPublicKeys } from "../keys/public_keys.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { describeEntry, describeKey } from "../ui/names.ts";

export async function publish(args: Args, context: Context): Promise<void> {
  const [site, ...names] = args.operands;
  if (site === "") throw new UsageError("the folder's name is empty");
  const keys = names.length > 0 ? await namedKeys(context, names) : await ownKeys(context);
  const files = new Files(site);
  await prefixErrors(`cannot write to ${site}`, () => files.tidy());
  for (const key of keys) {
    const label = await describeKey(context, key);
    const { listed, stored } = await prefixErrors(
      `cannot publish ${label}`,
      () => publishKey(files, checkDate(key)),
    );
    const status = statusOf(listed), address = addressPathOf(listed);
    const place = address ? `under ${quote(listed.validation!.email)}` : "by fingerprint only";
    context.say(`published ${label} ${place}${status === "valid" ? "" : `, as ${status}`}`);
    if (listed.revocation && !key.revocation) {
      context.warn(`the folder has a revocation for ${label}, which stays`);
    } else if (!address) {
      context.hint("a key is found by address once `pqseal key renew --email` gives it one");
    } else if (addressPathOf(stored) !== address) {
      context.warn(`${label} was uploaded with a newer certificate, which lacks that address`);
    }
  }
  await warnOfUnpublishedRevocations(context, files);
  context.say(`Serve ${site} as the root of an HTTPS site, with its hidden folder .well-known.`);
}

async function namedKeys(context: Context, names: readonly string[]): Promise<PublicKey[]> {
  return (await findPublicKeys(context, names)).map((key) => {
    if (key instanceof PublicKey) return key;
    throw new Failure(
      `the ${key.format} key ${key.fingerprint.slice(0, 16)} can have no certificates, ` +
        "and so has no place in a directory",
    );
  });
}

async function ownKeys(context: Context): Promise<PublicKey[]> {
  const keys: PublicKey[] = [];
  for (const entry of (await keyringEntries(context)).filter(({ own }) => own)) {
    const key = await keyringOf(context).publicKey(entry.fingerprint);
    if (key instanceof PublicKey) keys.push(key);
    else context.say(`left out ${describeEntry(entry)}: ${entry.format} keys have no certificates`);
  }
  if (keys.length > 0) return keys;
  throw new Failure(
    "you have no key to publish; make one with `pqseal key generate`, or name others' keys",
  );
}

async function warnOfUnpublishedRevocations(context: Context, files: Files): Promise<void> {
  for (const key of context.keyringFolder() ? await revokedKeys(storeOf(context)) : []) {
    const published = key instanceof PublicKey && await storedKey(files, key.fingerprint);
    if (!published || published.revocation) continue;
    context.warn(
      `${await describeKey(context, key)} is revoked in the keyring, but not in the folder; ` +
        `publish it too, as ${files.pathOf(`key/${key.fingerprint}`)}`,
    );
  }
}
