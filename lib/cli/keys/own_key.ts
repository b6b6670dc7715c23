// Loads one of the user's secret keys, from the keyring or from a file.

import { PqsealError } from "../../../formats/base/error.ts";
import { statOf } from "../../fs/paths.ts";
import type { Entry } from "../../keyring/entry.ts";
import type { AnyPublicKey, AnySecretKey } from "../../keys/key.ts";
import { MasterKey } from "../../keys/master_key.ts";
import {
  attachOwn,
  certificatesIn,
  keyBlocks,
  mergeKeys,
  PublicKey,
} from "../../keys/public_key.ts";
import { checkUsable, nearExpiry } from "../../keys/trust.ts";
import { parsePublicKeys, parseSecretKeys, storedSecrets } from "../../ops/key_files.ts";
import type { UnlockOptions } from "../../slots/passphrase.ts";
import type { Context } from "../context.ts";
import { inputName, isStandard, readSmall } from "../files/io.ts";
import { explain, Failure, prefixErrors } from "../ui/failure.ts";
import { describeEntry } from "../ui/names.ts";
import { agentFor } from "./agent_for.ts";
import type { KeyPair, OwnKey } from "./cache.ts";
import { keyringOf, storeOf, withKeyringCertificates } from "./keyring.ts";

export async function ownKeyInKeyring(context: Context, entry: Entry): Promise<OwnKey> {
  const { fingerprint } = entry, keyring = keyringOf(context);
  const label = `the key ${describeEntry(entry)}`;
  const publicKey = await keyring.publicKey(fingerprint);
  const file = storeOf(context).read("secret", fingerprint) ?? new Uint8Array();
  // A missing or damaged file is reported when it is needed, and keeps no other key from working.
  const locked = await isLocked(file).catch(() => true);
  const key: OwnKey = {
    label,
    file,
    locked,
    publicKey,
    publicKeys: [publicKey],
    unlock: unlocker(
      context,
      () => key,
      async (options) => [await keyring.secretKey(fingerprint, options)],
    ),
    open: async () => ({ secret: (await key.unlock())[0], publicKey }),
  };
  return key;
}

export async function ownKeyInFile(context: Context, path: string): Promise<OwnKey> {
  const label = inputName(path);
  const { file, stored } = await prefixErrors(`cannot use ${label}`, async () => {
    const file = await readSmall(context, path, "a secret key");
    return { file, stored: await storedSecrets(file) };
  });
  const locked = stored.some(({ locked }) => locked);
  const unlock = unlocker(context, () => key, (options) => parseSecretKeys(file, options));
  const publicKeys: AnyPublicKey[] = [];
  const key: OwnKey = {
    label,
    path,
    file,
    locked,
    // A locked SSH key shows its public key, so that a file for someone else leaves it locked.
    publicKey: locked && stored.length === 1 ? stored[0].publicKey : undefined,
    publicKeys,
    unlock,
    async open() {
      const [secret, ...more] = await unlock();
      if (more.length > 0) throw new Failure(`${label} holds several keys, and one is needed`);
      return { secret, publicKey: publicKeys[0] ?? await certified(context, secret, path, file) };
    },
  };
  if (!locked) {
    for (const secret of await unlock()) {
      publicKeys.push(await certified(context, secret, path, file));
    }
  }
  return key;
}

/** The public key of the secret key file at `path`, with every certificate that can be found. */
export async function certified(
  context: Context,
  { publicKey }: AnySecretKey,
  path: string,
  file?: Uint8Array,
): Promise<AnyPublicKey> {
  const inside = file && publicKey instanceof PublicKey
    ? await withCertificatesIn(context, file, publicKey, path)
    : publicKey;
  const beside = await keysBeside(context, path);
  return await withKeyringCertificates(context, beside.reduce(mergeKeys, inside));
}

async function withCertificatesIn(
  context: Context,
  file: Uint8Array,
  key: PublicKey,
  path: string,
): Promise<PublicKey> {
  try {
    return await attachOwn(key, await certificatesIn(keyBlocks(file)));
  } catch (error) {
    context.warn(`the name and expiry in ${inputName(path)} are left out: ${explain(error)}`);
    return key;
  }
}

/** Unlocks a key that has neither expired nor been revoked, or leaves it in the agent. */
export async function signerOf(context: Context, key: OwnKey): Promise<KeyPair> {
  const check = (publicKey: AnyPublicKey) =>
    prefixErrors("cannot sign", () => checkUsable(publicKey));
  for (const publicKey of key.publicKeys) await check(publicKey);
  const agent = await agentFor(context, key);
  const opened = agent
    ? { secret: await agent.secretOf(key), publicKey: key.publicKeys[0] }
    : await key.open();
  await check(opened.publicKey);
  const warning = nearExpiry(opened.publicKey);
  if (warning) context.warn(warning);
  return opened;
}

/** Fails, without asking for a passphrase, if the key's file is missing or cannot be read. */
export async function checkReadable(key: OwnKey): Promise<void> {
  // If the file is unreadable, `unlock` fails too, with a better message.
  await storedSecrets(key.file).catch(() => key.unlock());
}

/** Refuses any other kind of key, since only a master key has a paper backup and certificates. */
export function asMasterKey(secret: AnySecretKey, lacks: string): MasterKey {
  if (secret instanceof MasterKey) return secret;
  throw new PqsealError("unsupported", `${secret.publicKey.format} keys have no ${lacks}`);
}

async function isLocked(file: Uint8Array): Promise<boolean> {
  return (await storedSecrets(file)).some(({ locked }) => locked);
}

/** Unlocks once, and remembers a failure too, so that many files do not ask many times. */
function unlocker(
  context: Context,
  key: () => OwnKey,
  read: (options: UnlockOptions) => Promise<AnySecretKey[]>,
): () => Promise<AnySecretKey[]> {
  let unlocked: Promise<AnySecretKey[]> | undefined;
  return () => {
    const { label } = key();
    return unlocked ??= prefixErrors(
      `cannot unlock ${label}`,
      async () => {
        const { unlocked, passphrase } = await context.passphrases.unlockKey(label, read);
        key().passphrase = passphrase;
        return unlocked;
      },
    );
  };
}

/** The public keys in FILE.pub, where `key generate -o FILE` puts the key's certificate. */
export async function keysBeside(context: Context, path: string): Promise<AnyPublicKey[]> {
  const beside = `${path}.pub`;
  try {
    if (isStandard(path) || !statOf(beside)?.isFile) return [];
    return await parsePublicKeys(await readSmall(context, beside, "a public key"));
  } catch (error) {
    context.warn(`${beside} is left out, with any expiry or revocation in it: ${explain(error)}`);
    return [];
  }
}
