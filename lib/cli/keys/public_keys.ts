// Turns the WHO of a command line into public keys.

import type { AnyPublicKey } from "../../keys/key.ts";
import { parsePublicKeys } from "../../ops/key_files.ts";
import type { Context } from "../context.ts";
import { inputName, readSmall } from "../files/io.ts";
import { prefixErrors } from "../ui/failure.ts";
import { entryUnlessFile, isRecipientText } from "./key_name.ts";
import { keyringOf, withKeyringCertificates } from "./keyring.ts";

/** The keys that each WHO stands for, with the certificates that the keyring has for them. */
export async function findPublicKeys(
  context: Context,
  names: readonly string[],
): Promise<AnyPublicKey[]> {
  const keys: AnyPublicKey[] = [];
  for (const who of names) {
    if (isRecipientText(who)) {
      const given = await prefixErrors("cannot use a recipient", () => parsePublicKeys(who));
      for (const key of given) keys.push(await withKeyringCertificates(context, key));
      continue;
    }
    const entry = await entryUnlessFile(context, who, false, (path) => publicKeysIn(context, path));
    if (entry) keys.push(await keyringOf(context).publicKey(entry.fingerprint));
    else keys.push(...await publicKeysIn(context, who));
  }
  return keys;
}

export function publicKeysIn(context: Context, path: string): Promise<AnyPublicKey[]> {
  return prefixErrors(`cannot use ${inputName(path)}`, async () => {
    const keys = await parsePublicKeys(await readSmall(context, path, "a public key"));
    return await Promise.all(keys.map((key) => withKeyringCertificates(context, key)));
  });
}
