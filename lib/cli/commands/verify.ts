import { toBase64 } from "../../../formats/base64.ts";
import { PqsealError } from "../../../formats/error.ts";
import { statOf } from "../../fs/paths.ts";
import type { Verified } from "../../schemes/options.ts";
import { readSignature, verify as verifySignature } from "../../sign.ts";
import type { Args } from "../args.ts";
import { doing, explain, Failure, UsageError } from "../failure.ts";
import { inputName, isStandard, printJson, readSmall, withInput, writeOutput } from "../io.ts";
import { KeyFinder } from "../key_finder.ts";
import { say, warn } from "../messages.ts";
import { sayComment, signedBy } from "../names.ts";
import { progressFor } from "../progress.ts";

/** A signature, and the path of its data unless that is only inside it. */
interface Subject {
  readonly signature: Uint8Array;
  readonly data?: string;
  readonly name: string;
}

export async function verify(args: Args): Promise<void> {
  const json = args.has("json"), output = args.one("output");
  if (json && output !== undefined && isStandard(output)) {
    throw new UsageError("--json cannot go with -o -");
  }
  const finder = new KeyFinder(args);
  let subject: Subject, result: Verified;
  try {
    const from = args.has("from") ? await finder.publicKeys(args.all("from")) : undefined;
    const { signature, data, name } = subject = await findSubject(args);
    const trust = { from, known: finder, onWarning: warn };
    result = await doing(
      `cannot verify ${name}`,
      () =>
        data === undefined ? verifySignature(signature, trust) : withInput(
          data,
          ({ reader }) => verifySignature(signature, { ...trust, data: reader }),
          progressFor(data),
        ),
    );
  } catch (error) {
    const code = error instanceof PqsealError ? error.code : undefined;
    if (json) await printJson({ verified: false, code, error: explain(error) });
    throw error;
  }

  const { format, signer, signedAt, comment, message } = result;
  if (message && (output !== undefined || (!json && subject.data === undefined))) {
    await writeOutput(
      { path: output ?? "-", force: args.has("force"), content: "unknown" },
      message,
    );
  } else if (output !== undefined) warn("the signature is detached, so there is no message for -o");
  if (json) {
    const { fingerprint, validation } = signer;
    await printJson({
      verified: true,
      format,
      signer: { fingerprint, name: validation?.name, email: validation?.email },
      signedAt,
      comment,
      message: message && output === undefined ? toBase64(message) : undefined,
    });
  }
  say(`good signature: ${subject.name} was ${signedBy(await finder.describe(signer), signedAt)}`);
  sayComment(comment);
}

async function findSubject(args: Args): Promise<Subject> {
  const file = args.operands.at(0);
  const beside = isStandard(file) || !statOf(`${file}.sig`) ? undefined : `${file}.sig`;
  const path = args.one("sig") ?? beside ?? file;
  let signature: Uint8Array, attached: boolean;
  try {
    ({ signature, attached } = await doing(`cannot use ${inputName(path)}`, () => load(path)));
  } catch (error) {
    if (!(error instanceof PqsealError) || isStandard(file)) throw error;
    if (path === file && /not a signature|larger than/.test(error.message)) {
      throw new Failure(
        `${file} is not a signature, and there is no ${file}.sig; name it with --sig`,
      );
    }
    const swapped = path !== file && statOf(file)?.isFile &&
      await load(file).catch(() => undefined);
    if (swapped) {
      throw new Failure(`the two are swapped: ${file} is the signature, and ${path} is not`);
    }
    throw error;
  }

  if (path !== file && (file !== undefined || !attached)) {
    return { signature, data: file ?? "-", name: inputName(file) };
  }
  if (attached) return { signature, name: `the message inside ${inputName(path)}` };
  const data = file?.match(/^(.+)\.(sig|asc)$/s)?.[1];
  if (data !== undefined && statOf(data)) return { signature, data, name: data };
  throw new Failure(
    `${inputName(file)} is a detached signature; name the signed file, and give this with --sig`,
  );
}

async function load(path?: string): Promise<{ signature: Uint8Array; attached: boolean }> {
  const signature = await readSmall(path, "a signature");
  return { signature, attached: (await readSignature(signature)).message !== undefined };
}
