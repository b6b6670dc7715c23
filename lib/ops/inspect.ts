import { toHex } from "../../formats/base/bytes.ts";
import { looksLikeText } from "../../formats/base/diagnose.ts";
import { SNIFF_LENGTH } from "../../formats/base/magic.ts";
import { ByteReader, type Data, reading } from "../../formats/base/reader.ts";
import type { Certificate } from "../keys/certificate.ts";
import type { AnyPublicKey } from "../keys/key.ts";
import { certificatesIn, keyBlocks, revocationsIn } from "../keys/public_key.ts";
import { statusOf } from "../keys/trust.ts";
import type { InspectOptions, Report } from "../schemes/options.ts";
import type { Findings } from "../schemes/scheme.ts";
import { schemeOf } from "../schemes/table.ts";
import {
  findMessage,
  type FoundItem,
  isMessage,
  itemsIn,
  MAX_DOCUMENT,
  type Message,
  readDocument,
  sniff,
} from "./detect.ts";
import { parsePublicKeys, storedSecrets } from "./key_files.ts";
import { readSignatures, type Signature } from "./signature_file.ts";

type Details = Report["details"];
const EXPECTED = "an encrypted file, key, signature or certificate";

/**
 * Says what a file of any format is, without a key. It shows no secret, and verifies nothing but a
 * public key's certificates.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { encrypt, inspect, MasterKey } from "@pqseal/pqseal";
 *
 * const { publicKey } = await MasterKey.generate();
 * const sealed = await encrypt(new Uint8Array(100), { to: [publicKey] });
 * const { format, plaintextSize, readers } = await inspect(sealed, { known: [publicKey] });
 * assert.deepEqual([format, plaintextSize], ["pqseal", 100]);
 * assert.equal(readers?.[0].fingerprint, publicKey.fingerprint);
 * ```
 */
export function inspect(file: Data, options: InspectOptions = {}): Promise<Report> {
  return reading(file, async (input) => {
    if (await mustStream(input)) return await inspectMessage(await findMessage(input), options);
    const document = await readDocument(input, EXPECTED);
    const items = itemsIn(document, EXPECTED);
    // A public key file may start with its certificate, and a mail with the sender's key.
    const item = items.find(isMessage) ?? items.find(({ kind }) => kind === "secret key") ??
      items.find(({ kind }) => kind !== "certificate") ?? items[0];
    const armored = item.label !== undefined;
    if (isMessage(item)) {
      return await inspectMessage({ ...item, armored, input: new ByteReader(item.bytes) }, options);
    }
    return { format: item.row.name, kind: item.kind, armored, ...await describe(item, document) };
  });
}

/** Whether the input is, or is too large to be anything but, an encrypted file or an envelope. */
async function mustStream(input: ByteReader): Promise<boolean> {
  const head = await input.peek(SNIFF_LENGTH);
  const match = sniff(head);
  if (match || !looksLikeText(head)) return isMessage(match);
  return (input.size ?? (await input.peek(MAX_DOCUMENT + 1)).length) > MAX_DOCUMENT;
}

async function inspectMessage(message: Message, options: InspectOptions): Promise<Report> {
  const { row, kind, armored, input } = message;
  return {
    format: row.name,
    kind,
    armored,
    ...await (await schemeOf(row)).inspect(input, options),
  };
}

async function describe({ kind }: FoundItem, document: Uint8Array): Promise<Findings> {
  if (kind === "public key") return describeKeys(await parsePublicKeys(document));
  if (kind === "secret key") {
    const stored = await storedSecrets(document);
    const locked = stored.find(({ locked }) => locked);
    if (locked) {
      const { publicKey, suite = publicKey?.suite } = locked;
      // Only unlocking would show whether the certificate is this key's.
      const [found] = await revocationsIn(keyBlocks(document));
      const details = {
        protected: true,
        suite,
        ...found && { revocationFor: toHex(found.subject) },
      };
      return { postQuantum: publicKey?.postQuantum ?? (suite ? true : undefined), details };
    }
    const keys = (await Promise.all(stored.map((secret) => secret.unlock({})))).flat();
    const { postQuantum, details } = describeKeys(keys.map((key) => key.publicKey));
    // A secret key file does not show that its key is valid, only that it is revoked.
    const status = details.status === "revoked" ? details.status : undefined;
    return { postQuantum, details: { protected: false, ...details, status } };
  }
  if (kind === "certificate") {
    const [{ certificate, subject }] = await certificatesIn(keyBlocks(document));
    const details = { type: certificate.kind, subject: toHex(subject), ...termsOf(certificate) };
    return { postQuantum: true, details };
  }
  return { postQuantum: true, details: describeSignatures(await readSignatures(document)) };
}

function describeSignatures(signatures: readonly Signature[]): Details {
  const described = signatures.map(({ algorithm, fingerprint, created, comment }): Details => ({
    algorithm,
    claimedSigner: fingerprint,
    created: created?.toISOString(),
    comment,
  }));
  const [{ message, statement }] = signatures;
  return {
    ...described.length === 1 ? described[0] : { signatures: described },
    attached: message !== undefined,
    messageSize: message?.length,
    ...statement?.type === "git" && { purpose: "git" },
    ...statement?.type === "files" &&
      { files: statement.files.map(({ name, size }) => ({ name, size: Number(size) })) },
  };
}

function describeKeys(keys: readonly AnyPublicKey[]): Findings {
  const described = keys.map((key): Details => ({
    fingerprint: key.fingerprint,
    suite: key.suite,
    ...key.validation && termsOf(key.validation),
    status: statusOf(key),
  }));
  return {
    postQuantum: keys.every((key) => key.postQuantum),
    details: keys.length === 1 ? described[0] : { keys: described },
  };
}

function termsOf(certificate: Certificate): Details {
  const { name, email, created } = certificate;
  const terms = certificate.kind === "validation"
    ? { expires: certificate.expires?.toISOString() ?? null }
    : { reason: certificate.reason };
  return {
    name: name || undefined,
    email: email || undefined,
    created: created?.toISOString(),
    ...terms,
  };
}
