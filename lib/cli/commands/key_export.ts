// `key public` and `key export`.

import { statusOf } from "../../keys/trust.ts";
import type { Args } from "../args/args.ts";
import { checkDestination, isStandard, writeOutput } from "../files/io.ts";
import { KeyFinder } from "../keys/key_finder.ts";
import { asMasterKey, checkReadable, type OwnKey } from "../keys/own_key.ts";
import { prefixErrors, UsageError } from "../ui/failure.ts";
import { say, warn } from "../ui/messages.ts";

const ageKeys = () => import("../../schemes/age/keys.ts");

export async function showPublic(args: Args): Promise<void> {
  const forAge = wantsAge(args);
  const finder = new KeyFinder(args), key = await finder.ownKey(args.operands.at(0));
  let keys = key.publicKeys.length > 0 ? key.publicKeys : [(await key.open()).publicKey];
  for (const status of keys.map(statusOf)) {
    if (status !== "valid") warn(`the key is ${status}${forAge ? ", which age cannot tell" : ""}`);
  }
  if (forAge) keys = keys.map((await ageKeys()).toAgeRecipient);
  const destination = { path: args.one("output") ?? "-", force: args.has("force") };
  await prefixErrors("cannot write the public key", () => {
    return writeOutput(destination, keys.map((key) => key.export()).join(""));
  });
  finder.passphrases.review();
}

export async function showSecret(args: Args): Promise<void> {
  args.exclude("mnemonic", "format");
  const forAge = wantsAge(args);
  const finder = new KeyFinder(args), key = await finder.ownKey(args.operands.at(0));
  const destination = { path: args.one("output") ?? "-", force: args.has("force"), secret: true };
  await prefixErrors("cannot export the key", async () => {
    checkDestination(destination);
    let data: string | Uint8Array = key.file;
    if (args.has("mnemonic")) {
      data = await paperBackup(key, isStandard(destination.path) && Deno.stdout.isTerminal());
    } else if (forAge) {
      data = await (await ageKeys()).toAgeIdentity((await key.open()).secret).export();
    } else {
      // A backup that turns out not to open is worse than none.
      await checkReadable(key);
      if (!key.locked) await key.unlock();
    }
    await writeOutput({ ...destination, content: "unknown" }, data);
    if (key.locked && data !== key.file) warn("this copy of the key has no passphrase");
    if (forAge && (await key.open()).publicKey.format !== "age") {
      warn("this identity opens all that is encrypted to the key, pqseal's files as well as age's");
    }
  });
  finder.passphrases.review();
}

function wantsAge(args: Args): boolean {
  const format = args.one("format") ?? "pqseal";
  if (format === "pqseal" || format === "age") return format === "age";
  throw new UsageError("a key can be given only in its own format or, with --format age, in age's");
}

/** `key restore` reads either layout. */
async function paperBackup(key: OwnKey, onScreen: boolean): Promise<string> {
  const master = asMasterKey((await key.open()).secret, "words");
  let words = await master.toMnemonic();
  if (onScreen) {
    words = words.split(" ").map((word, i) => `${String(i + 1).padStart(2)}. ${word}`)
      .map((cell, i) => i % 4 === 3 ? `${cell}\n` : cell.padEnd(15)).join("").trimEnd();
  }
  const { suite, fingerprint } = master.publicKey;
  const backup = `${words}\n\nsuite: ${suite}\nfingerprint: ${fingerprint}\n`;
  if (suite === "standard") return backup;
  // Without the suite, the words alone would restore as another, standard key.
  const command = `pqseal key restore --suite ${suite}`;
  if (!onScreen) say(`The words alone are restored with \`${command}\`.`);
  return `${backup}restore: ${command}\n`;
}
