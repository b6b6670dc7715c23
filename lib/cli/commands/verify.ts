import { toBase64 } from "../../../formats/base/base64.ts";
import { equal } from "../../../formats/base/bytes.ts";
import { type ErrorReason, PqsealError } from "../../../formats/base/error.ts";
import type { Input } from "../../fs/input.ts";
import { statOf } from "../../fs/paths.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { readSignature, verify as verifySignature } from "../../ops/sign.ts";
import type { Verified } from "../../schemes/options.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import {
  destinationFrom,
  inputName,
  isStandard,
  readSmall,
  withInput,
  writeOutput,
} from "../files/io.ts";
import { knownSigners } from "../keys/keyring.ts";
import { findPublicKeys } from "../keys/public_keys.ts";
import { explain, Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { describeKey, namesOfKey, sayComment, signedBy } from "../ui/names.ts";
import { printJson } from "../ui/print.ts";
import { progressFor } from "../ui/progress.ts";

const NOT_A_SIGNATURE = new Set<ErrorReason>(["unknown-format", "wrong-kind", "too-large"]);

/** A signature, and the path of its data unless that is only inside it. */
interface Subject {
  readonly signature: Uint8Array;
  readonly data?: string;
  readonly name: string;
}

interface Loaded {
  readonly signature: Uint8Array;
  readonly message?: Uint8Array;
  readonly hasUnsignedContent?: boolean;
}

export async function verify(args: Args, context: Context): Promise<void> {
  args.exclude("stdout", "output");
  const json = args.has("json"), output = args.has("stdout") ? "-" : args.one("output");
  const jobs = args.integer("jobs", 1, MAX_JOBS);
  if (json && output !== undefined && isStandard(output)) {
    throw new UsageError("--json cannot go with -o - or -c");
  }
  let subject: Subject, result: Verified;
  try {
    const from = args.has("from") ? await findPublicKeys(context, args.all("from")) : undefined;
    subject = await findSubject(context, args, output !== undefined);
    const { signature, data, name } = subject;
    const trust = { from, known: knownSigners(context), onWarning: context.warn };
    result = await prefixErrors(`cannot verify ${name}`, () => {
      if (data === undefined) return verifySignature(signature, trust);
      const check = ({ reader }: Input) => verifySignature(signature, { ...trust, data: reader });
      return withInput(context, data, check, { ...progressFor(context, data), jobs });
    });
  } catch (error) {
    const code = error instanceof PqsealError ? error.code : undefined;
    if (json) await printJson(context, { verified: false, code, error: explain(error) });
    throw error;
  }

  const { format, signer, signedAt, comment, message } = result;
  if (message && (output !== undefined || (!json && subject.data === undefined))) {
    await writeOutput(context, destinationFrom(args, { content: "unknown" }), message);
  }
  if (json) {
    const names = await namesOfKey(context, signer);
    await printJson(context, {
      verified: true,
      format,
      signer: { fingerprint: signer.fingerprint, ...names },
      signedAt,
      comment,
      message: message && output === undefined ? toBase64(message) : undefined,
    });
  }
  context.say(
    `good signature: ${subject.name} was ${signedBy(await describeKey(context, signer), signedAt)}`,
  );
  sayComment(context, comment);
}

/** `extracting` says that the user takes the signed message out, and so will not use the input. */
async function findSubject(context: Context, args: Args, extracting: boolean): Promise<Subject> {
  const file = args.operands.at(0);
  const beside = isStandard(file) || !statOf(`${file}.sig`) ? undefined : `${file}.sig`;
  const path = args.one("sig") ?? beside ?? file;
  let loaded: Loaded;
  try {
    loaded = await prefixErrors(`cannot use ${inputName(path)}`, () => load(context, path));
  } catch (error) {
    if (!(error instanceof PqsealError) || isStandard(file)) throw error;
    if (path === file && error.reason && NOT_A_SIGNATURE.has(error.reason)) {
      throw new Failure(
        `${file} is not a signature, and there is no ${file}.sig; name it with --sig`,
      );
    }
    const swapped = path !== file && statOf(file)?.isFile &&
      await load(context, file).catch(() => undefined);
    if (swapped) {
      throw new Failure(`the two are swapped: ${file} is the signature, and ${path} is not`);
    }
    throw error;
  }

  const { signature, message, hasUnsignedContent } = loaded;
  // Otherwise `verify x -o out && sh out` would run whatever was called `out` before.
  if (extracting && !message) {
    throw new Failure(
      "the signature is detached, so it has no message to write; leave out -o or -c",
    );
  }
  if (path !== file && (file !== undefined || !message)) {
    return { signature, data: file ?? "-", name: inputName(file) };
  }
  const data = file?.match(/^(.+)\.(sig|asc)$/s)?.[1];
  if (message) {
    // Otherwise `verify setup.sh && sh setup.sh` would run any script that quotes an old signature.
    if (hasUnsignedContent && !extracting) {
      throw new PqsealError(
        "bad-signature",
        `${inputName(path)} contains a signed message, but the rest of it is not signed; ` +
          "take the message out with -o FILE or -c, and use only that",
      );
    }
    if (path !== file && !isStandard(path)) await checkPiped(context, message);
    // An attacker could replace FILE.sig with an attached signature of some other message.
    if (data !== undefined && !holds(data, message)) {
      const why = `${data} was not verified: it differs from the message inside ${file}`;
      if (!extracting) {
        throw new PqsealError("bad-signature", `${why}, which -o writes out`);
      }
      context.warn(why);
    }
    return { signature, name: `the message inside ${inputName(path)}` };
  }
  if (data !== undefined && statOf(data)) return { signature, data, name: data };
  throw new Failure(
    `${inputName(file)} is a detached signature; name the signed file, and give this with --sig`,
  );
}

async function load(context: Context, path?: string): Promise<Loaded> {
  const signature = await readSmall(context, path, "a signature");
  const { message, hasUnsignedContent } = await readSignature(signature);
  return { signature, message, hasUnsignedContent };
}

/** Piped data must equal the attached message, or any old signature would seem to vouch for it. */
async function checkPiped(context: Context, message: Uint8Array): Promise<void> {
  if (context.stdin.isTerminal()) return;
  await withInput(context, "-", async ({ reader }) => {
    const piped = await reader.peek(message.length + 1);
    if (piped.length === 0 || equal(piped, message)) return;
    throw new PqsealError(
      "bad-signature",
      "cannot verify standard input: the data is not the message inside the signature",
    );
  });
}

/** Whether the file at `path`, if there is one, is the message. */
function holds(path: string, message: Uint8Array): boolean {
  const info = statOf(path);
  return !info?.isFile || (info.size === message.length && equal(Deno.readFileSync(path), message));
}
