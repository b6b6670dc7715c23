// As in SARE, each key has one stored revocation certificate, which has no effect until imported.

import { statOf } from "../../../fs/paths.ts";
import type { Context } from "../../context.ts";
import { storeOf } from "../../keys/keyring.ts";
import { asMasterKey } from "../../keys/own_key.ts";
import { findOwnKey } from "../../keys/secret_keys.ts";
import { print } from "../../ui/print.ts";
import type { SareArgs } from "./flags.ts";
import { fingerprintOf, sareKeys } from "./master_keys.ts";

export async function newRevocation(args: SareArgs, context: Context): Promise<void> {
  const store = storeOf(context);
  const key = await findOwnKey(context, await fingerprintOf(context, args.one("masterkey-id")));
  const { secret, publicKey: { fingerprint, validation } } = await key.open();
  const reason = args.one("reason") === "compromised" ? "compromised" : "unspecified";
  const terms = { name: validation?.name, email: validation?.email, reason } as const;
  const certificate = await asMasterKey(secret, "certificates").revoke(terms);
  await store.locked(() => store.write("spare", fingerprint, certificate));
  await print(context, [store.pathOf("spare", fingerprint)]);
  context.say(`wrote a revocation certificate for ${key.label}`);
  context.say("It takes effect, for you and for others, with `pqseal revocation import`.");
}

export async function listRevocations(_args: SareArgs, context: Context): Promise<void> {
  const store = storeOf(context);
  const lines = (await sareKeys(context)).flatMap(({ fingerprint, revoked }) => {
    const path = store.pathOf("spare", fingerprint), kept = statOf(path) !== undefined;
    if (!kept && !revoked) return [];
    return [`${fingerprint}: ${revoked ? "revoked" : "not revoked"}`, ...kept ? [`  ${path}`] : []];
  });
  if (lines.length === 0) context.say("None of your SARE keys has a revocation certificate.");
  await print(context, lines);
}
