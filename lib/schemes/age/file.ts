// Encrypted files.

import { readHeader, type Stanza } from "../../../formats/age/header.ts";
import { PqsealError } from "../../../formats/error.ts";
import type { ByteReader } from "../../../formats/reader.ts";
import { printable, quote } from "../../../formats/text.ts";
import { type AnyPublicKey, candidates } from "../../identity/key.ts";
import { paced } from "../../identity/slot_search.ts";
import { possibleSigners } from "../../identity/trust.ts";
import { plainSize } from "../../stream/plan.ts";
import type { DecryptOptions, EncryptOptions } from "../options.ts";
import { whyNoKey } from "../pqseal/slots.ts";
import type { Findings, Opening, Sealing } from "../scheme.ts";
import { Identity, Recipient, stanzaTypeOf } from "./keys.ts";
import { GEOMETRY, openHeader, sealHeader } from "./payload.ts";
import { unwrapWithPassphrase, wrapForPassphrase } from "./stanzas.ts";

/** The stanzas that we can name but not open. */
const FOREIGN = new Map([
  ["ssh-ed25519", { what: "an SSH key", postQuantum: false }],
  ["ssh-rsa", { what: "an SSH key", postQuantum: false }],
  ["piv-p256", { what: "a plugin's hardware key", postQuantum: false }],
  ["p256tag", { what: "a plugin's hardware key", postQuantum: false }],
  ["mlkem768p256tag", { what: "a plugin's hardware key", postQuantum: true }],
]);

export async function seal(_input: ByteReader, options: EncryptOptions): Promise<Sealing> {
  if (options.passphrase !== undefined) {
    return await sealHeader(async (fileKey) => [await wrapForPassphrase(fileKey, options)]);
  }
  // A pqseal key and its age form are one recipient.
  const given = (options.to ?? []).map(Recipient.from);
  const recipients = [...new Map(given.map((key) => [key.fingerprint, key])).values()];
  const classical = recipients.filter((key) => !key.postQuantum).length;
  if (classical > 0 && classical < recipients.length) {
    throw new PqsealError(
      "unsupported",
      "post-quantum and classical (X25519) recipients cannot be mixed, since a quantum computer " +
        "could open the file through the classical one; encrypt once for each kind",
    );
  }
  const sealing = await sealHeader((fileKey) => recipients.map((key) => key.wrap(fileKey)));
  if (classical > 0) {
    options.onWarning?.(
      `${classical === 1 ? "the recipient is" : "the recipients are"} not post-quantum (X25519), ` +
        "so a future quantum computer could open this file; `age-keygen -pq` makes a key that is",
    );
  }
  return sealing;
}

export async function open(input: ByteReader, options: DecryptOptions): Promise<Opening> {
  const header = await readHeader(input);
  await possibleSigners(undefined, options);
  return { plan: openHeader(header, await findFileKey(header.stanzas, options)), result: {} };
}

export async function inspect(input: ByteReader): Promise<Findings> {
  const stanzas = (await readHeader(input)).stanzas.filter(isReader);
  const verdicts = stanzas.map(isPostQuantum);
  const unsure = verdicts.length === 0 || verdicts.includes(undefined);
  return {
    postQuantum: verdicts.includes(false) ? false : unsure ? undefined : true,
    readers: stanzas.map((stanza) => ({ type: typeOf(stanza) })),
    signed: false,
    plaintextSize: plainSize(GEOMETRY, await input.remaining()),
    details: { workFactor: stanzas[0]?.kind === "scrypt" ? stanzas[0].logN : undefined },
  };
}

async function findFileKey(
  stanzas: readonly Stanza[],
  options: DecryptOptions,
): Promise<Uint8Array> {
  if (stanzas[0].kind === "scrypt") return await unwrapWithPassphrase(stanzas[0], options, "file");
  const known = stanzas.filter((stanza) => stanza.kind === "key");
  const mayFit = (key: AnyPublicKey): boolean => {
    return known.some(({ type }) => type === stanzaTypeOf(key));
  };
  for await (const key of candidates(known.length > 0 ? options.keys : [], mayFit)) {
    const identity = Identity.from(key);
    for await (const stanza of paced(known, options)) {
      const fileKey = identity.unwrap(stanza);
      if (fileKey) return fileKey;
    }
  }
  throw noKey(stanzas, known.length > 0, options);
}

function noKey(stanzas: readonly Stanza[], known: boolean, options: DecryptOptions): PqsealError {
  const other = stanzas.filter(isReader).filter(({ kind }) => kind === "unknown").map(typeOf).at(0);
  const named = other && FOREIGN.get(other)?.what;
  const unusable = other &&
    `${named ?? "a plugin or an unknown kind of key"} (${quote(other)}), which is not supported`;
  if (unusable && !known) {
    return new PqsealError(named ? "unsupported" : "no-key", `it is encrypted to ${unusable}`);
  }
  const cause = whyNoKey(options);
  return new PqsealError("no-key", unusable ? `${cause}; it is also for ${unusable}` : cause);
}

/** rage adds a random stanza to every file, to keep readers tolerant. It opens nothing. */
function isReader(stanza: Stanza): boolean {
  return stanza.kind !== "unknown" || !stanza.type.endsWith("-grease");
}

function typeOf(stanza: Stanza): string {
  return stanza.kind === "scrypt" ? "passphrase" : printable(stanza.type.slice(0, 80));
}

function isPostQuantum(stanza: Stanza): boolean | undefined {
  if (stanza.kind === "unknown") return FOREIGN.get(stanza.type)?.postQuantum;
  return stanza.kind === "scrypt" || stanza.type === "mlkem768x25519";
}
