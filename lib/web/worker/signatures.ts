// Makes and checks signatures that are files of their own.

import { hasCode } from "../../../formats/base/error.ts";
import { ByteReader, reading } from "../../../formats/base/reader.ts";
import { checkUsable } from "../../keys/trust.ts";
import { readDocument } from "../../ops/detect.ts";
import { sign as signData, verify as verifyData } from "../../ops/sign.ts";
import { readSignatures } from "../../ops/signature_file.ts";
import type { Checked, TaskOf } from "../protocol.ts";
import { type Io, Needs, reader, write } from "./io.ts";
import { cardOf, publicKeys, secretKeys } from "./keys.ts";

export async function sign({ file, signer: key, attached }: TaskOf<"sign">, io: Io): Promise<void> {
  // The secret key's own text has no expiry, and may lack a revocation that was added since.
  (await publicKeys([key])).forEach(checkUsable);
  const [signer] = await secretKeys([key]);
  const options = { signer, attached, armor: attached };
  await write(io, new ByteReader(await signData(reader(io, file.size)(file), options)));
}

export async function verify(task: TaskOf<"verify">, io: Io): Promise<Checked> {
  const signature = await reading(task.signature, (input) => readDocument(input, "a signature"));
  const [stored] = await readSignatures(signature), known = await publicKeys(task.keys);
  if (!stored.message && !task.data) throw new Needs("data");
  // A file that comes with an attached signature must be its message, or any old signature would
  // seem to vouch for it. The library compares the two whenever it is given `data`.
  const data = task.data && reader(io, task.data.size)(task.data);
  try {
    const options = { data: data ?? stored.message, from: known, known, onWarning: io.warn };
    const { signer, signedAt, comment, message } = await verifyData(signature, options);
    const checked = { signer: cardOf(signer), signedAt, comment };
    if (data || !message) return checked;
    const { hasUnsignedContent } = stored;
    return { ...checked, message: new Blob([message.slice()]), hasUnsignedContent };
  } catch (error) {
    if (!hasCode(error, "wrong-signer", "no-key")) throw error;
    return { unverifiedSigner: stored.fingerprint ?? "" };
  }
}
