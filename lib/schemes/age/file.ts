// Encrypted files.

import { isKeyStanza, readHeader, type Stanza } from "../../../formats/age/header.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import { printable, quote } from "../../../formats/base/text.ts";
import { damagedHeader, findFileKey, type Search, whyNoKey } from "../../keys/find_file_key.ts";
import { possibleSigners } from "../../keys/trust.ts";
import { passphraseUnwrapper, passphraseWrapper, sshTagOf } from "../../slots/age.ts";
import { plainSize } from "../../stream/plan.ts";
import type { DecryptOptions, EncryptOptions } from "../options.ts";
import type { Decryption, Encryption, Findings } from "../scheme.ts";
import { stanzaTypeOf } from "./keys.ts";
import { LAYOUT, macHolds, openHeader, sealHeader } from "./payload.ts";
import { forRecipients, isPostQuantum, isReader } from "./readers.ts";

export async function seal(_input: ByteReader, options: EncryptOptions): Promise<Encryption> {
  if (options.passphrase !== undefined) {
    return await sealHeader([passphraseWrapper(options.passphrase, options.workFactor)]);
  }
  return await forRecipients(options, [], sealHeader);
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
  const fit: Search["fit"] = (key) => {
    const own = slots.filter(({ type }) => type === stanzaTypeOf(key));
    if (!isSsh(key.suite)) return own.length > 0 ? "possible" : undefined;
    return own.some(({ args }) => args[0] === sshTagOf(key.fingerprint)) ? "named" : undefined;
  };
  const fileKey = await findFileKey({
    format: "age",
    slots,
    // A locked identity file may hold any kind of key, but none that opens a passphrase's stanza.
    fit: slots[0].type === "scrypt" ? undefined : fit,
    accepts,
    whenRejected: damagedHeader,
    passphrase: passphraseUnwrapper(options, "file"),
  }, options);
  if (fileKey) return fileKey;
  throw noKey(slots, options);
}

/** Names a kind of key that the user may have, but that a keyring seldom holds. */
function noKey(stanzas: readonly Stanza[], options: DecryptOptions): PqsealError {
  const other = stanzas.filter(isReader).find((stanza) => !isKeyStanza(stanza));
  const kind = other && (isSsh(other.type) ? "an SSH key" : "a plugin's key");
  const also = other
    ? `; it is ${stanzas.some(isKeyStanza) ? "also " : ""}for ${kind} (${quote(other.type)}), ` +
      "whose identity file opens it"
    : "";
  return new PqsealError("no-key", whyNoKey(options) + also);
}

function isSsh(type: string): boolean {
  return type === "ssh-ed25519" || type === "ssh-rsa";
}

function typeOf(stanza: Stanza): string {
  return stanza.type === "scrypt" ? "passphrase" : printable(stanza.type.slice(0, 80));
}
