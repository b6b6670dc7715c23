import { toHex } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { updateKnown } from "../../keyring/fetched.ts";
import { storedKey } from "../../keyring/stored_keys.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import {
  attachOwn,
  keyBlocks,
  mergeKeys,
  PublicKey,
  publicKeysIn,
  revocationsIn,
} from "../../keys/public_key.ts";
import { statusOf } from "../../keys/trust.ts";
import { fetchKey, unlessMissing, uploadKey } from "../../services/directory/client.ts";
import { withoutCertificates } from "../../services/directory/key_text.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { inputName, readSmall } from "../files/io.ts";
import { storeOf } from "../keys/keyring.ts";
import { keysBeside } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { describeKey } from "../ui/names.ts";
import { requiredDirectory } from "./directory_flag.ts";
import { takeNews } from "./directory_news.ts";
import { EXPECTED, onlyRevocations } from "./revocation.ts";

export async function upload(args: Args, context: Context): Promise<void> {
  const directory = requiredDirectory(args, context);
  const own = await findOwnKey(context, args.operands.at(0));
  const key = own.publicKeys.length === 1 ? own.publicKeys[0] : (await own.open()).publicKey;
  const stored = await prefixErrors(`cannot upload ${own.label}`, () => {
    // A backup may hold the spare revocation beside the key, and an upload cannot be taken back.
    if (own.path && key.revocation) {
      throw new Failure(
        "it comes with a revocation; to revoke the key for good, use `pqseal revocation broadcast`",
      );
    }
    if (key instanceof PublicKey) return uploadKey(key, { directory, signal: context.signal });
    throw new Failure(`${key.format} keys have no certificates, and no place in a directory`);
  });
  context.say(`uploaded the public key ${await describeKey(context, key)} to ${directory}`);
  const told = await takeNews(context, stored, directory), status = statusOf(stored);
  if (status === "valid") {
    if (mergeKeys(key, stored).export() !== key.export()) {
      context.warn("the directory has a newer certificate for it, which stays");
    }
    context.say(
      `Others get it with: pqseal recipient fetch ${key.fingerprint} --directory ${directory}`,
    );
  } else if (!told) context.warn(`the directory shows the key as ${status}`);
}

export async function broadcast(args: Args, context: Context): Promise<void> {
  const [path] = args.operands, directory = requiredDirectory(args, context);
  await prefixErrors(`cannot broadcast ${inputName(path)}`, async () => {
    const text = await onlyRevocations(await readSmall(context, path, EXPECTED));
    // `key generate -o FILE` writes FILE.pub and FILE.revocation.
    const stem = /^(.+)\.revocation$/s.exec(path)?.[1];
    await sendRevocations(context, text, directory, stem ? await keysBeside(context, stem) : []);
  });
}

/** Sends the revocations in `text`, each with its public key, and applies them to the keyring. */
export async function sendRevocations(
  context: Context,
  text: string,
  directory: string,
  atHand: readonly AnyPublicKey[] = [],
): Promise<void> {
  const blocks = keyBlocks(text), revocations = await revocationsIn(blocks);
  const keys = [...await publicKeysIn(blocks), ...atHand];
  const store = context.keyringFolder() ? storeOf(context) : undefined;
  const options = { directory, signal: context.signal }, revoked: PublicKey[] = [];
  for (const subject of new Set(revocations.map(({ subject }) => toHex(subject)))) {
    const key = keys.find(({ fingerprint }) => fingerprint === subject) ??
      (store && await storedKey(store, subject)) ??
      await fetchKey(subject, options).catch(unlessMissing);
    if (!(key instanceof PublicKey)) {
      throw new PqsealError(
        "no-key",
        `it is for the key ${subject}, which neither the keyring nor ${directory} has; ` +
          "`pqseal recipient add` its public key first",
      );
    }
    // A validation certificate could be refused, or tell more than the user meant to send.
    revoked.push(await attachOwn(await withoutCertificates(key), revocations));
  }
  for (const key of revoked) {
    await uploadKey(key, options);
    const known = store && await storedKey(store, key.fingerprint);
    const label = await describeKey(context, known ?? key);
    context.say(`${directory} now shows that ${label} is revoked`);
    if (store && await updateKnown(store, key)) context.say("It is revoked in this keyring too.");
  }
  context.say("Others hear of it with `pqseal recipient refresh`, if they ask that directory.");
}
