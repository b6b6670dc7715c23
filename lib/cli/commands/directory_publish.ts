import { quote } from "../../../formats/base/text.ts";
import { revokedKeys } from "../../keyring/stored_keys.ts";
import { mergeKeys, PublicKey } from "../../keys/public_key.ts";
import { statusOf } from "../../keys/trust.ts";
import { parsePublicKeys } from "../../ops/key_files.ts";
import { Files } from "../../services/directory/files.ts";
import { publishKey, storedKey } from "../../services/directory/folder.ts";
import {
  addressPathOf,
  checkDate,
  withoutCertificates,
  withRevocationOf,
} from "../../services/directory/key_text.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { inputName, readSmall } from "../files/io.ts";
import { entryUnlessFile, isRecipientText } from "../keys/key_name.ts";
import { keyringEntries, keyringOf, storeOf, withKeyringCertificates } from "../keys/keyring.ts";
import { findPublicKeys, publicKeysIn } from "../keys/public_keys.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { describeEntry, describeKey } from "../ui/names.ts";

interface Given {
  readonly key: PublicKey;
  readonly inFile?: boolean;
}

export async function publish(args: Args, context: Context): Promise<number> {
  const [site, ...names] = args.operands;
  if (site === "") throw new UsageError("the folder's name is empty");
  const keys = names.length > 0 ? await namedKeys(context, names) : await ownKeys(context);
  const files = new Files(site);
  await prefixErrors(`cannot write to ${site}`, () => files.tidy());
  let failed = false;
  for (const given of keys) {
    let key = mergeKeys(given.key, await withKeyringCertificates(context, given.key));
    const label = await describeKey(context, key);
    if (!await isVouchedFor(context, key, given)) {
      if (!key.revocation) {
        context.complain(
          new Failure(
            `cannot publish ${label}: its newest certificate names ` +
              `${quote(key.validation!.email)}, which it does not answer to in the keyring; ` +
              "if that address is its own, publish a file with that certificate",
          ),
        );
        failed = true;
        continue;
      }
      key = await withRevocationOf(await withoutCertificates(key), key);
    }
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
  return failed ? 1 : 0;
}

/** The keys that `names` stand for. Those from files have only the files' own certificates. */
async function namedKeys(context: Context, names: readonly string[]): Promise<Given[]> {
  const given: Given[] = [];
  for (const who of names) {
    const inFile = !isRecipientText(who) &&
      !await entryUnlessFile(context, who, false, (path) => publicKeysIn(context, path));
    const keys = inFile
      ? await prefixErrors(
        `cannot use ${inputName(who)}`,
        async () => parsePublicKeys(await readSmall(context, who, "a public key")),
      )
      : await findPublicKeys(context, [who]);
    for (const key of keys) {
      if (!(key instanceof PublicKey)) {
        throw new Failure(
          `the ${key.format} key ${key.fingerprint.slice(0, 16)} can have no certificates, ` +
            "and so has no place in a directory",
        );
      }
      given.push({ key, inFile });
    }
  }
  return given;
}

/**
 * Whether the user gave the key its address, in a file or in the keyring. A certificate that came
 * from a directory may be anyone's upload, and must not reach `address/` by way of the keyring.
 */
async function isVouchedFor(context: Context, key: PublicKey, given: Given): Promise<boolean> {
  const address = addressPathOf(key);
  if (!address || (given.inFile && address === addressPathOf(given.key))) return true;
  return (await keyringEntries(context)).some(({ fingerprint, answersTo }) =>
    fingerprint === key.fingerprint && answersTo.includes(key.validation!.email)
  );
}

async function ownKeys(context: Context): Promise<Given[]> {
  const keys: Given[] = [];
  for (const entry of (await keyringEntries(context)).filter(({ own }) => own)) {
    const key = await keyringOf(context).publicKey(entry.fingerprint);
    if (key instanceof PublicKey) keys.push({ key });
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
