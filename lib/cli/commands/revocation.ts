import type { RevocationReason } from "../../../formats/pqseal/claims.ts";
import { showDate } from "../../../formats/text.ts";
import { itemsIn, wrongKind } from "../../detect.ts";
import { certificatesIn, keyBlocks } from "../../identity/public_key.ts";
import { revokedKeys } from "../../keyring/stored_keys.ts";
import type { Args } from "../args.ts";
import { doing, Failure } from "../failure.ts";
import {
  checkDestination,
  inputName,
  outputName,
  print,
  printJson,
  readSmall,
  writeOutput,
} from "../io.ts";
import { KeyFinder } from "../key_finder.ts";
import { say } from "../messages.ts";
import { asMasterKey } from "../own_key.ts";

const EXPECTED = "a revocation certificate";

export async function create(args: Args): Promise<void> {
  const reason = args.required("reason") as RevocationReason;
  const destination = { path: args.one("output") ?? "-", force: args.has("force"), secret: true };
  const key = await new KeyFinder(args).ownKey(args.operands.at(0));
  await doing("cannot make the certificate", async () => {
    checkDestination(destination);
    const { secret, publicKey: { validation } } = await key.open();
    const terms = { name: validation?.name, email: validation?.email, reason };
    await writeOutput(destination, await asMasterKey(secret, "certificates").revoke(terms));
  });
  say(`wrote a revocation certificate for ${key.label} to ${outputName(destination.path)}`);
  say("It takes effect, for you and for others, with `pqseal revocation import`.");
}

export async function importRevocation(args: Args): Promise<void> {
  const [path] = args.operands, finder = new KeyFinder(args);
  const keys = await doing(`cannot import ${inputName(path)}`, async () => {
    const file = await readSmall(path, EXPECTED);
    const found = await certificatesIn(keyBlocks(file));
    if (found.length === 0) throw wrongKind(itemsIn(file, EXPECTED)[0], EXPECTED);
    if (!found.some(({ certificate }) => certificate.kind === "revocation")) {
      throw new Failure(`it holds a validation certificate, not ${EXPECTED}`);
    }
    return await finder.keyring.addCertificates(file);
  });
  for (const key of keys) if (key.revocation) say(`revoked ${await finder.describe(key)}`);
}

export async function list(args: Args): Promise<void> {
  const finder = new KeyFinder(args);
  const keys = await revokedKeys(finder.store);
  if (args.has("json")) {
    return await printJson(keys.map(({ fingerprint, revocation }) => {
      const { name, email, reason, created } = revocation!;
      return { fingerprint, name, email, reason, created };
    }));
  }
  if (keys.length === 0) say("No key is known to be revoked.");
  for (const key of keys) {
    const { reason, created } = key.revocation!;
    await print([
      key.fingerprint,
      `  ${await finder.describe(key)}: ${reason}, certificate of ${showDate(created)}`,
    ]);
  }
}
