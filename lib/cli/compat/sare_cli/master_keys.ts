// SARE names a key by its master key id, which comes from the secret seed. So that a protected key
// can be found by it without the passphrase, the id is kept as the key's name in the keyring.

import { hasCode, PqsealError } from "../../../../formats/base/error.ts";
import { quote, showDate } from "../../../../formats/base/text.ts";
import { statOf } from "../../../fs/paths.ts";
import type { Entry } from "../../../keyring/entry.ts";
import { findEntry } from "../../../keyring/naming.ts";
import { MasterKey } from "../../../keys/master_key.ts";
import { statusOf } from "../../../keys/trust.ts";
import { masterKeyId } from "../../../schemes/sare/keys.ts";
import { Args } from "../../args/args.ts";
import { parseExpiry } from "../../args/expiry.ts";
import { isStandard, print } from "../../files/io.ts";
import type { KeyFinder } from "../../keys/key_finder.ts";
import { addToKeyring, askIfInteractive, askOwner } from "../../keys/new_key.ts";
import { Failure, UsageError } from "../../ui/failure.ts";
import { say } from "../../ui/messages.ts";
import { describeEntry } from "../../ui/names.ts";
import { finderFor, type SareArgs } from "./flags.ts";

const ID = /^[0-9A-F]{34}$/i;
const HOW_LONG = "Valid for (30d, 6m, 2y; optional): ";
const NONE = "there is no SARE key in the keyring; make one with `pqseal sare-cli masterkey " +
  "generate`, or bring yours with `pqseal key import ~/.sare`";

export async function sareKeys(finder: KeyFinder): Promise<Entry[]> {
  return (await finder.keyring.list()).filter(({ own, format }) => own && format === "sare");
}

/** The fingerprint of the SARE key that `id` means, or else of the default or only one. */
export async function fingerprintOf(
  args: SareArgs,
  id: string | undefined,
  finder?: KeyFinder,
): Promise<string> {
  // A pipe can be read only once, and the command that follows will want it.
  const piped = !finder &&
    args.all("passphrase-file").some((path) => isStandard(path) || statOf(path)?.isFile === false);
  finder ??= finderFor(piped ? new Args([]) : args);
  const entries = await sareKeys(finder);
  if (entries.length === 0) throw new Failure(NONE);
  if (id === undefined) {
    const chosen = (await finder.keyring.defaultKey())?.fingerprint;
    const entry = entries.find(({ fingerprint }) => entries.length === 1 || fingerprint === chosen);
    if (entry) return entry.fingerprint;
    throw new UsageError("the keyring has several SARE keys; name one by its master key id");
  }
  const entry = findEntry(entries, id) ??
    (ID.test(id) ? await searchFor(id.toUpperCase(), entries, finder) : undefined);
  if (entry) return entry.fingerprint;
  throw new PqsealError("no-key", `the keyring has no SARE key called ${quote(id)}`);
}

export async function generate(args: SareArgs): Promise<void> {
  args.exclude("unencrypted-keyfiles", "passphrase-file");
  args.exclude("no-validation-cert", "name", "email", "expires");
  const finder = finderFor(args);
  await finder.keyring.list();
  const terms = args.has("no-validation-cert") ? undefined : {
    ...await askOwner(args),
    expires: parseExpiry(args.one("expires") ?? (await askIfInteractive(HOW_LONG) || undefined)),
  };
  const passphrase = args.has("unencrypted-keyfiles")
    ? undefined
    : await finder.passphrases.fresh("the key", {
      orElse: "; --unencrypted-keyfiles leaves the key unprotected",
    });

  const key = await MasterKey.generate({ suite: "sare" });
  const publicKey = terms
    ? await key.publicKey.withCertificates(await key.certify(terms))
    : key.publicKey;
  const entry = await addToKeyring(finder, key, { passphrase, publicKey, alias: masterKeyId(key) });
  await print(await describe(entry, finder));
  say(`To give it to others: pqseal key public ${entry.fingerprint.slice(0, 16)}`);
}

export async function listKeys(args: SareArgs): Promise<void> {
  const finder = finderFor(args), entries = await sareKeys(finder);
  if (entries.length === 0) say(NONE);
  for (const entry of entries) await print(await describe(entry, finder));
}

async function describe(entry: Entry, finder: KeyFinder): Promise<string[]> {
  const key = await finder.keyring.publicKey(entry.fingerprint), expires = key.validation?.expires;
  const id = await idOf(entry, finder) ?? "(hidden by the passphrase; the public key id serves)";
  const until = expires ? `, expiry ${showDate(expires)}` : "";
  return [
    `Master Key ID: ${id}`,
    `  Public Key ID: ${entry.fingerprint}`,
    `  ${describeEntry({ ...entry, alias: undefined })}: ${statusOf(key)}${until}`,
  ];
}

/** The id, if it shows without a passphrase. */
async function idOf(entry: Entry, finder: KeyFinder): Promise<string | undefined> {
  if (ID.test(entry.alias ?? "")) return entry.alias;
  try {
    return masterKeyId(await finder.keyring.secretKey(entry.fingerprint));
  } catch (error) {
    if (!hasCode(error, "wrong-passphrase")) throw error;
  }
}

/** Looks among the keys that came into the keyring without their id, unlocking them if need be. */
async function searchFor(
  id: string,
  entries: readonly Entry[],
  finder: KeyFinder,
): Promise<Entry | undefined> {
  const locked: Entry[] = [];
  for (const entry of entries) {
    const found = await idOf(entry, finder);
    if (found === id) return entry;
    if (!found) locked.push(entry);
  }
  let failure: unknown;
  for (const entry of locked) {
    try {
      const { secret, publicKey } = await (await finder.ownKey(entry.fingerprint)).open();
      const alias = masterKeyId(secret);
      if (!entry.alias) await finder.keyring.addRecipient(publicKey, { alias });
      if (alias === id) return entry;
    } catch (error) {
      if (!hasCode(error, "wrong-passphrase")) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
}
