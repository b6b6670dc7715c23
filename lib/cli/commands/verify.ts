import { toBase64 } from "../../../formats/base/base64.ts";
import type { Input } from "../../fs/input.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { verify as verifySignature } from "../../ops/sign.ts";
import type { SignerOptions, VerifiedSigners } from "../../ops/signers.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { countFailures, summarise } from "../files/each.ts";
import { destinationFrom, isStandard, withInput, writeOutput } from "../files/io.ts";
import { findSubject, type Subject } from "../files/subject.ts";
import {
  answering,
  failureAsJson,
  sayGood,
  signerOptions,
  successAsJson,
} from "../keys/verifying.ts";
import { prefixErrors, UsageError } from "../ui/failure.ts";
import { printJson } from "../ui/print.ts";
import { progressFor } from "../ui/progress.ts";

export async function verify(args: Args, context: Context): Promise<number | void> {
  args.exclude("stdout", "output");
  args.exclude("manifest", "sig", "output", "stdout");
  if (args.has("manifest")) return await (await import("./manifest.ts")).verify(args, context);
  const jobs = args.integer("jobs", 1, MAX_JOBS);
  return await (args.operands.length > 1 ? verifyMany : verifyOne)(args, context, jobs);
}

async function verifyOne(args: Args, context: Context, jobs?: number): Promise<void> {
  const json = args.has("json"), output = args.has("stdout") ? "-" : args.one("output");
  if (json && output !== undefined && isStandard(output)) {
    throw new UsageError("--json cannot go with -o - or -c");
  }
  const { subject, result } = await answering(context, args, async () => {
    const trust = await signerOptions(context, args), file = args.operands.at(0);
    const subject = await findSubject(context, file, args.one("sig"), output !== undefined);
    return { subject, result: await check(context, subject, trust, jobs) };
  });
  const { message } = result;
  if (message && (output !== undefined || (!json && subject.data === undefined))) {
    await writeOutput(context, destinationFrom(args, { content: "unknown" }), message);
  }
  if (json) {
    await printJson(context, {
      ...await successAsJson(context, result),
      message: message && output === undefined ? toBase64(message) : undefined,
    });
  }
  await sayGood(context, subject.name, result);
}

/** Attached messages are not printed, since they would run together. */
async function verifyMany(args: Args, context: Context, jobs?: number): Promise<number> {
  const { operands } = args, total = operands.length, files: object[] = [];
  if (args.has("sig") || args.has("output") || args.has("stdout") || operands.some(isStandard)) {
    throw new UsageError("--sig, -o, -c and standard input go with one file only");
  }
  const trust = await answering(context, args, () => signerOptions(context, args));
  const failed = await countFailures(context, total, operands, async (path) => {
    try {
      const subject = await findSubject(context, path, undefined, false);
      const onWarning = (message: string): void => context.warn(`${path}: ${message}`);
      const result = await check(context, subject, { ...trust, onWarning }, jobs);
      if (args.has("json")) files.push({ path, ...await successAsJson(context, result) });
      await sayGood(context, subject.name, result);
    } catch (error) {
      files.push({ path, ...failureAsJson(error) });
      throw error;
    }
  });
  if (args.has("json")) await printJson(context, { verified: failed === 0, files });
  return summarise(context, "verified", { total, failed });
}

function check(
  context: Context,
  { signature, data, name }: Subject,
  trust: SignerOptions,
  jobs?: number,
): Promise<VerifiedSigners> {
  return prefixErrors(`cannot verify ${name}`, () => {
    if (data === undefined) return verifySignature(signature, trust);
    const against = ({ reader }: Input) => verifySignature(signature, { ...trust, data: reader });
    return withInput(context, data, against, { ...progressFor(context, data), jobs });
  });
}
