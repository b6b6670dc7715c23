import { statOf } from "../../fs/paths.ts";
import { readSareHome } from "../../keyring/sare_home.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { mergeKeys } from "../../keys/public_key.ts";
import { masterKeyId } from "../../schemes/sare/keys.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { inputName, isStandard } from "../files/io.ts";
import { refuseKeyText } from "../keys/key_name.ts";
import { holdsSecret, keyringOf } from "../keys/keyring.ts";
import { certified, ownKeyInFile } from "../keys/own_key.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import {
  describeEntry,
  hintIfNameless,
  sayPresent,
  warnIfClassical,
  warnOfTakenName,
} from "../ui/names.ts";
import { sayAdded } from "./recipient.ts";

export async function importKey(args: Args, context: Context): Promise<number> {
  const [path] = args.operands;
  refuseKeyText(path);
  if (isStandard(path) || !statOf(path)?.isDirectory) {
    await importFile(context, args, path);
    return 0;
  }
  if (args.has("as")) throw new UsageError("--as names one key, and a folder may hold many");
  const home = await prefixErrors(`cannot import ${path}`, () => readSareHome(path));
  if (!home) throw new Failure(`cannot import ${path}: it is a folder, and not one of SARE's`);

  const problems: unknown[] = home.problems.map((problem) => new Failure(problem));
  for (const { path, publicKey } of home.secrets) {
    await importFile(context, args, path, { publicKey }).catch((error) => problems.push(error));
  }
  for (const { key, comment, added } of home.recipients) {
    await keyringOf(context).addRecipient(key, { comment, added }).then(
      (entry) => sayAdded(context, entry),
      (error) => problems.push(error),
    );
  }
  problems.forEach(context.complain);
  return problems.length > 0 ? 1 : 0;
}

/** The key keeps its passphrase. It is unlocked once, to be sure which key it is. */
async function importFile(
  context: Context,
  args: Args,
  path: string,
  fromSare?: { publicKey?: AnyPublicKey },
): Promise<void> {
  const keyring = keyringOf(context);
  const key = await ownKeyInFile(context, path);
  const secrets = await key.unlock();
  if (args.has("as") && secrets.length > 1) {
    throw new Failure(`--as names one key, and ${inputName(path)} holds ${secrets.length}`);
  }
  for (const secret of secrets) {
    const found = await certified(context, secret, path, key.file);
    const publicKey = mergeKeys(found, fromSare?.publicKey), { fingerprint, format } = publicKey;
    // SARE's users know a key by its master key id, which cannot be had once it is locked again.
    const byId = fromSare && format === "sare" &&
      !(await keyring.list()).some((entry) => entry.fingerprint === fingerprint && entry.alias);
    const alias = byId ? masterKeyId(secret) : args.one("as");
    if (!args.has("force") && await holdsSecret(context, fingerprint)) {
      sayPresent(context, await keyring.addRecipient(publicKey, { alias }));
    } else {
      const entry = await keyring.addSecretKey(secret, {
        passphrase: key.passphrase,
        publicKey,
        alias,
      });
      context.say(`imported the key ${describeEntry(entry)}`);
      warnOfTakenName(context, entry);
      hintIfNameless(context, publicKey);
    }
    warnIfClassical(context, publicKey);
    if (publicKey.revocation) {
      context.warn("the key is revoked; it still decrypts, and no longer signs");
    }
  }
}
