// `key generate` and `key restore`.

import { hasCode } from "../../../formats/base/error.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { fileIdAt } from "../../fs/paths.ts";
import type { Suite } from "../../keys/family.ts";
import { MasterKey } from "../../keys/master_key.ts";
import { mergeKeys, type PublicKey } from "../../keys/public_key.ts";
import { familyOfSuite } from "../../keys/suites.ts";
import { type Args, suggestion } from "../args/args.ts";
import { parseExpiry, successorOf } from "../args/expiry.ts";
import { FLAGS } from "../args/flags.ts";
import type { Context } from "../context.ts";
import {
  checkDestination,
  type Destination,
  isStandard,
  readSmall,
  writeOutput,
} from "../files/io.ts";
import { holdsSecret, keyringOf, storeOf } from "../keys/keyring.ts";
import { addToKeyring, askOwner, spareRevocation } from "../keys/new_key.ts";
import { certified } from "../keys/own_key.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { hintIfNameless, sayPresent } from "../ui/names.ts";

const CANNOT_RESTORE = "cannot restore the key";
/** The longest word of the list has eight letters, so nothing longer than this is near one. */
const LONGEST_TYPO = 10;

const mnemonic = () => import("../../keys/mnemonic.ts");

export async function generate(args: Args, context: Context): Promise<void> {
  const expires = parseExpiry(args.one("expires"));
  await checkOutputs(context, args);
  const owner = await askOwner(context, args);
  const key = await MasterKey.generate({ suite: args.one("suite") as Suite | undefined });
  const certificate = await key.certify({ ...owner, expires });
  await store(context, args, "made", key, await key.publicKey.withCertificates(certificate));
  context.say(
    `To back it up on paper: pqseal key export ${
      args.one("output") ?? key.publicKey.fingerprint.slice(0, 16)
    } --mnemonic`,
  );
}

export async function restore(args: Args, context: Context): Promise<number | void> {
  const expires = parseExpiry(args.one("expires"));
  const pinned = parseFingerprint(args.one("fingerprint"));
  await checkOutputs(context, args);
  const text = await prefixErrors(
    CANNOT_RESTORE,
    async () => decodeText(await readSmall(context, "-", "the words or shares")),
  );
  if (text.includes("-----BEGIN ")) {
    throw new Failure(`${CANNOT_RESTORE}: that is a key file, which \`pqseal key import\` takes`);
  }
  const { seedIfShares } = await import("../keys/restore_shares.ts");
  const shared = await prefixErrors(
    CANNOT_RESTORE,
    () => seedIfShares(text, (message) => context.warn(message)),
  );
  let key: MasterKey;
  try {
    key = await prefixErrors(
      CANNOT_RESTORE,
      () => keyOfBackup(context, text, shared, args.one("suite"), pinned),
    );
  } catch (error) {
    if (shared || !hasCode(error, "malformed")) throw error;
    context.complain(error);
    await suggestWord(context, text);
    return 1;
  }
  const path = args.one("output");
  let publicKey = mergeKeys(key.publicKey, await certified(context, key, path ?? "-"));
  // Make a certificate only on request: a blank one would supersede the one that others have.
  if (args.has("name") || args.has("email") || args.has("expires")) {
    const old = publicKey.validation;
    const terms = {
      ...successorOf(context, old, args),
      expires: args.has("expires") ? expires : old?.expires,
    };
    publicKey = await publicKey.withCertificates(await key.certify(terms));
  }
  // Trying out a backup must not change the key's passphrase.
  if (
    path === undefined && !args.has("force") && await holdsSecret(context, publicKey.fingerprint)
  ) {
    return sayPresent(context, await keyringOf(context).addRecipient(publicKey));
  }
  await store(context, args, "restored", key, publicKey);
  if (path === undefined) hintIfNameless(context, publicKey);
}

function parseFingerprint(text?: string): string | undefined {
  const digits = text?.replace(/[\s:]/g, "").toUpperCase();
  if (digits === undefined || /^[0-9A-F]{8,}$/.test(digits)) return digits;
  throw new UsageError("--fingerprint takes the first 8 or more of the key's hexadecimal digits");
}

/**
 * Words and shares omit the suite. It comes from --suite, a note or the fingerprint. `shared` is the
 * seed, if the text is shares.
 */
async function keyOfBackup(
  context: Context,
  text: string,
  shared?: Uint8Array,
  given?: string,
  pinned?: string,
): Promise<MasterKey> {
  const { notesBeside, seedFromWords, wordsFromSeed } = await mnemonic();
  const [words, what] = shared ? [wordsFromSeed(shared), "the shares"] : [text, "the words"];
  const notes = notesBeside(text), wanted = pinned ?? notes.fingerprint;
  if (wanted === undefined) {
    const suite = (given ?? notes.suite) as Suite | undefined;
    const key = await MasterKey.fromMnemonic(words, { suite });
    if (!suite) {
      context.say(
        "Taking the suite to be standard. If the fingerprint is not yours, use --fingerprint or --suite.",
      );
    }
    return key;
  }
  const { length } = seedFromWords(words);
  for (const suite of given ? [given] : FLAGS.suite.choices!) {
    if (!given && !(await familyOfSuite(suite)).seedSizes.includes(length)) continue;
    const key = await MasterKey.fromMnemonic(words, { suite: suite as Suite });
    const { fingerprint } = key.publicKey;
    if (!fingerprint.startsWith(wanted)) continue;
    if (!fingerprint.startsWith(notes.fingerprint ?? "")) {
      context.warn(`the fingerprint beside ${what} is not this key's; correct the backup`);
    }
    return key;
  }
  const mismatch = `${what} do not give the fingerprint ${pinned ?? "beside them"}`;
  throw new Failure(
    given
      ? `as a ${given} key, ${mismatch}; without --suite, each suite is tried`
      : `${mismatch} in any suite; check it, and that ${what} are this key's`,
  );
}

/**
 * A suggestion gives away a word of the secret. So it is a hint, which -q silences, and never part
 * of the error, and only the first misspelt word gets one.
 */
async function suggestWord(context: Context, text: string): Promise<void> {
  const { misspellingIn, TELLING_LETTERS } = await mnemonic();
  const misspelling = misspellingIn(text);
  if (!misspelling || misspelling.typed.length > LONGEST_TYPO) return;
  const { place, typed, fitting, list } = misspelling;
  const cut = (word: string): string => word.slice(0, TELLING_LETTERS);
  const nearest = (words: readonly string[]): string =>
    suggestion(typed, typed === cut(typed) ? [...words, ...words.map(cut)] : words);
  const question = nearest(fitting) || nearest(list);
  if (question) context.hint(`look at word ${place} again${question}`);
}

/** Finds out what would fail before anything is asked. */
async function checkOutputs(context: Context, args: Args): Promise<void> {
  args.exclude("no-passphrase", "passphrase-file");
  const path = args.one("output");
  if (path === undefined) await keyringOf(context).list();
  else if (isStandard(path)) {
    throw new UsageError("-o needs a file's name, since it writes several");
  } else {
    const files = Object.values(filesOf(args, path));
    await prefixErrors(
      "cannot write the key",
      () => files.forEach((file) => checkDestination(context, file)),
    );
  }
}

function filesOf(args: Args, path: string): Record<"secret" | "shared" | "spare", Destination> {
  const force = args.has("force");
  return {
    secret: { path, force, secret: true },
    shared: { path: `${path}.pub`, force, derived: true },
    spare: { path: `${path}.revocation`, force, derived: true, secret: true },
  };
}

async function store(
  context: Context,
  args: Args,
  verb: string,
  key: MasterKey,
  publicKey: PublicKey,
): Promise<void> {
  const passphrase = args.has("no-passphrase")
    ? undefined
    : await context.passphrases.fresh("the key", {
      orElse: "; --no-passphrase leaves the key unprotected",
    });
  const path = args.one("output"), { fingerprint, suite } = publicKey;
  let spare: string, place: string;
  if (path === undefined) {
    const keyring = keyringOf(context), store = storeOf(context);
    await addToKeyring(context, key, { passphrase, publicKey });
    [spare, place] = [store.pathOf("spare", fingerprint), `in the keyring, ${keyring.path}`];
  } else {
    const files = filesOf(args, path);
    await prefixErrors("cannot write the key", async () => {
      // The secret first: a public key alone would let files be encrypted that nobody can open. And
      // if this write is refused, the other two files still match the existing key.
      await writeOutput(context, files.secret, await key.export({ passphrase }));
      // `key restore` read the old .pub file, so the guard would otherwise refuse to replace it.
      const replaces = fileIdAt(files.shared.path);
      await writeOutput(context, { ...files.shared, replaces }, publicKey.export());
      await writeOutput(context, files.spare, await spareRevocation(key, publicKey));
    });
    [spare, place] = [files.spare.path, `in ${path}; give others ${files.shared.path}`];
  }
  if (publicKey.revocation) context.warn("the key is revoked; it still decrypts");
  context.say(`${verb} the ${suite} key ${fingerprint}`);
  context.say(`It is ${place}`);
  context.say(`Its revocation certificate, which does nothing until it is imported, is ${spare}`);
}
