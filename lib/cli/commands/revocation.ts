import { toHex } from "../../../formats/base/bytes.ts";
import { showDate } from "../../../formats/base/text.ts";
import type { RevocationReason } from "../../../formats/pqseal/claims.ts";
import { revokedKeys } from "../../keyring/stored_keys.ts";
import { masterKeysIn } from "../../keys/master_key.ts";
import { certificatesIn, keyBlocks, publicKeysIn, revocationsIn } from "../../keys/public_key.ts";
import { roleOf } from "../../keys/suites.ts";
import { itemsIn, wrongKind } from "../../ops/detect.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import {
  checkDestination,
  destinationFrom,
  inputName,
  outputName,
  readSmall,
  writeOutput,
} from "../files/io.ts";
import { keyringEntries, keyringOf, storeOf } from "../keys/keyring.ts";
import { asMasterKey } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { describeKey, warnOfSharedSubkey } from "../ui/names.ts";
import { print, printJson } from "../ui/print.ts";

export const EXPECTED = "a revocation certificate";

export async function create(args: Args, context: Context): Promise<void> {
  const reason = args.required("reason") as RevocationReason;
  const destination = destinationFrom(args, { secret: true });
  const key = await findOwnKey(context, args.operands.at(0));
  await prefixErrors("cannot make the certificate", async () => {
    checkDestination(context, destination);
    const { secret, publicKey: { validation } } = await key.open();
    const terms = { name: validation?.name, email: validation?.email, reason };
    await writeOutput(
      context,
      destination,
      await asMasterKey(secret, "certificates").revoke(terms),
    );
  });
  context.say(`wrote a revocation certificate for ${key.label} to ${outputName(destination.path)}`);
  context.say(
    "The key is not revoked yet. It is, for you and for others, after `pqseal revocation import`.",
  );
}

export async function importRevocation(args: Args, context: Context): Promise<void> {
  const [path] = args.operands;
  const keys = await prefixErrors(`cannot import ${inputName(path)}`, async () => {
    const file = await readSmall(context, path, EXPECTED);
    return await keyringOf(context).addCertificates(await onlyRevocations(file));
  });
  for (const key of keys) {
    context.say(`revoked ${await describeKey(context, key)}`);
    await warnOfSharedSubkey(context, key);
    if (
      (await keyringEntries(context)).some((one) => one.own && one.fingerprint === key.fingerprint)
    ) {
      context.hint(
        "others do not know yet; send them this file, or use `revocation broadcast` or `directory publish`",
      );
    }
  }
}

/**
 * The revocations in `file` and the keys that they are for. A validation certificate beside them
 * could rename a key or extend its life, which nobody expects of this command.
 */
export async function onlyRevocations(file: Uint8Array): Promise<string> {
  const blocks = keyBlocks(file), revocations = await revocationsIn(blocks);
  if (revocations.length === 0) {
    if ((await certificatesIn(blocks)).length === 0) {
      throw wrongKind(itemsIn(file, EXPECTED)[0], EXPECTED);
    }
    throw new Failure(`it holds a validation certificate, not ${EXPECTED}`);
  }
  const keys = await publicKeysIn(blocks.filter(({ label }) => roleOf(label)?.role === "public"));
  for (const { locked, unlock } of await masterKeysIn(blocks)) {
    if (!locked) keys.push((await unlock({})).publicKey);
  }
  const subjects = new Set(revocations.map(({ subject }) => toHex(subject)));
  return [
    ...keys.filter((key) => subjects.has(key.fingerprint)).map((key) => key.export()),
    ...revocations.map(({ family, bytes }) => family.armor("revocation", bytes)),
  ].join("");
}

export async function list(args: Args, context: Context): Promise<void> {
  const keys = await revokedKeys(storeOf(context));
  if (args.has("json")) {
    return await printJson(
      context,
      keys.map(({ fingerprint, revocation }) => {
        const { name, email, reason, created } = revocation!;
        return { fingerprint, name, email, reason, created };
      }),
    );
  }
  if (keys.length === 0) context.say("No key is known to be revoked.");
  for (const key of keys) {
    const { reason, created } = key.revocation!;
    await print(context, [
      key.fingerprint,
      `  ${await describeKey(context, key)}: ${reason}, certificate of ${showDate(created)}`,
    ]);
  }
}
