// SARE's `revocation broadcast` takes no file, so this sends the certificate that the keyring has.

import { decodeText } from "../../../../formats/base/text.ts";
import { keyBlocks, PublicKey, revocationsIn, revocationText } from "../../../keys/public_key.ts";
import { requiredDirectory } from "../../commands/directory_flag.ts";
import { sendRevocations } from "../../commands/directory_upload.ts";
import type { Context } from "../../context.ts";
import { keyringOf, storeOf } from "../../keys/keyring.ts";
import { Failure, prefixErrors, UsageError } from "../../ui/failure.ts";
import { describeKey } from "../../ui/names.ts";
import type { SareArgs } from "./flags.ts";
import { fingerprintOf, sareKeys } from "./master_keys.ts";

export async function broadcastRevocation(args: SareArgs, context: Context): Promise<void> {
  const directory = requiredDirectory(args, context), id = args.one("masterkey-id");
  // Revoking the default key by mistake could not be undone.
  if (id === undefined && (await sareKeys(context)).length > 1) {
    throw new UsageError("the keyring has several SARE keys; name one with --masterkey-id");
  }
  const key = await keyringOf(context).publicKey(await fingerprintOf(context, id));
  const label = await describeKey(context, key);
  await prefixErrors(`cannot broadcast the revocation of ${label}`, async () => {
    const text = (key instanceof PublicKey ? revocationText(key) : "") +
      decodeText(storeOf(context).read("spare", key.fingerprint) ?? "");
    const found = await revocationsIn(keyBlocks(text));
    if (found.length === 0) {
      throw new Failure("there is none; make one with `pqseal sare-cli revocation new`");
    }
    // Every key gets a spare certificate with no reason, so having one does not show any intent.
    const isMeant = key.revocation || args.has("yes") ||
      found.some(({ certificate }) =>
        "reason" in certificate && certificate.reason === "compromised"
      );
    if (!isMeant) await confirm(context, label);
    await sendRevocations(context, text, directory);
  });
}

async function confirm(context: Context, label: string): Promise<void> {
  if (!context.canAsk()) throw new Failure("that revokes the key for good; confirm it with --yes");
  if (/^y(es)?$/i.test(await context.ask(`Revoke ${label} for good? [y/N] `))) return;
  throw new Failure("nothing was sent");
}
