// How keys and signers are shown.

import { showDate } from "../../../formats/base/text.ts";
import { type Entry, entryFor } from "../../keyring/entry.ts";
import { sourcesIn } from "../../keyring/sources.ts";
import type { Store } from "../../keyring/store.ts";
import { rivalOf, withStatusOfPrimaries } from "../../keyring/subkey_owner.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { statusOf } from "../../keys/trust.ts";
import { subkeysOf } from "../../ops/subkeys.ts";
import type { Decrypted } from "../../schemes/options.ts";
import type { Context } from "../context.ts";
import { keyringEntries, storeOf } from "../keys/keyring.ts";
import { print, printJson } from "./print.ts";

const MAX_SHOWN = 80;

/** Whether the certificate's name or address already belongs to another key in the keyring. */
function claimsAnothersName({ name, email, answersTo }: Entry): boolean {
  return [name, email].some((claim) => claim && !answersTo.includes(claim));
}

/** `Alice <alice@example.org> (12BC971FC5B0E4E1)`, with no name that belongs to another key. */
export function describeEntry(entry: Entry): string {
  const names = namesOf(entry), digits = entry.fingerprint.slice(0, 16);
  const caution = claimsAnothersName(entry) ? "; it also claims another key's name" : "";
  return names ? `${names} (${digits}${caution})` : digits + (caution && ` (${caution.slice(2)})`);
}

/** The name and address in the certificate, as far as they are the key's own in this keyring. */
function heldNames({ name, email, answersTo }: Entry): { name?: string; email?: string } {
  const held = (text?: string): string | undefined => answersTo.find((own) => own === text);
  return { name: held(name), email: held(email) };
}

export async function describeKey(context: Context, key: AnyPublicKey): Promise<string> {
  return describeEntry(await shownEntry(context, key));
}

export async function namesOfKey(
  context: Context,
  key: AnyPublicKey,
): Promise<{ name?: string; email?: string }> {
  return heldNames(await shownEntry(context, key));
}

async function shownEntry(context: Context, key: AnyPublicKey): Promise<Entry> {
  return entryFor(key, await keyringEntries(context).catch(() => []), { keepRefusals: true });
}

export function warnOfTakenName(context: Context, entry: Entry): void {
  if (!claimsAnothersName(entry)) return;
  context.warn(
    "the name or address in its certificate already belongs to another key, or could be taken " +
      "for another key's; use this key by its fingerprint, or name it with `recipient add --as`",
  );
}

export async function warnOfSharedSubkey(context: Context, key: AnyPublicKey): Promise<void> {
  const found = await rivalOf(storeOf(context), key);
  if (!found) return await warnOfEndedSubkey(context, key, storeOf(context));
  context.warn(
    `the key ${await describeKey(
      context,
      found.rival,
    )} has the same encryption subkey, so one of the ` +
      "two is a forgery; check both fingerprints. As an age recipient or a SARE half, the subkey " +
      `follows the expiry and revocation of ${found.owns ? "this" : "that"} key only`,
  );
}

/** Warns if a revoked or expired key disables a recipient, since anyone can forge such a key. */
async function warnOfEndedSubkey(context: Context, key: AnyPublicKey, store: Store): Promise<void> {
  if (statusOf(key) === "valid") return;
  const subkey = (await subkeysOf(key)).find(({ signs }) => !signs);
  if (!subkey || !store.has("public", subkey.fingerprint)) return;
  const entry = store.readIndex().entries.find((one) => one.fingerprint === subkey.fingerprint);
  if (!entry) return;
  context.warn(
    `${describeEntry(entry)} is this key's encryption subkey, and so is ${statusOf(key)} too; ` +
      "check this key's fingerprint with that recipient",
  );
}

export function warnIfClassical(
  context: Context,
  { fingerprint, postQuantum }: AnyPublicKey,
): void {
  if (postQuantum) return;
  context.warn(
    `the key ${fingerprint.slice(0, 16)} is not post-quantum, so a future quantum computer could ` +
      "open what is encrypted to it; `pqseal key generate` makes one that is",
  );
}

/** A secret key's file, words and shares hold no certificate. */
export function hintIfNameless({ hint }: Context, { format, validation }: AnyPublicKey): void {
  if (validation || format !== "pqseal") return;
  hint("the key has no name or expiry; `pqseal recipient add YOUR.pub` brings back the old ones");
}

export function sayPresent(context: Context, entry: Entry): void {
  context.warn(
    `the key ${describeEntry(entry)} is in the keyring already; --force replaces its file`,
  );
}

export function signedBy(signer: string, date?: Date): string {
  return `signed by ${signer}${date ? ` on ${showDate(date)}` : ""}`;
}

/** Tells the user what a decrypted file's signature proves, and gives it in a few words. */
export async function signatureOf(
  context: Context,
  name: string,
  { signer, signedAt, unverifiedSigner }: Decrypted,
  ignored: boolean,
): Promise<string> {
  if (signer) return signedBy(await describeKey(context, signer), signedAt);
  if (!unverifiedSigner) return "it has no signature";
  const why = ignored ? "ignored" : "unknown";
  context.warn(
    `the signer that ${name} names is ${why}, and nothing was verified: ${unverifiedSigner}`,
  );
  return "its signature was not verified";
}

export function sayComment(context: Context, comment?: string): void {
  if (comment) context.say(`  comment: ${comment}`);
}

/** Prints the own keys or the recipients, for people or as JSON. */
export async function listEntries(
  context: Context,
  { own, json, none }: { own: boolean; json: boolean; none: string },
): Promise<void> {
  const store = storeOf(context);
  const { default: chosen, entries: all } = store.readIndex();
  const entries = await withStatusOfPrimaries(store, all.filter((entry) => entry.own === own));
  const sources = sourcesIn(store);
  const rows = entries.map((entry) => ({
    ...entry,
    source: sources.get(entry.fingerprint),
    default: entry.own ? entry.fingerprint === chosen : undefined,
    status: statusOf({
      revocation: entry.revoked,
      validation: { expires: entry.expires ? new Date(entry.expires) : undefined },
    }),
  }));
  if (json) return await printJson(context, rows);
  if (rows.length === 0) context.say(none);
  await print(
    context,
    rows.flatMap((row) => {
      const expiry = row.expires &&
        `${row.status === "expired" ? "expired" : "expires"} ${showDate(new Date(row.expires))}`;
      const facts = [
        row.format === "pqseal" || row.format === row.suite
          ? row.suite
          : `${row.format} ${row.suite}`,
        row.revoked ? "revoked" : expiry,
        `added ${showDate(new Date(row.added))}`,
        row.source && `from ${row.source}`,
        claimsAnothersName(row) && "claims another key's name",
      ];
      return [
        `${row.fingerprint}${row.default ? "  (default)" : ""}`,
        `  ${namesOf(row) || "(no name)"}: ${facts.filter(Boolean).join(", ")}`,
        ...row.comment ? [`  ${row.comment}`] : [],
      ];
    }),
  );
}

function namesOf(entry: Entry): string {
  // Truncating keeps a long name from pushing the fingerprint out of sight.
  const short = (text = ""): string => {
    const tight = text.replace(/ +/g, " ").trim();
    return tight.length > MAX_SHOWN ? `${tight.slice(0, MAX_SHOWN)}...` : tight;
  };
  const { alias } = entry, { name, email } = heldNames(entry);
  const claimed = [short(name), email && `<${short(email)}>`].filter(Boolean).join(" ");
  return alias && claimed && alias !== claimed ? `${alias} = ${claimed}` : alias ?? claimed;
}
