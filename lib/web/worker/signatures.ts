// Makes and checks signatures that are files of their own.

import { equal } from "../../../formats/base/bytes.ts";
import { hasCode, PqsealError } from "../../../formats/base/error.ts";
import { ByteReader, reading } from "../../../formats/base/reader.ts";
import { quote } from "../../../formats/base/text.ts";
import { difference } from "../../../formats/pqseal/manifest.ts";
import { checkUsable } from "../../keys/trust.ts";
import { readDocument } from "../../ops/detect.ts";
import { NOT_LISTED, verifyFileList } from "../../ops/manifest.ts";
import { sign as signData, verify as verifyData } from "../../ops/sign.ts";
import { readSignatures, type Signature } from "../../ops/signature_file.ts";
import type { GoodSignature } from "../../ops/signers.ts";
import { digestPieces } from "../../stream/digest.ts";
import type { Checked, CheckedFiles, Key, TaskOf } from "../protocol.ts";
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
  const all = await readSignatures(signature), [stored] = all, known = await publicKeys(task.keys);
  if (!stored.message && !task.data) throw new Needs("data");
  // A file that comes with an attached signature must be its message, or any old signature would
  // seem to vouch for it. The library compares the two whenever it is given `data`.
  const data = task.data && reader(io, task.data.size)(task.data);
  try {
    const options = { data: data ?? stored.message, from: known, known, onWarning: io.warn };
    const { signatures, message } = await verifyData(signature, options);
    const checked = authorsOf(all, task.keys, signatures);
    if (data || !message) return checked;
    const { hasUnsignedContent } = stored;
    return { ...checked, message: new Blob([message.slice()]), hasUnsignedContent };
  } catch (error) {
    if (!hasCode(error, "wrong-signer", "no-key")) throw error;
    return authorsOf(all, [], []);
  }
}

/** Like `verify --manifest` with paths, it checks the files that are given, and all of those. */
export async function verifyManifest(
  { manifest, sources, keys }: TaskOf<"verifyManifest">,
  io: Io,
): Promise<CheckedFiles> {
  const bytes = await reading(manifest, (input) => readDocument(input, "a signature"));
  const all = await readSignatures(bytes), known = await publicKeys(keys);
  const list = await verifyFileList(bytes, { from: known, known, onWarning: io.warn })
    .catch((error) => hasCode(error, "wrong-signer", "no-key") ? undefined : Promise.reject(error));
  if (!list) return { ...authorsOf(all, [], []), matched: [], absent: [] };

  const { listed, verified } = list, matched = new Set<string>();
  const tops = new Set([...listed.keys()].map((name) => name.split("/")[0]));
  const read = reader(io, sources.reduce((sum, { file }) => sum + (file?.size ?? 0), 0));
  for (const { path, file } of sources) {
    if (!file) continue;
    // A folder that the manifest does not name is taken for the one that its names start from.
    const name = tops.has(path.split("/")[0]) ? path : path.slice(path.indexOf("/") + 1);
    const signed = listed.get(name);
    // The manifest itself may be in that folder.
    if (!signed && file.size === bytes.length && equal(await read(file).peek(file.size), bytes)) {
      continue;
    }
    const how = signed ? difference(await digestPieces(read(file)), signed) : NOT_LISTED;
    if (how) throw new PqsealError("bad-signature", `${quote(path)} ${how}`);
    matched.add(name);
  }
  if (matched.size === 0) throw new Needs("data");
  const absent = [...listed.keys()].filter((name) => !matched.has(name));
  return { ...authorsOf(all, keys, verified.signatures), matched: [...matched], absent };
}

/** Those who count, and then those who are only named. */
function authorsOf(
  all: readonly Signature[],
  keys: readonly Key[],
  good: readonly GoodSignature[],
): Checked {
  const named = new Set(all.map(({ fingerprint = "" }) => fingerprint));
  for (const { fingerprint } of keys) named.delete(fingerprint);
  const [first, ...others] = [
    ...good.map((one) => ({ ...one, signer: cardOf(one.signer) })),
    // Other formats have one signature, which need not name its key by our fingerprint.
    ...good.length < all.length ? [...named].map((one) => ({ unverifiedSigner: one })) : [],
  ];
  return { ...first, others };
}
