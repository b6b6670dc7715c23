// One of the user's secret keys, in the keyring or in a file, behind one face.

import { PqsealError } from "../../../formats/base/error.ts";
import { statOf } from "../../fs/paths.ts";
import type { Entry } from "../../keyring/entry.ts";
import type { AnyPublicKey, AnySecretKey, LockedKey } from "../../keys/key.ts";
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
import { inputName, isStandard, readSmall } from "../files/io.ts";
import { explain, Failure, prefixErrors } from "../ui/failure.ts";
import { warn } from "../ui/messages.ts";
import { describeEntry } from "../ui/names.ts";
import type { KeyFinder } from "./key_finder.ts";

export interface OwnKey extends LockedKey {
  /** For messages: "the key Alice (12BC971FC5B0E4E1)" or a path. */
  readonly label: string;
  /** Present for a key file. */
  readonly path?: string;
  /** The secret key file, as it is stored. */
  readonly file: Uint8Array;
  readonly locked: boolean;
  /** The public halves, with their certificates, as far as they are known without a passphrase. */
  readonly publicKeys: readonly AnyPublicKey[];
  /** The passphrase that unlocked it. */
  passphrase?: string;
  /** Its only key, unlocked, and that key's public half with its certificates. */
  open(): Promise<{ secret: AnySecretKey; publicKey: AnyPublicKey }>;
}

export async function ownKeyInKeyring(entry: Entry, finder: KeyFinder): Promise<OwnKey> {
  const { fingerprint } = entry, { keyring } = finder;
  const label = `the key ${describeEntry(entry)}`;
  const publicKey = await keyring.publicKey(fingerprint);
  const file = finder.store.read("secret", fingerprint) ?? new Uint8Array();
  // A missing or damaged file is reported when it is needed, and keeps no other key from working.
  const locked = await isLocked(file).catch(() => true);
  const key: OwnKey = {
    label,
    file,
    locked,
    publicKey,
    publicKeys: [publicKey],
    unlock: unlocker(
      () => key,
      finder,
      async (options) => [await keyring.secretKey(fingerprint, options)],
    ),
    open: async () => ({ secret: (await key.unlock())[0], publicKey }),
  };
  return key;
}

export async function ownKeyInFile(path: string, finder: KeyFinder): Promise<OwnKey> {
  const label = inputName(path);
  const { file, locked } = await prefixErrors(`cannot use ${label}`, async () => {
    const file = await readSmall(path, "a secret key");
    return { file, locked: await isLocked(file) };
  });
  const unlock = unlocker(() => key, finder, (options) => parseSecretKeys(file, options));
  const publicKeys: AnyPublicKey[] = [];
  const key: OwnKey = {
    label,
    path,
    file,
    locked,
    publicKeys,
    unlock,
    async open() {
      const [secret, ...more] = await unlock();
      if (more.length > 0) throw new Failure(`${label} holds several keys, and one is needed`);
      return { secret, publicKey: publicKeys[0] ?? await certified(secret, path, finder, file) };
    },
  };
  if (!locked) {
    for (const secret of await unlock()) {
      publicKeys.push(await certified(secret, path, finder, file));
    }
  }
  return key;
}

/** The public half of the key in the file at `path`, with every certificate that can be found. */
export async function certified(
  { publicKey }: AnySecretKey,
  path: string,
  finder: KeyFinder,
  file?: Uint8Array,
): Promise<AnyPublicKey> {
  const inside = file && publicKey instanceof PublicKey
    ? await withCertificatesIn(file, publicKey, path)
    : publicKey;
  return await finder.refresh((await keysBeside(path)).reduce(mergeKeys, inside));
}

async function withCertificatesIn(
  file: Uint8Array,
  key: PublicKey,
  path: string,
): Promise<PublicKey> {
  try {
    return await attachOwn(key, await certificatesIn(keyBlocks(file)));
  } catch (error) {
    warn(`the name and expiry in ${inputName(path)} are left out: ${explain(error)}`);
    return key;
  }
}

/** Unlocks a key that has neither expired nor been revoked. */
export async function signerOf(
  key: OwnKey,
): Promise<{ secret: AnySecretKey; publicKey: AnyPublicKey }> {
  const check = (publicKey: AnyPublicKey) =>
    prefixErrors("cannot sign", () => checkUsable(publicKey));
  for (const publicKey of key.publicKeys) await check(publicKey);
  const opened = await key.open();
  await check(opened.publicKey);
  const warning = nearExpiry(opened.publicKey);
  if (warning) warn(warning);
  return opened;
}

/** Fails, without asking for a passphrase, if the key's file is missing or cannot be read. */
export async function checkReadable(key: OwnKey): Promise<void> {
  // Unlocking such a file says what is wrong with it.
  await storedSecrets(key.file).catch(() => key.unlock());
}

/** Only a master key has words and certificates. */
export function asMasterKey(secret: AnySecretKey, lacks: string): MasterKey {
  if (secret instanceof MasterKey) return secret;
  throw new PqsealError("unsupported", `${secret.publicKey.format} keys have no ${lacks}`);
}

async function isLocked(file: Uint8Array): Promise<boolean> {
  return (await storedSecrets(file)).some(({ locked }) => locked);
}

/** Unlocks once, and remembers a failure too, so that many files do not ask many times. */
function unlocker(
  key: () => OwnKey,
  { passphrases }: KeyFinder,
  read: (options: UnlockOptions) => Promise<AnySecretKey[]>,
): () => Promise<AnySecretKey[]> {
  let unlocked: Promise<AnySecretKey[]> | undefined;
  return () => {
    const { label } = key();
    return unlocked ??= prefixErrors(
      `cannot unlock ${label}`,
      async () => {
        const { unlocked, passphrase } = await passphrases.unlockKey(label, read);
        key().passphrase = passphrase;
        return unlocked;
      },
    );
  };
}

/** What `key generate -o FILE` left in FILE.pub. Only certificates for the same key are taken. */
export async function keysBeside(path: string): Promise<AnyPublicKey[]> {
  const beside = `${path}.pub`;
  try {
    if (isStandard(path) || !statOf(beside)?.isFile) return [];
    return await parsePublicKeys(await readSmall(beside, "a public key"));
  } catch (error) {
    warn(`${beside} is left out, with any expiry or revocation in it: ${explain(error)}`);
    return [];
  }
}
