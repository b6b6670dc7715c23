// `key generate` and `key restore`.

import { decodeText } from "../../../formats/text.ts";
import { identityAt } from "../../fs/paths.ts";
import type { Suite } from "../../identity/family.ts";
import { MasterKey } from "../../identity/master_key.ts";
import { mergeKeys, type PublicKey } from "../../identity/public_key.ts";
import type { Args } from "../args.ts";
import { parseExpiry, successorOf } from "../expiry.ts";
import { doing, Failure, UsageError } from "../failure.ts";
import { checkDestination, type Destination, isStandard, readSmall, writeOutput } from "../io.ts";
import { KeyFinder } from "../key_finder.ts";
import { say, warn } from "../messages.ts";
import { sayPresent } from "../names.ts";
import { addToKeyring, askOwner, spareRevocation } from "../new_key.ts";
import { certified } from "../own_key.ts";

export async function generate(args: Args): Promise<void> {
  const expires = parseExpiry(args.one("expires"));
  const finder = await prepare(args);
  const owner = await askOwner(args);
  const key = await MasterKey.generate({ suite: args.one("suite") as Suite | undefined });
  const certificate = await key.certify({ ...owner, expires });
  await store(args, finder, "made", key, await key.publicKey.withCertificates(certificate));
  say(
    `To back it up on paper: pqseal key export ${
      args.one("output") ?? key.publicKey.fingerprint.slice(0, 16)
    } --mnemonic`,
  );
}

export async function restore(args: Args): Promise<void> {
  const expires = parseExpiry(args.one("expires"));
  const finder = await prepare(args);
  const key = await doing("cannot restore the key", async () => {
    const text = decodeText(await readSmall("-", "the words"));
    // A backup that `key export --mnemonic` printed says which key it is.
    const { suite, fingerprint } = (await import("../../identity/mnemonic.ts")).notesBeside(text);
    const chosen = args.one("suite") ?? suite;
    const key = await MasterKey.fromMnemonic(text, { suite: chosen as Suite | undefined });
    if (fingerprint && !key.publicKey.fingerprint.startsWith(fingerprint)) {
      throw new Failure(
        `as a ${key.publicKey.suite} key, the words do not give the fingerprint beside them`,
      );
    }
    if (!chosen && !fingerprint) {
      say("Taking the suite to be standard. If the fingerprint is not yours, use --suite.");
    }
    return key;
  });
  const path = args.one("output");
  let publicKey = mergeKeys(key.publicKey, await certified(key, path ?? "-", finder));
  // Unless asked, no new certificate: an empty one would replace the one that others have.
  if (args.has("name") || args.has("email") || args.has("expires")) {
    const old = publicKey.validation;
    const terms = {
      ...successorOf(old, args),
      expires: args.has("expires") ? expires : old?.expires,
    };
    publicKey = await publicKey.withCertificates(await key.certify(terms));
  }
  // Trying out a backup must not change the key's passphrase.
  if (path === undefined && !args.has("force") && await finder.holdsSecret(publicKey.fingerprint)) {
    return sayPresent(await finder.keyring.addRecipient(publicKey));
  }
  await store(args, finder, "restored", key, publicKey);
}

/** Finds out what would fail before anything is asked. */
async function prepare(args: Args): Promise<KeyFinder> {
  args.exclude("no-passphrase", "passphrase-file");
  const finder = new KeyFinder(args), path = args.one("output");
  if (path === undefined) await finder.keyring.list();
  else if (isStandard(path)) {
    throw new UsageError("-o needs a file's name, since it writes several");
  } else {
    const files = Object.values(filesOf(args, path));
    await doing("cannot write the key", () => files.forEach(checkDestination));
  }
  return finder;
}

function filesOf(args: Args, path: string): Record<"secret" | "shared" | "spare", Destination> {
  const force = args.has("force");
  return {
    secret: { path, force, secret: true },
    shared: { path: `${path}.pub`, force },
    spare: { path: `${path}.revocation`, force, secret: true },
  };
}

async function store(
  args: Args,
  finder: KeyFinder,
  verb: string,
  key: MasterKey,
  publicKey: PublicKey,
): Promise<void> {
  const passphrase = args.has("no-passphrase")
    ? undefined
    : await finder.passphrases.fresh("the key", {
      orElse: "; --no-passphrase leaves the key unprotected",
    });
  const path = args.one("output"), { fingerprint, suite } = publicKey;
  let spare: string, place: string;
  if (path === undefined) {
    const { keyring, store } = finder;
    await addToKeyring(finder, key, { passphrase, publicKey });
    [spare, place] = [store.pathOf("spare", fingerprint), `in the keyring, ${keyring.path}`];
  } else {
    const files = filesOf(args, path);
    await doing("cannot write the key", async () => {
      // The secret first: a public key without it would take files that nobody can open, and if
      // it is refused, the other two files still belong to the key that is there.
      await writeOutput(files.secret, await key.export({ passphrase }));
      // `key restore` has read the old file for its certificates, which would protect it.
      const replaces = identityAt(files.shared.path);
      await writeOutput({ ...files.shared, replaces }, publicKey.export());
      await writeOutput(files.spare, await spareRevocation(key, publicKey));
    });
    [spare, place] = [files.spare.path, `in ${path}; give others ${files.shared.path}`];
  }
  if (publicKey.revocation) warn("the key is revoked; it still decrypts");
  say(`${verb} the ${suite} key ${fingerprint}`);
  say(`It is ${place}`);
  say(`Its revocation certificate, which does nothing until it is imported, is ${spare}`);
}
