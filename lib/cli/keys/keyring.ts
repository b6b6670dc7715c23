// The keyring as one command sees it.

import { PqsealError } from "../../../formats/base/error.ts";
import type { Entry } from "../../keyring/entry.ts";
import { noHome } from "../../keyring/home.ts";
import { Keyring } from "../../keyring/keyring.ts";
import { Store } from "../../keyring/store.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import type { KeyDirectory } from "../../keys/trust.ts";
import { wrongPassphrase } from "../../slots/passphrase.ts";
import type { Context } from "../context.ts";
import { remember } from "./cache.ts";

function keyringIfAny(context: Context): Keyring | undefined {
  const folder = context.keyringFolder();
  return folder ? context.keyring.opened ??= new Keyring(folder) : undefined;
}

export function keyringOf(context: Context): Keyring {
  const keyring = keyringIfAny(context);
  if (!keyring) throw noHome();
  return keyring;
}

/** The keyring's files, for what `Keyring` does not offer the library's users. */
export function storeOf(context: Context): Store {
  return new Store(keyringOf(context).path);
}

/** Whether the keyring has this secret key, in a file that parses. It asks for no passphrase. */
export async function holdsSecret(context: Context, fingerprint: string): Promise<boolean> {
  try {
    const passphrase = (): Promise<string> => Promise.reject(wrongPassphrase("key"));
    await keyringOf(context).secretKey(fingerprint, { passphrase });
    return true;
  } catch (error) {
    if (!(error instanceof PqsealError)) throw error;
    return error.code === "wrong-passphrase";
  }
}

/** The keyring's entries as they were when they were first needed. */
export function keyringEntries(context: Context): Promise<readonly Entry[]> {
  return context.keyring.entries ??= keyringIfAny(context)?.list() ?? Promise.resolve([]);
}

export async function withKeyringCertificates(
  context: Context,
  key: AnyPublicKey,
): Promise<AnyPublicKey> {
  return await keyringIfAny(context)?.refresh(key) ?? key;
}

export async function defaultEntry(context: Context): Promise<Entry | undefined> {
  return await keyringIfAny(context)?.defaultKey();
}

/** The signers that the user knows: those in the keyring, and their own key files. */
export function knownSigners(context: Context): KeyDirectory {
  return {
    lookUp: (format, fingerprint) =>
      remember(context.keyring.signers, `${format} ${fingerprint}`, async () => [
        ...await keyringIfAny(context)?.lookUp(format, fingerprint) ?? [],
        ...context.keyring.fromKeyFiles,
      ]),
  };
}
