// The `key` commands that look after keys which exist.

import { decodeText, showDate } from "../../../formats/base/text.ts";
import { fileIdOf, statOf } from "../../fs/paths.ts";
import { entryOf } from "../../keyring/keyring.ts";
import { rebuildIndex } from "../../keyring/rebuild.ts";
import type { Validation } from "../../keys/certificate.ts";
import { mergeKeys } from "../../keys/public_key.ts";
import type { Args } from "../args/args.ts";
import { parseExpiry, successorOf } from "../args/expiry.ts";
import type { Context } from "../context.ts";
import { type Destination, isStandard, writeOutput } from "../files/io.ts";
import { keyringEntries, keyringOf, storeOf } from "../keys/keyring.ts";
import { asMasterKey, keysBeside } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { describeEntry, listEntries, warnIfClassical } from "../ui/names.ts";

export async function list(args: Args, context: Context): Promise<void> {
  await listEntries(context, {
    own: true,
    json: args.has("json"),
    none: "You have no key yet. Make one with `pqseal key generate`.",
  });
}

export async function setDefault(args: Args, context: Context): Promise<void> {
  const keyring = keyringOf(context), store = storeOf(context);
  const index = await store.update((index) => ({
    ...index,
    default: entryOf(index, args.operands[0], true).fingerprint,
  }));
  context.say(`the default key is now ${describeEntry(entryOf(index, index.default!))}`);
  warnIfClassical(context, await keyring.publicKey(index.default!));
}

export async function remove(args: Args, context: Context): Promise<void> {
  const keyring = keyringOf(context);
  const entry = entryOf({ entries: await keyring.list() }, args.operands[0], true);
  const key = `the secret key ${describeEntry(entry)}`;
  if (!args.has("yes")) {
    if (!context.canAsk()) {
      throw new Failure(`removing ${key} cannot be undone; confirm it with --yes`);
    }
    context.warn("without a backup, nothing that is encrypted only to this key can ever be opened");
    if (!/^y(es)?$/i.test(await context.ask(`Remove ${key}? [y/N] `))) {
      throw new Failure("nothing was removed");
    }
  }
  await keyring.removeSecretKey(entry.fingerprint);
  context.say(`removed ${key}`);
}

export async function rebuild(_args: Args, context: Context): Promise<void> {
  const keyring = keyringOf(context), store = storeOf(context);
  for (const note of await rebuildIndex(store)) context.warn(note);
  context.say(
    `rebuilt the index of ${keyring.path}; keys listed: ${(await keyring.list()).length}`,
  );
}

export async function passphrase(args: Args, context: Context): Promise<void> {
  args.exclude("no-passphrase", "new-passphrase-file");
  const key = await findOwnKey(context, args.operands.at(0));
  const file = key.path === undefined ? undefined : inPlace(key.path);
  if (file && decodeText(key.file).split("-----BEGIN ").length > 2) {
    throw new Failure(
      `${key.label} holds more than one key or certificate, and the rest would be lost`,
    );
  }
  const { secret } = await key.open();
  const passphrase = args.has("no-passphrase")
    ? undefined
    : await context.passphrases.fresh(key.label, {
      distinct: key.locked,
      orElse: "; --no-passphrase removes the protection",
    });
  await prefixErrors(`cannot write ${key.label}`, async () => {
    if (file) {
      await writeOutput(context, { ...file, secret: true }, await secret.export({ passphrase }));
    } else await keyringOf(context).addSecretKey(secret, { passphrase });
  });
  context.say(`${key.label} now has ${passphrase === undefined ? "no" : "the new"} passphrase`);
}

export async function renew(args: Args, context: Context): Promise<void> {
  const wanted = parseExpiry(args.one("expires"));
  const key = await findOwnKey(context, args.operands.at(0));
  const { secret, publicKey } = await key.open();
  const master = asMasterKey(secret, "certificates"), old = publicKey.validation;
  if (publicKey.revocation) {
    throw new Failure(`${key.label} is revoked, and stays so; make a new key`);
  }
  const expires = args.has("expires") ? wanted : sameLifetime(old);
  const renewed = await master.publicKey.withCertificates(
    await master.certify({ ...successorOf(context, old, args), expires }),
  );
  if (mergeKeys(publicKey, renewed).validation !== renewed.validation) {
    throw new Failure(
      "SARE's certificates have no date, so only one that expires later can replace one",
    );
  }
  if (key.path !== undefined) {
    const destination = await besideKey(context, key.path, renewed.fingerprint);
    await writeOutput(context, destination, renewed.export());
  }
  const entries = await keyringEntries(context).catch(() => []);
  const listed = key.path === undefined ||
    entries.some((e) => e.fingerprint === renewed.fingerprint);
  if (listed) await keyringOf(context).addRecipient(renewed);
  context.say(
    `renewed ${key.label}; it ${expires ? `expires on ${showDate(expires)}` : "never expires"}`,
  );
  context.say("Give others the public key again, so that they get the new certificate.");
}

function sameLifetime(old?: Validation): Date | undefined {
  // A key that was restored or imported alone may have a certificate elsewhere.
  if (!old) {
    throw new Failure(
      "the key has no certificate here to renew; `recipient add` its public key file first, " +
        "or give --expires and any --name and --email",
    );
  }
  if (!old.expires) return undefined;
  if (old.created && old.created < old.expires) {
    return new Date(Date.now() + (old.expires.getTime() - old.created.getTime()));
  }
  throw new Failure("say how long the key is to last, with --expires");
}

/** FILE.pub, unless that holds something other than the public key of FILE. */
async function besideKey(
  context: Context,
  path: string,
  fingerprint: string,
): Promise<Destination> {
  if (isStandard(path)) return { path: "-" };
  const destination = { ...inPlace(`${path}.pub`), derived: true },
    keys = await keysBeside(context, path);
  if (!destination.replaces || (keys.length === 1 && keys[0].fingerprint === fingerprint)) {
    return destination;
  }
  throw new Failure(`${path}.pub holds something other than this key; move it away first`);
}

/** Lets a key's own file be rewritten. */
function inPlace(path: string): Destination {
  const info = isStandard(path) ? undefined : statOf(path);
  if (isStandard(path) || info?.isFile === false) {
    throw new Failure("the key is not in a file that can be rewritten");
  }
  return { path, force: true, replaces: info && fileIdOf(path, info) };
}
