import { statOf } from "../../fs/paths.ts";
import type { AnyPublicKey } from "../../identity/key.ts";
import { mergeKeys } from "../../identity/public_key.ts";
import { readSareHome } from "../../keyring/sare_home.ts";
import { Store } from "../../keyring/store.ts";
import type { Args } from "../args.ts";
import { doing, Failure, UsageError } from "../failure.ts";
import { inputName, isStandard } from "../io.ts";
import { KeyFinder } from "../key_finder.ts";
import { complain, say } from "../messages.ts";
import { describeEntry, warnOfTakenName } from "../names.ts";
import { certified, ownKeyInFile } from "../own_key.ts";
import { sayAdded } from "./recipient.ts";

export async function importKey(args: Args): Promise<number> {
  const [path] = args.operands, finder = new KeyFinder(args);
  if (isStandard(path) || !statOf(path)?.isDirectory) {
    await importFile(args, finder, path);
    return 0;
  }
  if (args.has("as")) throw new UsageError("--as names one key, and a folder may hold many");
  const home = await doing(`cannot import ${path}`, () => readSareHome(path));
  if (!home) throw new Failure(`cannot import ${path}: it is a folder, and not one of SARE's`);

  const problems: unknown[] = home.problems.map((problem) => new Failure(problem));
  for (const { path, publicKey } of home.secrets) {
    await importFile(args, finder, path, publicKey).catch((error) => problems.push(error));
  }
  for (const { key, comment, added } of home.recipients) {
    await finder.keyring.addRecipient(key, { comment, added }).then(
      sayAdded,
      (error) => problems.push(error),
    );
  }
  problems.forEach(complain);
  return problems.length > 0 ? 1 : 0;
}

/** The key keeps its passphrase. It is unlocked once, to be sure which key it is. */
async function importFile(
  args: Args,
  finder: KeyFinder,
  path: string,
  shared?: AnyPublicKey,
): Promise<void> {
  const { keyring } = finder, alias = args.one("as");
  const key = await ownKeyInFile(path, finder);
  const secrets = await key.unlock();
  if (alias !== undefined && secrets.length > 1) {
    throw new Failure(`--as names one key, and ${inputName(path)} holds ${secrets.length}`);
  }
  for (const secret of secrets) {
    const publicKey = mergeKeys(await certified(secret, path, finder, key.file), shared);
    const present = (await keyring.list())
      .some(({ own, fingerprint }) => own && fingerprint === publicKey.fingerprint) &&
      new Store(keyring.path).read("secret", publicKey.fingerprint) !== undefined;
    if (present && !args.has("force")) {
      const entry = await keyring.addRecipient(publicKey, { alias });
      say(`the key ${describeEntry(entry)} is in the keyring already; --force replaces its file`);
    } else {
      const entry = await keyring.addSecretKey(secret, {
        passphrase: key.passphrase,
        publicKey,
        alias,
      });
      say(`imported the key ${describeEntry(entry)}`);
      warnOfTakenName(entry);
    }
  }
}
