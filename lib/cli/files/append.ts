// Replaces a signature file by one with a further signature.

import { openInput } from "../../fs/input.ts";
import { discard, markUnfinished } from "../../fs/output.ts";
import { fileIdAt, fileIdOf, statOf } from "../../fs/paths.ts";
import { readDocument } from "../../ops/detect.ts";
import { readSignatures, type Signature } from "../../ops/signature_file.ts";
import { Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { lookAt } from "./guard.ts";
import { type Io, isStandard, writeOutput } from "./io.ts";

/** Refuses early, before a passphrase is asked for. */
export function checkAppendable(path: string): void {
  if (isStandard(path)) throw new UsageError("--append needs a signature file; name it with -o");
  if (statOf(path)?.isFile) return;
  throw new Failure(`there is no signature file ${path} to add to; leave out --append to make one`);
}

/** `extend` gives the new content from the old. `signer` is the fingerprint of the key it uses. */
export async function appendSignature(
  io: Io,
  path: string,
  signer: string,
  extend: (earlier: Uint8Array) => Promise<Uint8Array>,
): Promise<void> {
  using _ = await takeTurn(path);
  const { earlier, signatures } = await prefixErrors(`cannot use ${path}`, () => load(path));
  await writeOutput(io, { path, force: true }, await extend(earlier));
  if (signatures.some(({ fingerprint }) => fingerprint === signer)) {
    io.warn(`${path} had a signature by this key already, and a key counts only once`);
  }
}

/** The fingerprints that the signatures at `path` name, if that is a signature file. */
export async function signersIn(path: string): Promise<string[]> {
  const found = !isStandard(path) && lookAt(path)?.isFile &&
    await load(path).catch(() => undefined);
  return found ? found.signatures.flatMap(({ fingerprint }) => fingerprint ?? []) : [];
}

async function load(path: string): Promise<{ earlier: Uint8Array; signatures: Signature[] }> {
  const { reader, close } = await openInput(path);
  const earlier = await readDocument(reader, "a signature").finally(close);
  return { earlier, signatures: await readSignatures(earlier) };
}

/** Without this lock, two signers at once would both succeed, and one signature would be lost. */
async function takeTurn(path: string): Promise<Disposable> {
  // On Windows a lock also keeps the file from being read and replaced.
  if (Deno.build.os === "windows") return claimLockFile(`${Deno.realPathSync(path)}.lock`);
  for (;;) {
    const file = await Deno.open(path);
    await file.lock(true).catch(() => {
      // Some network file systems have no locks, which is no reason not to sign.
    });
    // Whoever had the lock has put a new file in this one's place.
    if (fileIdOf(path, file.statSync()) === fileIdAt(path)) return file;
    file.close();
  }
}

/** It does not wait, since a signer who was killed leaves the file behind. */
function claimLockFile(path: string): Disposable {
  try {
    Deno.openSync(path, { write: true, createNew: true }).close();
  } catch (error) {
    if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
    throw new Failure(`another signer is adding to it; try again, or if none is, delete ${path}`);
  }
  markUnfinished(path);
  return { [Symbol.dispose]: () => discard(path) };
}
