// The two command lines with which git runs the program in `gpg.x509.program`.

import {
  readGitSignature,
  signedStatus,
  signObject,
  verdictStatus,
  verifyObject,
} from "../../services/git/signature.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { readSmall, withInput, writeOutput } from "../files/io.ts";
import { keyringEntries, knownSigners } from "../keys/keyring.ts";
import { signerOf } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { sayGood } from "../keys/verifying.ts";
import { prefixErrors, UsageError } from "../ui/failure.ts";
import { describeEntry } from "../ui/names.ts";
import { print } from "../ui/print.ts";

export async function forGit({ operands }: Args, context: Context): Promise<void> {
  const [fd, action, subject, ...rest] = operands, form = [fd, action, ...rest].join(" ");
  if (subject && form === "--status-fd=2 -bsau") return await sign(context, subject);
  if (subject && form === "--status-fd=1 --verify -") return await verify(context, subject);
  throw new UsageError("--status-fd is for git, which `pqseal git setup` prepares");
}

async function sign(context: Context, name: string): Promise<void> {
  // Without user.signingKey, git names the committer, as in "Ann <ann@example.org>".
  const key = await findOwnKey(context, /<([^<>]+)>$/.exec(name)?.[1] ?? name);
  const { secret, publicKey } = await signerOf(context, key);
  const signature = await withInput(context, "-", ({ reader }) => signObject(reader, secret));
  await writeOutput(context, { path: "-" }, signature);
  context.writeError(`${signedStatus(publicKey.fingerprint).join("\n")}\n`);
}

async function verify(context: Context, path: string): Promise<void> {
  let fingerprint = "0".repeat(16), owner = "(unknown)";
  const result = await prefixErrors("cannot verify it", async () => {
    const signature = readGitSignature(await readSmall(context, path, "a signature"));
    fingerprint = signature.fingerprint!;
    const entry = (await keyringEntries(context)).find((one) => one.fingerprint === fingerprint);
    if (entry) owner = describeEntry(entry);
    const trust = { known: knownSigners(context), onWarning: context.warn };
    return await withInput(context, "-", ({ reader }) => verifyObject(reader, signature, trust));
  }).catch(async (error) => {
    await print(context, verdictStatus(fingerprint, owner, error));
    throw error;
  });
  await print(context, verdictStatus(fingerprint, owner));
  await sayGood(context, "it", result);
}
