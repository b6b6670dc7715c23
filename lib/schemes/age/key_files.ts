// Recipient files and identity files.

import { readHeader } from "../../../formats/age/header.ts";
import { decodeKeys } from "../../../formats/age/keys.ts";
import { SSH_SECRET, withoutComments } from "../../../formats/age/magic.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { ByteReader, collect } from "../../../formats/base/reader.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { useAndWipe } from "../../crypto/wipe.ts";
import type { AnyPublicKey, AnySecretKey } from "../../keys/key.ts";
import { passphraseUnwrapper, recipientOf } from "../../slots/age.ts";
import { openChunks } from "../../stream/chunks.ts";
import type { Item, StoredSecret } from "../scheme.ts";
import { Identity, Recipient } from "./keys.ts";
import { openHeader } from "./payload.ts";
import { PluginIdentity, PluginRecipient } from "./plugin_keys.ts";

// deno-lint-ignore require-await -- so that bad input rejects
export async function readPublicKeys(items: readonly Item[]): Promise<AnyPublicKey[]> {
  // A text with an identity is classed as a secret key, so skipping it would drop its recipients.
  if (items.some(({ kind }) => kind === "secret key")) {
    throw new PqsealError("malformed", "it is a secret key (age), not a public key");
  }
  const keys = items.filter(({ kind }) => kind === "public key")
    .flatMap(({ bytes }) => decodeKeys("recipient", decodeText(bytes)))
    .map((key) => key.type === "plugin" ? new PluginRecipient(key) : new Recipient(key));
  return [...new Map(keys.map((key) => [key.fingerprint, key])).values()];
}

export async function readSecretKeys(items: readonly Item[]): Promise<StoredSecret[]> {
  const stored: StoredSecret[] = [];
  for (const { kind, bytes } of items) {
    if (kind === "encrypted file") stored.push(...await lockedIn(bytes));
    if (kind === "secret key") stored.push(...await secretsIn(bytes));
  }
  return stored;
}

async function secretsIn(file: Uint8Array): Promise<StoredSecret[]> {
  const text = decodeText(file);
  const { stored, rest } = text.includes(SSH_SECRET)
    ? (await import("./ssh_identity.ts")).takeSshKeys(withoutComments(text))
    : { stored: [], rest: text };
  const identities = await Promise.all(
    decodeKeys("identity", rest, stored.length).map(async (key) =>
      key.type === "plugin"
        ? new PluginIdentity(key)
        : new Identity(key, new Recipient(await recipientOf(key)))
    ),
  );
  if (identities.length === 0) return stored;
  return [{ locked: false, unlock: () => Promise.resolve(identities) }, ...stored];
}

/**
 * An age file under a passphrase may be a locked identity file. One encrypted to keys is skipped.
 */
async function lockedIn(file: Uint8Array): Promise<StoredSecret[]> {
  const input = new ByteReader(file);
  const header = await readHeader(input);
  if (header.stanzas[0].type !== "scrypt") return [];
  const payload = file.subarray(input.position);
  return [{
    locked: true,
    async unlock(options) {
      const fileKey = await passphraseUnwrapper(options, "key").unwrap(header.stanzas, "age");
      const plan = openHeader(header, fileKey!);
      const inner = await collect(openChunks(new ByteReader(payload), plan));
      const keys: AnySecretKey[] = [];
      for (const one of await useAndWipe(inner, secretsIn)) keys.push(...await one.unlock(options));
      return keys;
    },
  }];
}
