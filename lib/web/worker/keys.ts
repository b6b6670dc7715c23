// Reads, makes and describes keys.

import { toBase64 } from "../../../formats/base/base64.ts";
import { fromHex, toHex } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { reading } from "../../../formats/base/reader.ts";
import type { Suite } from "../../keys/family.ts";
import { type AnyPublicKey, type AnySecretKey, isPluginKey } from "../../keys/key.ts";
import { MasterKey } from "../../keys/master_key.ts";
import { notesBeside } from "../../keys/mnemonic.ts";
import { generatePassphrase, isWeak } from "../../keys/passphrase_advice.ts";
import { attach, certificatesIn, keyBlocks, mergeKeys, PublicKey } from "../../keys/public_key.ts";
import { statusOf } from "../../keys/trust.ts";
import { isMessage, itemsIn, readDocument } from "../../ops/detect.ts";
import { parsePublicKeys, parseSecretKeys } from "../../ops/key_files.ts";
import { armorLabel, formatNamed } from "../../schemes/table.ts";
import type { Passphrase } from "../../slots/passphrase.ts";
import type { Card, Key, KeyTerms, Locked, NewKey, ResultOf } from "../protocol.ts";
import { Needs } from "./io.ts";

export function cardOf(key: AnyPublicKey): Card {
  const { name, email } = key.validation ?? key.revocation ?? {};
  return {
    fingerprint: key.fingerprint,
    name: [name, email && `<${email}>`].filter(Boolean).join(" "),
    status: statusOf(key),
    postQuantum: key.postQuantum,
    knownAs: key.format === "age" ? knownAs(key) : undefined,
  };
}

function knownAs(key: AnyPublicKey): string | undefined {
  if (key.suite.startsWith("ssh-")) {
    return `SHA256:${toBase64(fromHex(key.fingerprint)).replace("=", "")}`;
  }
  // A post-quantum recipient has 2,000 characters.
  return key.postQuantum ? undefined : key.export().trim();
}

export function keyOf(key: AnyPublicKey, secretText?: string): Key {
  const row = formatNamed(key.format);
  return {
    ...cardOf(key),
    publicText: key.export(),
    secretText,
    extension: row.extension,
    hasArmor: armorLabel(row) !== undefined,
    canSign: key.format !== "age" && !/^kyber/i.test(key.suite),
  };
}

export async function publicKeys(keys: readonly Key[]): Promise<AnyPublicKey[]> {
  return (await Promise.all(keys.map(({ publicText }) => parsePublicKeys(publicText)))).flat();
}

export async function secretKeys(keys: readonly Key[]): Promise<AnySecretKey[]> {
  const texts = keys.flatMap(({ secretText }) => secretText ?? []);
  return (await Promise.all(texts.map((text) => parseSecretKeys(text)))).flat();
}

/** The passphrase or, if there is none yet, a way to learn that one is needed. */
export function orAsk(passphrase?: string): Passphrase {
  return passphrase ?? (() => Promise.reject(new Needs("passphrase")));
}

export async function addKeys({ file, keys, passphrase }: Locked): Promise<ResultOf<"addKeys">> {
  const bytes = await reading(file, (input) => readDocument(input, "a key"));
  const items = itemsIn(bytes, "a key");
  const all = new Map(keys.map((key) => [key.fingerprint, key])), named = new Set<string>();

  /** An older copy of a key must not undo its revocation or renewal. */
  async function keep(key: AnyPublicKey, secret?: AnySecretKey): Promise<void> {
    if (isPluginKey(key)) {
      throw new PqsealError(
        "unsupported",
        `it works only through the program ${key.suite}, which a web page cannot run; ` +
          "use the pqseal command or age for it",
      );
    }
    const secretText = await secret?.export();
    const old = all.get(key.fingerprint), [earlier] = await publicKeys(old ? [old] : []);
    all.set(key.fingerprint, keyOf(mergeKeys(key, earlier), secretText ?? old?.secretText));
    named.add(key.fingerprint);
  }

  // A locked age identity is an age file like any other.
  const isLockedAge = items.length === 1 && isMessage(items[0]) && items[0].row.name === "age";
  if (isLockedAge || items.some(({ kind }) => kind === "secret key")) {
    for (const secret of await parseSecretKeys(bytes, { passphrase: orAsk(passphrase) })) {
      await keep(secret.publicKey, secret);
    }
  } else if (items.every(({ kind }) => kind === "certificate")) {
    for (const found of await certificatesIn(keyBlocks(bytes))) {
      const subject = all.get(toHex(found.subject));
      if (!subject) throw new PqsealError("unsupported", "add the key that it is about first");
      await keep(await attach(await PublicKey.parse(subject.publicText), found));
    }
  } else for (const key of await parsePublicKeys(bytes)) await keep(key);
  return { keys: [...all.values()], named: [...named] };
}

export async function makeKey(terms: KeyTerms): Promise<NewKey> {
  const { name, email, passphrase, words } = terms;
  const key = words === undefined ? await MasterKey.generate() : await restore(words, terms.suite);
  // A restored key gets no certificate, since a new one would supersede the one that others have.
  const publicKey = words === undefined
    ? await key.publicKey.withCertificates(await key.certify({ name, email }))
    : key.publicKey;
  return {
    key: keyOf(publicKey, await key.export()),
    secretFile: await key.export({ passphrase }),
    revocation: await key.revoke({ name, email, reason: "unspecified" }),
    words: await key.toMnemonic(),
  };
}

async function restore(words: string, chosen?: string): Promise<MasterKey> {
  const { suite = chosen, fingerprint = "" } = notesBeside(words);
  const key = await MasterKey.fromMnemonic(words, { suite: suite as Suite | undefined });
  if (key.publicKey.fingerprint.startsWith(fingerprint)) return key;
  throw new PqsealError(
    "malformed",
    "the words do not give the fingerprint beside them; check the kind of key",
  );
}

export async function advise({ passphrase }: { passphrase: string }): Promise<ResultOf<"advise">> {
  return { weak: isWeak(passphrase), suggestion: await generatePassphrase() };
}
