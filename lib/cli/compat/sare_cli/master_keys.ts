// SARE names a key by its master key id, which comes from the secret seed. So that a protected key
// can be found by it without the passphrase, the id is kept as the key's name in the keyring.

import { hasCode, PqsealError } from "../../../../formats/base/error.ts";
import { quote, showDate } from "../../../../formats/base/text.ts";
import type { Entry } from "../../../keyring/entry.ts";
import { findEntry } from "../../../keyring/naming.ts";
import { MasterKey } from "../../../keys/master_key.ts";
import { statusOf } from "../../../keys/trust.ts";
import { masterKeyId } from "../../../schemes/sare/keys.ts";
import { parseExpiry } from "../../args/expiry.ts";
import type { Context } from "../../context.ts";
import { keyringOf } from "../../keys/keyring.ts";
import { addToKeyring, askIfInteractive, askOwner } from "../../keys/new_key.ts";
import { findOwnKey } from "../../keys/secret_keys.ts";
import { Failure, UsageError } from "../../ui/failure.ts";
import { describeEntry } from "../../ui/names.ts";
import { print } from "../../ui/print.ts";
import type { SareArgs } from "./flags.ts";

const ID = /^[0-9A-F]{34}$/i;
const HOW_LONG = "Valid for (30d, 6m, 2y; optional): ";
const NONE = "there is no SARE key in the keyring; make one with `pqseal sare-cli masterkey " +
  "generate`, or bring yours with `pqseal key import ~/.sare`";

export async function sareKeys(context: Context): Promise<Entry[]> {
  return (await keyringOf(context).list()).filter(({ own, format }) => own && format === "sare");
}

/** The fingerprint of the SARE key that `id` means, or else of the default or only one. */
export async function fingerprintOf(context: Context, id: string | undefined): Promise<string> {
  const entries = await sareKeys(context);
  if (entries.length === 0) throw new Failure(NONE);
  if (id === undefined) {
    const chosen = (await keyringOf(context).defaultKey())?.fingerprint;
    const entry = entries.find(({ fingerprint }) => entries.length === 1 || fingerprint === chosen);
    if (entry) return entry.fingerprint;
    throw new UsageError("the keyring has several SARE keys; name one by its master key id");
  }
  const entry = findEntry(entries, id) ??
    (ID.test(id) ? await searchFor(context, id.toUpperCase(), entries) : undefined);
  if (entry) return entry.fingerprint;
  throw new PqsealError("no-key", `the keyring has no SARE key called ${quote(id)}`);
}

export async function generate(args: SareArgs, context: Context): Promise<void> {
  args.exclude("unencrypted-keyfiles", "passphrase-file");
  args.exclude("no-validation-cert", "name", "email", "expires");
  await keyringOf(context).list();
  const terms = args.has("no-validation-cert") ? undefined : {
    ...await askOwner(context, args),
    expires: parseExpiry(
      args.one("expires") ?? (await askIfInteractive(context, HOW_LONG) || undefined),
    ),
  };
  const passphrase = args.has("unencrypted-keyfiles")
    ? undefined
    : await context.passphrases.fresh("the key", {
      orElse: "; --unencrypted-keyfiles leaves the key unprotected",
    });

  const key = await MasterKey.generate({ suite: "sare" });
  const publicKey = terms
    ? await key.publicKey.withCertificates(await key.certify(terms))
    : key.publicKey;
  const entry = await addToKeyring(context, key, {
    passphrase,
    publicKey,
    alias: masterKeyId(key),
  });
  await print(context, await describe(context, entry));
  context.say(`To give it to others: pqseal key public ${entry.fingerprint.slice(0, 16)}`);
}

export async function listKeys(_args: SareArgs, context: Context): Promise<void> {
  const entries = await sareKeys(context);
  if (entries.length === 0) context.say(NONE);
  for (const entry of entries) await print(context, await describe(context, entry));
}

async function describe(context: Context, entry: Entry): Promise<string[]> {
  const key = await keyringOf(context).publicKey(entry.fingerprint),
    expires = key.validation?.expires;
  const id = await idOf(context, entry) ?? "(hidden by the passphrase; the public key id serves)";
  const until = expires ? `, expiry ${showDate(expires)}` : "";
  return [
    `Master Key ID: ${id}`,
    `  Public Key ID: ${entry.fingerprint}`,
    `  ${describeEntry({ ...entry, alias: undefined })}: ${statusOf(key)}${until}`,
  ];
}

/** The id, if it shows without a passphrase. */
async function idOf(context: Context, entry: Entry): Promise<string | undefined> {
  if (ID.test(entry.alias ?? "")) return entry.alias;
  try {
    return masterKeyId(await keyringOf(context).secretKey(entry.fingerprint));
  } catch (error) {
    if (!hasCode(error, "wrong-passphrase")) throw error;
  }
}

/** Looks among the keys that came into the keyring without their id, unlocking them if need be. */
async function searchFor(
  context: Context,
  id: string,
  entries: readonly Entry[],
): Promise<Entry | undefined> {
  const locked: Entry[] = [];
  for (const entry of entries) {
    const found = await idOf(context, entry);
    if (found === id) return entry;
    if (!found) locked.push(entry);
  }
  let failure: unknown;
  for (const entry of locked) {
    try {
      const { secret, publicKey } = await (await findOwnKey(context, entry.fingerprint)).open();
      const alias = masterKeyId(secret);
      if (!entry.alias) await keyringOf(context).addRecipient(publicKey, { alias });
      if (alias === id) return entry;
    } catch (error) {
      if (!hasCode(error, "wrong-passphrase")) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
}
