// As in SARE, each key has one revocation certificate put by, which revokes nothing by being there.

import { statOf } from "../../../fs/paths.ts";
import { print } from "../../files/io.ts";
import { asMasterKey } from "../../keys/own_key.ts";
import { say } from "../../ui/messages.ts";
import { finderFor, type SareArgs } from "./flags.ts";
import { fingerprintOf, sareKeys } from "./master_keys.ts";

export async function newRevocation(args: SareArgs): Promise<void> {
  const finder = finderFor(args), { store } = finder;
  const key = await finder.ownKey(await fingerprintOf(args, args.one("masterkey-id"), finder));
  const { secret, publicKey: { fingerprint, validation } } = await key.open();
  const reason = args.one("reason") === "compromised" ? "compromised" : "unspecified";
  const terms = { name: validation?.name, email: validation?.email, reason } as const;
  const certificate = await asMasterKey(secret, "certificates").revoke(terms);
  await store.locked(() => store.write("spare", fingerprint, certificate));
  await print([store.pathOf("spare", fingerprint)]);
  say(`wrote a revocation certificate for ${key.label}`);
  say("It takes effect, for you and for others, with `pqseal revocation import`.");
}

export async function listRevocations(args: SareArgs): Promise<void> {
  const finder = finderFor(args), { store } = finder;
  const lines = (await sareKeys(finder)).flatMap(({ fingerprint, revoked }) => {
    const path = store.pathOf("spare", fingerprint), kept = statOf(path) !== undefined;
    if (!kept && !revoked) return [];
    return [`${fingerprint}: ${revoked ? "revoked" : "not revoked"}`, ...kept ? [`  ${path}`] : []];
  });
  if (lines.length === 0) say("None of your SARE keys has a revocation certificate.");
  await print(lines);
}
