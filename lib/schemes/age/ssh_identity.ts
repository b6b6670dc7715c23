// OpenSSH's secret keys as age identities.

import { MAX_KEYS, tooManyKeys } from "../../../formats/age/keys.ts";
import { blank } from "../../../formats/base/text.ts";
import type { SshPublicKey } from "../../../formats/ssh/public_key.ts";
import {
  BLOCKS,
  decodeKeyFile,
  decodeSection,
  encodeKeyFile,
  type KeyFile,
  looksUnlocked,
} from "../../../formats/ssh/secret_key.ts";
import type { AnySecretKey } from "../../keys/key.ts";
import { sshUnwrapper } from "../../slots/age_ssh.ts";
import {
  passphraseSpellings,
  type UnlockOptions,
  wrongPassphrase,
} from "../../slots/passphrase.ts";
import type { Unwrapper } from "../../slots/wrapper.ts";
import type { StoredSecret } from "../scheme.ts";
import { identityFile, Recipient } from "./keys.ts";

/** The SSH keys in `text`, and the text without them. */
export function takeSshKeys(text: string): { stored: StoredSecret[]; rest: string } {
  const stored: StoredSecret[] = [];
  const rest = text.replace(BLOCKS, (block, body) => {
    if (stored.length === MAX_KEYS) throw tooManyKeys();
    const file = decodeKeyFile(body);
    stored.push({
      locked: file.lock !== undefined,
      publicKey: new Recipient(file.publicKey),
      unlock: async (options) => [await identityOf(file.publicKey, await unlocked(file, options))],
    });
    return blank(block);
  });
  return { stored, rest };
}

async function unlocked({ lock, section }: KeyFile, options: UnlockOptions): Promise<Uint8Array> {
  if (!lock) return section;
  for await (const spelling of passphraseSpellings(options, "key")) {
    const { unlockSection } = await import("../../crypto/legacy/openssh_lock.ts");
    const plain = unlockSection(section, spelling, lock);
    if (looksUnlocked(plain)) return plain;
  }
  throw wrongPassphrase("key");
}

/** The secret stays in closures, so that printing the key shows none of it. */
async function identityOf(
  publicKey: SshPublicKey,
  section: Uint8Array,
): Promise<AnySecretKey & Unwrapper> {
  return {
    ...await sshUnwrapper(decodeSection(section, publicKey)),
    publicKey: new Recipient(publicKey),
    export: (options) => identityFile(encodeKeyFile(publicKey, section), options),
  };
}
