// What `verify` does alike for a file and for a manifest: whom it believes, and how it names them.

import { PqsealError } from "../../../formats/base/error.ts";
import type { SignerOptions, VerifiedSigners } from "../../ops/signers.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { explain, UsageError } from "../ui/failure.ts";
import { describeKey, namesOfKey, sayComment, signedBy } from "../ui/names.ts";
import { printJson } from "../ui/print.ts";
import { knownSigners } from "./keyring.ts";
import { findPublicKeys } from "./public_keys.ts";

export async function signerOptions(context: Context, args: Args): Promise<SignerOptions> {
  const count = args.one("require");
  if (count !== undefined && !/^(all|[1-9]\d{0,3})$/.test(count)) {
    throw new UsageError("--require takes a whole number from 1, or all");
  }
  if (count && !args.has("from")) {
    throw new UsageError("--require counts the keys of --from, so name each of them with that");
  }
  const from = args.has("from") ? await findPublicKeys(context, args.all("from")) : undefined;
  if (count && new Set(from!.map(({ fingerprint }) => fingerprint)).size < from!.length) {
    context.warn("--from names one key more than once, and it counts only once");
  }
  return {
    from,
    require: count === "all" || count === undefined ? count : Number(count),
    known: knownSigners(context),
    onWarning: context.warn,
  };
}

export async function sayGood(
  context: Context,
  name: string,
  { signatures }: VerifiedSigners,
): Promise<void> {
  for (const { signer, signedAt, comment } of signatures) {
    const by = signedBy(await describeKey(context, signer), signedAt);
    context.say(`good signature: ${name} was ${by}`);
    sayComment(context, comment);
  }
}

export async function successAsJson(context: Context, result: VerifiedSigners): Promise<object> {
  const signatures = [];
  for (const { signer, signedAt, comment } of result.signatures) {
    const names = await namesOfKey(context, signer);
    signatures.push({ signer: { fingerprint: signer.fingerprint, ...names }, signedAt, comment });
  }
  return { verified: true, format: result.format, ...signatures[0], signatures };
}

export function failureAsJson(error: unknown): object {
  const code = error instanceof PqsealError ? error.code : undefined;
  return { verified: false, code, error: explain(error) };
}

/** With --json, a script gets an answer on standard output even if `work` fails. */
export async function answering<T>(
  context: Context,
  args: Args,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (args.has("json")) await printJson(context, failureAsJson(error));
    throw error;
  }
}
