// `key public` and `key export`.

import { printable } from "../../../formats/base/text.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { statusOf } from "../../keys/trust.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { checkDestination, destinationFrom, isStandard, writeOutput } from "../files/io.ts";
import type { OwnKey } from "../keys/cache.ts";
import { asMasterKey, checkReadable } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";

const ageKeys = () => import("../../schemes/age/keys.ts");

export async function showPublic(args: Args, context: Context): Promise<void> {
  const forAge = wantsAge(args);
  const key = await findOwnKey(context, args.operands.at(0));
  let keys = key.publicKeys.length > 0 ? key.publicKeys : [(await key.open()).publicKey];
  for (const status of keys.map(statusOf)) {
    if (status !== "valid") {
      context.warn(`the key is ${status}${forAge ? ", which age cannot tell" : ""}`);
    }
  }
  if (forAge) keys = keys.map((await ageKeys()).toAgeRecipient);
  const destination = destinationFrom(args);
  await prefixErrors("cannot write the public key", () => {
    return writeOutput(context, destination, keys.map((key) => key.export()).join(""));
  });
}

export async function showSecret(args: Args, context: Context): Promise<void> {
  args.exclude("mnemonic", "format");
  args.exclude("paper", "mnemonic", "format");
  if (args.one("format") === "age-plugin") return await showPluginIdentity(args, context);
  const forAge = wantsAge(args);
  const onScreen = isStandard(args.one("output")) && context.stdout.isTerminal();
  if (args.has("paper") && onScreen) {
    throw new UsageError("--paper writes a page for a browser to print; add -o SHEET.html");
  }
  const destination = destinationFrom(args, { secret: true }), { path } = destination;
  // To gpg, exporting means the public key, and such a file would be sent to others.
  if (/\.pub$/i.test(path)) {
    throw new UsageError(
      `${path} would hold the secret key; \`pqseal key public\` writes the public one`,
    );
  }
  if (args.has("paper") && /\.(pdf|png|txt)$/i.test(path)) {
    context.warn(`${path} is not named for what it holds, a web page; a browser needs .html`);
  }
  const key = await findOwnKey(context, args.operands.at(0));
  await prefixErrors("cannot export the key", async () => {
    checkDestination(context, destination);
    let data: string | Uint8Array = key.file;
    if (args.has("mnemonic")) {
      data = await paperBackup(context, key, onScreen);
    } else if (args.has("paper")) {
      data = await printableBackup(key);
    } else if (forAge) {
      data = await (await ageKeys()).toAgeIdentity((await key.open()).secret).export();
    } else {
      // Check the file now, so that the user does not rely on a damaged backup.
      await checkReadable(key);
      if (!key.locked) await key.unlock();
    }
    await writeOutput(context, { ...destination, content: "unknown" }, data);
    if (key.locked && data !== key.file) context.warn("this copy of the key has no passphrase");
    if (data === key.file) {
      const what = `this is the secret key${key.locked ? "" : ", with no passphrase"}`;
      (key.locked ? context.say : context.warn)(
        `${what}; \`pqseal key public\` gives the one for others`,
      );
    }
    if (args.has("paper")) context.say("Print it from a browser, and then delete the file.");
    if (forAge && (await key.open()).publicKey.format !== "age") {
      context.warn(
        "this identity opens all that is encrypted to the key, pqseal's files as well as age's",
      );
    }
  });
}

/** It only names a key of the keyring, so nothing is unlocked. */
async function showPluginIdentity(args: Args, context: Context): Promise<void> {
  const key = await findOwnKey(context, args.operands.at(0));
  await prefixErrors("cannot export the key", async () => {
    if (key.path !== undefined) {
      throw new Failure("the plugin uses only the keyring; add the key with `pqseal key import`");
    }
    const [publicKey] = key.publicKeys, status = statusOf(publicKey);
    const recipient = (await ageKeys()).toAgeRecipient(publicKey).export();
    await checkReadable(key);
    const { encodeOwnIdentity } = await import("../../services/plugin/own_identity.ts");
    await writeOutput(
      context,
      destinationFrom(args),
      `# For age-plugin-pqseal: ${printable(key.label)}. This file holds no secret.\n` +
        `# public key: ${recipient}${encodeOwnIdentity(publicKey.fingerprint)}\n`,
    );
    if (status !== "valid") {
      context.warn(`the key is ${status}, so the plugin only decrypts with it`);
    }
  });
}

function wantsAge(args: Args): boolean {
  const format = args.one("format") ?? "pqseal";
  if (format === "pqseal" || format === "age") return format === "age";
  throw new UsageError("a key can be given only in its own format or, with --format age, in age's");
}

/** The words are numbered on a screen, and plain in a file. `key restore` reads both. */
async function paperBackup(context: Context, key: OwnKey, onScreen: boolean): Promise<string> {
  const master = asMasterKey((await key.open()).secret, "words");
  let words = await master.toMnemonic();
  if (onScreen) {
    words = words.split(" ").map((word, i) => `${String(i + 1).padStart(2)}. ${word}`)
      .map((cell, i) => i % 4 === 3 ? `${cell}\n` : cell.padEnd(15)).join("").trimEnd();
  }
  const { suite } = master.publicKey, backup = withNotes(words, master.publicKey);
  if (suite === "standard") return backup;
  // Without the suite, the words alone would restore as another, standard key.
  const command = `pqseal key restore --suite ${suite}`;
  if (!onScreen) context.say(`The words alone are restored with \`${command}\`.`);
  return `${backup}restore: ${command}\n`;
}

async function printableBackup(key: OwnKey): Promise<string> {
  const { secret, publicKey } = await key.open();
  const words = await asMasterKey(secret, "words").toMnemonic();
  const { paperSheet } = await import("../keys/paper_sheet.ts");
  return paperSheet(publicKey, words.split(" "), withNotes(words, publicKey));
}

function withNotes(words: string, { suite, fingerprint }: AnyPublicKey): string {
  return `${words}\n\nsuite: ${suite}\nfingerprint: ${fingerprint}\n`;
}
