// Reads a -R list. Every skipped line draws a warning, since it may have meant a recipient.

import { isSavedMail, type Line } from "../../../formats/armor/key_list.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { decodeText, quote, withoutCommentLines } from "../../../formats/base/text.ts";
import { digitsOf, findEntry } from "../../keyring/naming.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { parseSecretKeys, readKeyList } from "../../ops/key_files.ts";
import type { Context } from "../context.ts";
import { inputName, readSmall } from "../files/io.ts";
import { prefixErrors } from "../ui/failure.ts";
import { describeKey } from "../ui/names.ts";
import { refuseKeyAsFile } from "./key_name.ts";
import { keyringEntries, keyringOf, withKeyringCertificates } from "./keyring.ts";

const MAX_WARNINGS = 5;
/** An address or the name of a key file, which can only have been meant as a recipient. */
const MEANT_AS_RECIPIENT = /^([^\s@]+@[^\s@]+|\S+\.(pub|pem|key))$/;
const CLOSING = /,$|^--$|^((best|kind|many) )?(regards|thanks|cheers|wishes|best|yours)\W*$/i;
/** Only such a line is repeated in a message. Any other might be a secret. */
const SAFE_TO_SHOW = /^([^\s@]{1,64}@[\w.-]{1,64}|\p{Lu}\p{Ll}{1,20}( \p{Lu}\p{Ll}{1,20})?)$/u;

export function recipientsInList(context: Context, path: string): Promise<AnyPublicKey[]> {
  refuseKeyAsFile(path);
  const list = inputName(path);
  return prefixErrors(`cannot use ${list}`, async () => {
    const file = await readSmall(context, path, "a public key");
    if (onlyPluginIdentities(decodeText(file))) {
      return (await parseSecretKeys(file)).map(({ publicKey }) => publicKey);
    }
    const { keys: written, lines, hasSecretKey, whyNoKey } = await readKeyList(file);
    if (hasSecretKey) await checkSecretsAreListed(file, written);
    const keys = await Promise.all(written.map((key) => withKeyringCertificates(context, key)));
    const entries = lines.length > 0 ? await keyringEntries(context) : [];
    const named: [Line, AnyPublicKey][] = [], missing: Line[] = [], prose: Line[] = [];
    const hasHeaders = isSavedMail(decodeText(file));
    for (const [i, line] of lines.entries()) {
      const who = recipientOn(line);
      if (keys.some((key) => describes(who, key))) continue;
      // In a saved email, names in the headers or after the closing are not meant as recipients.
      const isOfMail = keys.length > 0 && (hasHeaders || CLOSING.test(lines[i - 1]?.text ?? ""));
      const entry = isOfMail ? undefined : findEntry(entries, who);
      if (entry) named.push([line, await keyringOf(context).publicKey(entry.fingerprint)]);
      else (digitsOf(who) || MEANT_AS_RECIPIENT.test(who) ? missing : prose).push(line);
    }

    // In a saved email with a key in it, an address or phone number is the sender's signature.
    const isMail = keys.length > 0 && prose.length > 0;
    const unusable = missing.find((line) =>
      !isMail || (!hasHeaders && [16, 64].includes(digitsOf(recipientOn(line))?.length ?? 0))
    );
    if (unusable) {
      throw new PqsealError(
        "no-key",
        `${shown(unusable)} names no key of the keyring; add the key with ` +
          "`pqseal recipient add`, or put a # before the line",
      );
    }
    if (keys.length + named.length === 0) throw whyNoKey;
    const passed = [...missing, ...prose].sort((a, b) => a.number - b.number);
    for (const line of passed.slice(0, MAX_WARNINGS)) {
      context.warn(
        `${list}: ${shown(line)} is neither a key nor a listed name, and adds no reader`,
      );
    }
    if (passed.length > MAX_WARNINGS) {
      context.warn(`${list}: ${passed.length - MAX_WARNINGS} more lines add no reader`);
    }
    // A greeting or a signature in a mail may happen to be someone's name.
    for (const [{ number }, key] of isMail ? named : []) {
      context.warn(`${list}: line ${number} makes ${await describeKey(context, key)} a reader`);
    }
    return [...keys, ...named.map(([, key]) => key)];
  });
}

/** A plugin may have no recipients, and encrypt to its identities instead, as with `age -e -i`. */
function onlyPluginIdentities(text: string): boolean {
  if (!text.includes("AGE-PLUGIN-")) return false;
  return withoutCommentLines(text).trim().split(/\s+/).every((word) =>
    /^AGE-PLUGIN-[A-Z0-9_.+-]+$/.test(word)
  );
}

/** A secret key that was put in the list in place of its public key must not go unnoticed. */
async function checkSecretsAreListed(
  file: Uint8Array,
  keys: readonly AnyPublicKey[],
): Promise<void> {
  const listed = new Set(keys.map(({ fingerprint }) => fingerprint));
  const secrets = await parseSecretKeys(file).catch(() => undefined);
  if (secrets?.every(({ publicKey }) => listed.has(publicKey.fingerprint))) return;
  throw new PqsealError(
    "malformed",
    "it holds a secret key; put what `pqseal key public` prints in its place",
  );
}

/** The name to look up. For `Ann <ann@example.org> # the lead` it is the address. */
function recipientOn({ text }: Line): string {
  const bare = text.replace(/\s#.*/s, "").trim();
  return /^[^<>:]*<([^<>\s]+)>$/.exec(bare)?.[1] ?? bare;
}

/** Whether the line only says whose the key beside it is. */
function describes(who: string, { fingerprint, validation }: AnyPublicKey): boolean {
  const digits = digitsOf(who);
  return digits
    ? fingerprint.startsWith(digits)
    : who === validation?.name || who === validation?.email;
}

function shown(line: Line): string {
  const who = recipientOn(line);
  return `line ${line.number}${SAFE_TO_SHOW.test(who) ? ` (${quote(who)})` : ""}`;
}
