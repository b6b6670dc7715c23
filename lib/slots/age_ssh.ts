// age's stanzas for SSH keys. They are not in its specification, so age 1.3 is the reference.

import {
  asStanza,
  FILE_KEY_SIZE,
  fromUnpadded,
  type Stanza,
  toUnpadded,
} from "../../formats/age/header.ts";
import { concat, EMPTY, equal, toHex } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { Slot } from "../../formats/base/slot.ts";
import type { SshPublicKey } from "../../formats/ssh/public_key.ts";
import type { SshSecretKey } from "../../formats/ssh/secret_key.ts";
import { damagedKey } from "../../formats/ssh/wire.ts";
import { openOnce, sealOnce } from "../crypto/aead.ts";
import { ed25519PublicKey, x25519PublicKey, x25519Shared } from "../crypto/curves.ts";
import { hash, hkdf } from "../crypto/hash.ts";
import { rsaDecrypt, rsaEncrypt, rsaSecretKey } from "../crypto/legacy/rsa.ts";
import { randomBytes } from "../crypto/random.ts";
import { useAndWipe } from "../crypto/wipe.ts";
import { sshTagOf } from "./age.ts";
import { paced } from "./search.ts";
import type { Unwrapper } from "./wrapper.ts";

const RSA_LABEL = "age-encryption.org/v1/ssh-rsa";
const ED25519_LABEL = "age-encryption.org/v1/ssh-ed25519";

export async function wrapForSsh(fileKey: Uint8Array, key: SshPublicKey): Promise<Slot> {
  const { type } = key, tag = tagOf(key);
  if (type === "ssh-rsa") {
    const body = await rsaEncrypt(key, RSA_LABEL, fileKey);
    if (body) return { type, args: [tag], body };
    throw new PqsealError(
      "unsupported",
      `this runtime cannot encrypt to an RSA key of ${key.n.length * 8} bits; Deno's limit is 4096`,
    );
  }
  const recipient = (await import("../crypto/noble_curves.ts")).ed25519ToX25519(key.point);
  const ephemeral = randomBytes(32), share = await x25519PublicKey(ephemeral);
  const shared = recipient && await x25519Shared(ephemeral, recipient);
  ephemeral.fill(0);
  if (!shared) throw new PqsealError("malformed", "a recipient's public key is damaged");
  const wrapKey = await tweakedKey(key, shared, share, recipient);
  const body = useAndWipe(wrapKey, (wrapKey) => sealOnce(wrapKey, fileKey));
  return { type, args: [tag, toUnpadded(share)], body };
}

/** Refuses a secret that is not that of its public key. */
export async function sshUnwrapper(key: SshSecretKey): Promise<Unwrapper> {
  const open = await openerFor(key), tag = tagOf(key);
  return {
    async unwrap(slots, format, options = {}) {
      if (format !== "age") return undefined;
      const own = slots.filter(({ type }) => type === key.type).map(asStanza)
        .filter(({ args }) => args[0] === tag);
      for await (const stanza of paced(own, options)) {
        const fileKey = await open(stanza);
        if (fileKey?.length === FILE_KEY_SIZE) return fileKey;
      }
      if (own.length === 0) return undefined;
      throw new PqsealError("tampered", "the header's stanza for this SSH key is damaged");
    },
  };
}

async function openerFor(
  key: SshSecretKey,
): Promise<(stanza: Stanza) => Promise<Uint8Array | undefined>> {
  if (key.type === "ssh-rsa") {
    const secret = await rsaSecretKey(key);
    if (!secret) throw damagedKey();
    return async ({ args, body }) =>
      args.length === 1 ? await rsaDecrypt(secret, RSA_LABEL, body) : undefined;
  }
  if (!equal(await ed25519PublicKey(key.seed), key.point)) throw damagedKey();
  // Ed25519's secret scalar (RFC 8032, section 5.1.5), which X25519 clamps in the same way.
  const secret = useAndWipe(hash("sha512", key.seed), (digest) => digest.slice(0, 32));
  const recipient = await x25519PublicKey(secret);
  return async ({ args, body }) => {
    const share = args.length === 2 ? fromUnpadded(args[1]) : undefined;
    const shared = share?.length === 32 && await x25519Shared(secret, share);
    if (!shared) return undefined;
    const wrapKey = await tweakedKey(key, shared, share, recipient);
    return useAndWipe(wrapKey, (wrapKey) => openOnce(wrapKey, body));
  };
}

/** A second multiplication binds the shared secret to the whole SSH key. Wipes `shared`. */
async function tweakedKey(
  { bytes }: SshPublicKey,
  shared: Uint8Array,
  share: Uint8Array,
  recipient: Uint8Array,
): Promise<Uint8Array> {
  const tweaked = (await x25519Shared(hkdf(EMPTY, bytes, ED25519_LABEL), shared))!;
  shared.fill(0);
  return useAndWipe(tweaked, (secret) => hkdf(secret, concat([share, recipient]), ED25519_LABEL));
}

function tagOf({ bytes }: SshPublicKey): string {
  return sshTagOf(toHex(hash("sha256", bytes)));
}
