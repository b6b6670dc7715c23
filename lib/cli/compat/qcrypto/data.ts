// The commands that work on a file. As in qcrypto, they replace --out without being asked.

import { hasCode } from "../../../../formats/base/error.ts";
import { encodeSignature } from "../../../../formats/qcrypto/files.ts";
import { unchanging } from "../../../fs/input.ts";
import { decryptTo, encryptTo } from "../../../fs/transfer.ts";
import { sign as signData, verify as verifyData } from "../../../ops/sign.ts";
import { readSignatures } from "../../../ops/signature_file.ts";
import type { Context } from "../../context.ts";
import {
  checkDestination,
  type Destination,
  onInput,
  withOutput,
  writeOutput,
} from "../../files/io.ts";
import { ifSlowKey } from "../../signals.ts";
import { prefixErrors } from "../../ui/failure.ts";
import { progressFor } from "../../ui/progress.ts";
import { existing, readOrBare, readPublicKey, readSecretKey, Refusal, shown } from "./files.ts";
import { type Options, tell } from "./options.ts";

export async function encrypt(options: Options, context: Context): Promise<void> {
  const key = await readPublicKey(context, "kem", options);
  await tell(context, options, [`Encrypting for key: ${key.fingerprint.toLowerCase()}`]);
  const to = destinationOf(options, { content: "binary" });
  const path = options.required("in");
  await onInput(context, "encrypt", path, (input) => {
    return withOutput(context, to, (output) => encryptTo(input, output, { to: [key] }));
  }, progressFor(context, path));
  await tell(context, options, [`Encrypted → ${shown(to.path)}`]);
}

export async function decrypt(options: Options, context: Context): Promise<void> {
  const keys = [await readSecretKey(context, "kem", options)];
  const to = destinationOf(options, { content: "unknown", secret: true });
  const path = options.required("in");
  await onInput(context, "decrypt", path, (input) => {
    return withOutput(context, to, (output) => decryptTo(input, output, { keys }));
  }, progressFor(context, path));
  await tell(context, options, [`Decrypted → ${shown(to.path)}`]);
}

export async function sign(options: Options, context: Context): Promise<void> {
  const signer = await readSecretKey(context, "sig", options);
  const path = existing(options.required("in"), "Input");
  const armor = options.has("armored");
  const to = destinationOf(options, { content: armor ? undefined : "binary" });
  await onInput(context, "sign", path, async (input) => {
    checkDestination(context, to);
    const compute = () => signData(unchanging(input), { signer, armor });
    await writeOutput(context, to, await ifSlowKey(context, signer.publicKey.suite, compute));
  }, progressFor(context, path));
  await tell(context, options, [
    "Signed:",
    `  Algorithm:  ${signer.publicKey.suite}`,
    `  Input:      ${shown(path)}`,
    `  Signature:  ${shown(to.path)}`,
    ...armor ? ["  (ASCII-armored)"] : [],
  ]);
}

export async function verify(options: Options, context: Context): Promise<number> {
  const key = await readPublicKey(context, "sig", options);
  const signaturePath = existing(options.required("sig"), "Signature");
  const path = existing(options.required("in"), "Input");
  const { file, algorithm } = await prefixErrors(`cannot read ${signaturePath}`, async () => {
    const file = await readOrBare(context, signaturePath, "a signature", options, encodeSignature);
    return { file, algorithm: (await readSignatures(file))[0].algorithm };
  });
  if (algorithm !== key.suite) {
    throw new Refusal(
      `Algorithm mismatch: public key uses ${key.suite}, signature uses ${algorithm}`,
    );
  }
  const valid = await onInput(context, "verify", path, async ({ reader }) => {
    try {
      await verifyData(file, { from: [key], data: reader });
      return true;
    } catch (error) {
      if (hasCode(error, "bad-signature")) return false;
      throw error;
    }
  }, progressFor(context, path));
  await tell(context, options, [
    `Public key fingerprint: ${key.fingerprint.toLowerCase()}`,
    valid ? "OK: signature valid" : "FAIL: signature invalid",
  ]);
  return valid ? 0 : 2;
}

function destinationOf(options: Options, kind: Omit<Destination, "path">): Destination {
  return { ...kind, path: options.required("out"), force: true, namedWith: "--out" };
}
