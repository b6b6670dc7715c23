import { seedOf } from "../../lib/keys/master_key.ts";
import { publicKeyOf, rawKeysOf } from "../../lib/keys/public_key.ts";
import { familyOfSuite } from "../../lib/keys/suites.ts";
import { MasterKey, parsePublicKeys } from "../../mod.ts";

export const daysFromNow = (days: number) => new Date(Date.now() + days * 86_400_000);

/** A new key with a validation certificate, and the same key once it is revoked. */
export async function person(name = "", { suite, ...terms } = {}) {
  const secret = await MasterKey.generate({ suite });
  const certified = async (more = {}) =>
    await secret.publicKey.withCertificates(await secret.certify({ name, ...terms, ...more }));
  const key = await certified();
  const revocation = (reason = "compromised") => secret.revoke({ name, reason });
  const revoked = async (reason?) => await key.withCertificates(await revocation(reason));
  return { secret, key, fingerprint: key.fingerprint, certified, revocation, revoked };
}

/** A key with signing keys of its own, around the encryption subkey of `victim`. */
export async function builtAround(victim, { expires = daysFromNow(9), revoked = false } = {}) {
  const { suite } = victim, family = await familyOfSuite(suite);
  const secret = await MasterKey.generate({ suite }), { dh, kem } = rawKeysOf(victim).keys;
  const key = publicKeyOf(family, {
    suite,
    keys: { ...rawKeysOf(secret.publicKey).keys, dh, kem },
  });
  const issue = async (kind, terms) => {
    const certificate = { kind, name: "Mallory", email: "", created: new Date(), ...terms };
    return family.armor(kind, await family.issue(seedOf(secret), key.fingerprint, certificate));
  };
  const revocation = revoked ? await issue("revocation", { reason: "compromised" }) : "";
  return await key.withCertificates(await issue("validation", { expires }) + revocation);
}

/** A subkey as it is read from its own file, with no trace of its primary key. */
export const alone = async (subkey) => (await parsePublicKeys(subkey.export()))[0];

/** Text as editors, shells and mail programs leave it. */
export function manglings(text: string) {
  const utf16 = Uint16Array.from(`\ufeff${text}`, (character) => character.charCodeAt(0));
  const bytes = (text: string) => new TextEncoder().encode(text);
  return Object.entries({
    "byte-order mark": bytes(`\ufeff${text}`),
    "UTF-16": new Uint8Array(utf16.buffer),
    "CRLF": bytes(text.replaceAll("\n", "\r\n")),
    "CR": bytes(text.replaceAll("\n", "\r")),
    "no last line feed": bytes(text.trimEnd()),
    "one line": bytes(text.replaceAll("\n", " ")),
    "indented": bytes(text.replace(/^/gm, "\u00a0\u00a0\t")),
    "quoted": bytes(text.replace(/^/gm, "> > ")),
    "amid text": bytes(`Hello, here is what you asked for:\n\n${text}\nRegards, Alice\n`),
  });
}
