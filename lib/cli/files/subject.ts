// Works out what `verify FILE` is asked about: which file is the signature, and which the data.

import { equal } from "../../../formats/base/bytes.ts";
import { type ErrorReason, PqsealError } from "../../../formats/base/error.ts";
import { statOf } from "../../fs/paths.ts";
import { checkType, readSignatures } from "../../ops/signature_file.ts";
import type { Context } from "../context.ts";
import { Failure, prefixErrors } from "../ui/failure.ts";
import { inputName, isStandard, readSmall, withInput } from "./io.ts";
import { withoutExtension } from "./tasks.ts";

const NOT_A_SIGNATURE = new Set<ErrorReason>(["unknown-format", "wrong-kind", "too-large"]);

/** A signature, and the path of its data unless that is only inside it. */
export interface Subject {
  readonly signature: Uint8Array;
  readonly data?: string;
  readonly name: string;
}

interface Loaded {
  readonly signature: Uint8Array;
  readonly message?: Uint8Array;
  readonly hasUnsignedContent?: boolean;
}

/** `extracting` says that the user takes the signed message out, and so will not use the input. */
export async function findSubject(
  context: Context,
  file: string | undefined,
  sig: string | undefined,
  extracting: boolean,
): Promise<Subject> {
  const beside = isStandard(file) || !statOf(`${file}.sig`) ? undefined : `${file}.sig`;
  const path = sig ?? beside ?? file;
  let loaded: Loaded;
  try {
    loaded = await prefixErrors(`cannot use ${inputName(path)}`, () => load(context, path));
  } catch (error) {
    if (!(error instanceof PqsealError) || isStandard(file)) throw error;
    if (path === file && statOf(file)?.isDirectory) {
      throw new Failure(`${file} is a folder; name its manifest with --manifest FILE`);
    }
    if (path === file && error.reason && NOT_A_SIGNATURE.has(error.reason)) {
      throw new Failure(
        `${file} is not a signature, and there is no ${file}.sig; name it with --sig` +
          (withoutExtension(file)
            ? ". `decrypt --check --from WHO` verifies an encrypted file"
            : ""),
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
  const [first] = await readSignatures(signature), { message, hasUnsignedContent } = first;
  checkType(first, "file", "message");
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
