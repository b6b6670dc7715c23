// From the flags of encrypt and convert to the library's options.

import { KIB } from "../../../formats/base/bytes.ts";
import type { Format } from "../../../formats/base/magic.ts";
import { checkChunkSize, type Cipher } from "../../../formats/pqseal/header.ts";
import { folderOf, statOf } from "../../fs/paths.ts";
import { findEntry } from "../../keyring/naming.ts";
import { type AnyPublicKey, isPluginKey } from "../../keys/key.ts";
import { checkFeature, checkOptions } from "../../ops/encrypt.ts";
import { readKeyList } from "../../ops/key_files.ts";
import type { EncryptOptions } from "../../schemes/options.ts";
import type { FormatRow } from "../../schemes/table.ts";
import type { BatchOptions } from "../../slots/passphrase_batch.ts";
import { type Args, parseSize } from "../args/args.ts";
import type { Context } from "../context.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { asUsage, prefixErrors, UsageError } from "../ui/failure.ts";
import { describeKey } from "../ui/names.ts";
import type { OwnKey } from "./cache.ts";
import { keyringEntries } from "./keyring.ts";
import { checkReadable, signerOf } from "./own_key.ts";
import { findPublicKeys } from "./public_keys.ts";
import { recipientsInList } from "./recipient_list.ts";
import { requiresPostQuantum } from "./require_pq.ts";
import { findOwnKey } from "./secret_keys.ts";

const LARGEST_KEY_FILE = 256 * KIB;

/** The recipients, signer and format that the flags choose. No passphrase has been asked for yet. */
export interface Encryption {
  readonly row: FormatRow;
  readonly options: Omit<EncryptOptions, "to"> & { readonly to?: readonly AnyPublicKey[] };
  readonly signingKey?: OwnKey;
}

/** `signing` names the key to sign with, or is `true` for the default one. */
export async function resolveEncryption(
  context: Context,
  args: Args,
  signing: string | boolean,
): Promise<Encryption> {
  args.exclude("passphrase", "recipient", "recipients-file");
  const size = args.one("chunk-size");
  const settings = {
    format: args.one("format") as Format | undefined,
    armor: args.has("armor"),
    anonymous: args.has("anonymous"),
    pad: args.has("pad"),
    requirePostQuantum: requiresPostQuantum(context, args),
    comment: args.one("comment"),
    cipher: args.one("cipher") as Cipher | undefined,
    chunkSize: size === undefined
      ? undefined
      : asUsage(() => checkChunkSize(parseSize(size, "--chunk-size"))),
    onWarning: warnOnce(context),
  };
  // Unless a recipient is a plugin's, this gives up the permission to start programs.
  const programs = context.needPrograms();
  const to = args.has("passphrase") ? undefined : await recipients(context, args);
  programs[Symbol.dispose]();
  // This reads inputs, so it must come after that.
  await refuseStrayKeys(context, args);
  const row = await prefixErrors("cannot encrypt", () => {
    // The real passphrase is asked for later; a placeholder lets the other options be checked now.
    const row = checkOptions({ ...settings, to, passphrase: to ? undefined : "-" });
    if (signing) checkFeature(row, "signer");
    return row;
  });
  warnOfMisleadingName(context, args.one("output"), row.name, settings.armor);
  const signingKey = signing
    ? await findOwnKey(context, signing === true ? undefined : signing)
    : undefined;
  return { row, options: { ...settings, to }, signingKey };
}

/** Asks for the passphrases that are needed. `summary` reads ", for Bob, signed by Alice". */
export async function unlockEncryption(
  context: Context,
  { options, signingKey }: Encryption,
): Promise<{ options: EncryptOptions & BatchOptions; summary: string }> {
  const { to } = options, count = new Set(to?.map((key) => key.fingerprint)).size;
  let summary = to
    ? `, for ${count === 1 ? await describeKey(context, to[0]) : `${count} recipients`}`
    : "";
  const signer = signingKey && await signerOf(context, signingKey);
  if (signer) summary += `, signed by ${await describeKey(context, signer.publicKey)}`;
  const passphrase = to ? undefined : await context.passphrases.forOutput();
  const batch = { opened: new Map() };
  return { options: { ...options, passphrase, signer: signer?.secret, batch }, summary };
}

export function namesRecipients(args: Args): boolean {
  return args.has("recipient") || args.has("recipients-file") || args.has("passphrase");
}

/** Says each warning once, however many files bring it up. */
export function warnOnce(context: Context): (message: string) => void {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) context.warn(message);
    said.add(message);
  };
}

export async function recipients(context: Context, args: Args): Promise<AnyPublicKey[]> {
  if (!namesRecipients(args)) {
    const key = await prefixErrors(
      "no recipient was given (-r, -R or -p)",
      () => findOwnKey(context),
    );
    await prefixErrors("cannot encrypt to your default key", () => checkReadable(key));
    context.say("no recipient was given, so encrypting to your default key");
    for (const path of args.operands.filter((path) => path.endsWith(".pub"))) {
      if (await holdsPublicKey(context, path)) {
        context.warn(`${path} is a public key, and is no reader; -r before it makes it one`);
      }
    }
    return [...key.publicKeys];
  }
  const keys = await findPublicKeys(context, args.all("recipient"));
  for (const path of args.all("recipients-file")) {
    keys.push(...await recipientsInList(context, path));
  }
  if (!keys.some(isPluginKey)) return keys;
  const { recipientsWithPlugins } = await import("./plugins.ts");
  return await prefixErrors("cannot use a recipient", () => recipientsWithPlugins(context, keys));
}

/** Catches `-r team/*.pub`: only the first match is a recipient, and the rest would be inputs. */
export async function refuseStrayKeys(context: Context, args: Args): Promise<void> {
  for (const [name, flag] of [["recipient", "-r"], ["recipients-file", "-R"]] as const) {
    for (const path of args.following(name)) {
      const isSibling = args.all(name).some((given) => isOfSamePattern(given, path));
      if (!isSibling && !await holdsPublicKey(context, path)) continue;
      throw new UsageError(
        `${flag} takes one file, so the key in ${path} would not be a reader; write ${flag} ` +
          "before each, or use -R <(cat FILE...). To encrypt that file itself, put -- before it",
      );
    }
  }
}

/** Whether `*.pub` could have given both. It catches keys that cannot be read, too. */
function isOfSamePattern(first: string, second: string): boolean {
  return folderOf(first) === folderOf(second) && first.endsWith(".pub") && second.endsWith(".pub");
}

async function holdsPublicKey(context: Context, path: string): Promise<boolean> {
  try {
    const info = statOf(path);
    if (!info?.isFile || info.size > LARGEST_KEY_FILE) return false;
    const { keys, lines } = await readKeyList(Deno.readFileSync(path));
    // A document that quotes a key among other text is an ordinary file to encrypt.
    const entries = lines.length > 0 ? await keyringEntries(context) : [];
    return keys.length + lines.length > 0 && lines.every(({ text }) => findEntry(entries, text));
  } catch {
    return false;
  }
}
