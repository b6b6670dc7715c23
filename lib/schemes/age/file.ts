// Encrypted files.

import { isKeyStanza, readHeader, type Stanza } from "../../../formats/age/header.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import { printable, quote } from "../../../formats/base/text.ts";
import { damagedHeader, findFileKey, type Search, whyNoKey } from "../../keys/find_file_key.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { PublicKey } from "../../keys/public_key.ts";
import { possibleSigners } from "../../keys/trust.ts";
import { passphraseUnwrapper, passphraseWrapper } from "../../slots/age.ts";
import type { Wrapper } from "../../slots/wrapper.ts";
import { plainSize } from "../../stream/plan.ts";
import type { DecryptOptions, EncryptOptions } from "../options.ts";
import type { Decryption, Encryption, Findings } from "../scheme.ts";
import { Recipient, stanzaTypeOf } from "./keys.ts";
import { LAYOUT, macHolds, openHeader, sealHeader } from "./payload.ts";

/** The stanzas that we can name but not open. */
const FOREIGN = new Map([
  ["ssh-ed25519", { what: "an SSH key", postQuantum: false }],
  ["ssh-rsa", { what: "an SSH key", postQuantum: false }],
  ["piv-p256", { what: "a plugin's hardware key", postQuantum: false }],
  ["p256tag", { what: "a plugin's hardware key", postQuantum: false }],
  ["mlkem768p256tag", { what: "a plugin's hardware key", postQuantum: true }],
]);

export async function seal(_input: ByteReader, options: EncryptOptions): Promise<Encryption> {
  if (options.passphrase !== undefined) {
    return await sealHeader([passphraseWrapper(options.passphrase, options.workFactor)]);
  }
  return await forRecipients(options, [], sealHeader);
}

/** Lets `wrap` put the file key away for `options.to`, if they may stand beside `present`. */
export async function forRecipients<T>(
  options: EncryptOptions,
  present: readonly Stanza[],
  wrap: (recipients: readonly Wrapper[]) => Promise<T>,
): Promise<T> {
  // A pqseal key and the age recipient that is taken from it are one reader.
  const distinct = new Map<string | Wrapper, Wrapper>();
  for (const reader of options.to ?? []) {
    const isCustomWrapper = "wrap" in reader && !(reader instanceof PublicKey);
    const wrapper = isCustomWrapper ? reader : Recipient.from(reader as AnyPublicKey);
    distinct.set(wrapper instanceof Recipient ? wrapper.fingerprint : wrapper, wrapper);
  }
  const recipients = [...distinct.values()];
  const classical = recipients.filter((key) => !key.postQuantum).length;
  const kinds = [
    ...present.map(isPostQuantum),
    ...recipients.map((key) => Boolean(key.postQuantum)),
  ];
  if (kinds.includes(true) && kinds.includes(false)) {
    throw new PqsealError(
      "unsupported",
      "post-quantum and classical (X25519) recipients cannot be mixed, since a quantum computer " +
        "could open the file through the classical one; encrypt once for each kind",
    );
  }
  const wrapped = await wrap(recipients);
  if (classical > 0) {
    options.onWarning?.(
      `${classical === 1 ? "the recipient is" : "the recipients are"} not post-quantum (X25519), ` +
        "so a future quantum computer could open this file; `age-keygen -pq` makes a key that is",
    );
  }
  return wrapped;
}

export async function open(input: ByteReader, options: DecryptOptions): Promise<Decryption> {
  const header = await readHeader(input);
  await possibleSigners(undefined, options);
  const fileKey = await openStanzas(header.stanzas, (key) => macHolds(header, key), options);
  return { plan: openHeader(header, fileKey), result: {} };
}

export async function inspect(input: ByteReader): Promise<Findings> {
  const stanzas = (await readHeader(input)).stanzas.filter(isReader);
  const verdicts = stanzas.map(isPostQuantum);
  const unsure = verdicts.length === 0 || verdicts.includes(undefined);
  return {
    postQuantum: verdicts.includes(false) ? false : unsure ? undefined : true,
    readers: stanzas.map((stanza) => ({ type: typeOf(stanza) })),
    signed: false,
    plaintextSize: plainSize(LAYOUT, await input.remaining()),
    details: { workFactor: stanzas[0]?.type === "scrypt" ? Number(stanzas[0].args[1]) : undefined },
  };
}

export async function openStanzas(
  slots: readonly Stanza[],
  accepts: Search["accepts"],
  options: DecryptOptions,
): Promise<Uint8Array> {
  const isForKeys = slots.some(isKeyStanza);
  const fit: Search["fit"] = (key) =>
    slots.some(({ type }) => type === stanzaTypeOf(key)) ? "possible" : undefined;
  const fileKey = await findFileKey({
    format: "age",
    slots,
    fit: isForKeys ? fit : undefined,
    accepts,
    whenRejected: damagedHeader,
    passphrase: passphraseUnwrapper(options, "file"),
  }, options);
  if (fileKey) return fileKey;
  throw noKey(slots, isForKeys, options);
}

function noKey(
  stanzas: readonly Stanza[],
  isForKeys: boolean,
  options: DecryptOptions,
): PqsealError {
  const other = stanzas.filter(isReader).filter((stanza) => !isKeyStanza(stanza)).map(typeOf).at(0);
  const named = other && FOREIGN.get(other)?.what;
  const unusable = other &&
    `${named ?? "a plugin or an unknown kind of key"} (${quote(other)}), which is not supported`;
  if (unusable && !isForKeys) {
    return new PqsealError(named ? "unsupported" : "no-key", `it is encrypted to ${unusable}`);
  }
  const cause = whyNoKey(options);
  return new PqsealError("no-key", unusable ? `${cause}; it is also for ${unusable}` : cause);
}

/** rage adds a random stanza to every file, to keep readers tolerant. It opens nothing. */
function isReader(stanza: Stanza): boolean {
  return !stanza.type.endsWith("-grease");
}

function typeOf(stanza: Stanza): string {
  return stanza.type === "scrypt" ? "passphrase" : printable(stanza.type.slice(0, 80));
}

function isPostQuantum({ type }: Stanza): boolean | undefined {
  if (type === "scrypt" || type === "mlkem768x25519") return true;
  return type === "X25519" ? false : FOREIGN.get(type)?.postQuantum;
}
