// Recipient files and identity files.

import { readHeader } from "../../../formats/age/header.ts";
import { decodeKeys } from "../../../formats/age/keys.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { ByteReader, collect } from "../../../formats/base/reader.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { useAndWipe } from "../../crypto/wipe.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { passphraseUnwrapper, recipientOf } from "../../slots/age.ts";
import { openChunks } from "../../stream/chunks.ts";
import type { Item, StoredSecret } from "../scheme.ts";
import { Identity, Recipient } from "./keys.ts";
import { openHeader } from "./payload.ts";

// deno-lint-ignore require-await -- so that bad input rejects
export async function readPublicKeys(items: readonly Item[]): Promise<AnyPublicKey[]> {
  // A text with an identity is classed as a secret key, so skipping it would drop its recipients.
  if (items.some(({ kind }) => kind === "secret key")) {
    throw new PqsealError("malformed", "it is a secret key (age), not a public key");
  }
  const keys = items.filter(({ kind }) => kind === "public key")
    .flatMap(({ bytes }) => decodeKeys("recipient", decodeText(bytes)))
    .map((key) => new Recipient(key));
  return [...new Map(keys.map((key) => [key.fingerprint, key])).values()];
}

export async function readSecretKeys(items: readonly Item[]): Promise<StoredSecret[]> {
  const stored: StoredSecret[] = [];
  for (const { kind, bytes } of items) {
    if (kind === "encrypted file") stored.push(...await lockedIn(bytes));
    if (kind !== "secret key") continue;
    const identities = await identitiesIn(bytes);
    stored.push({ locked: false, unlock: () => Promise.resolve(identities) });
  }
  return stored;
}

function identitiesIn(file: Uint8Array): Promise<Identity[]> {
  const secrets = decodeKeys("identity", decodeText(file));
  return Promise.all(
    secrets.map(async (key) => new Identity(key, new Recipient(await recipientOf(key)))),
  );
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
      return useAndWipe(await collect(openChunks(new ByteReader(payload), plan)), identitiesIn);
    },
  }];
}
