// Reading keys, in any of their forms.

import { startsWith } from "../../../formats/base/bytes.ts";
import type { Kind } from "../../../formats/base/magic.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { decodePublic, decodeSecret, decodeWrap } from "../../../formats/qcrypto/files.ts";
import { base64Keys, kindOfKey, KYBER } from "../../../formats/qcrypto/kyber_key.ts";
import { LABELS, magic, MAGICS } from "../../../formats/qcrypto/magic.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import type { Item, StoredSecret } from "../scheme.ts";
import { type KeyAlgorithm, publicKeyFrom, secretKeyFrom } from "./keys.ts";
import { unwrap } from "./wrap.ts";

export function publicKeysIn(items: readonly Item[]): AnyPublicKey[] {
  return filesIn(items, "public key").map(({ label, bytes }) => {
    if (label !== LABELS.signingPublic && !startsWith(bytes, MAGICS.public)) {
      return publicKeyFrom(KYBER, bytes);
    }
    const key = decodePublic(bytes);
    return publicKeyFrom(key.algorithm, key.bytes);
  });
}

export function secretKeysIn(items: readonly Item[]): StoredSecret[] {
  return filesIn(items, "secret key").map(({ label, bytes }) => {
    const signing = label === LABELS.signingSecret || label === LABELS.signingProtected;
    if (!signing && !startsWith(bytes, MAGICS.secret)) {
      return stored(KYBER, bytes, label === LABELS.protected || startsWith(bytes, MAGICS.wrap));
    }
    const key = decodeSecret(bytes);
    return stored(key.algorithm, key.bytes, key.locked);
  });
}

/** The items of one kind, with any bare base64 decoded. */
function filesIn(items: readonly Item[], wanted: Kind): Omit<Item, "kind">[] {
  return items.flatMap((item) => {
    if (item.label !== undefined || magic.sniff(item.bytes)) {
      return item.kind === wanted ? [item] : [];
    }
    const keys = base64Keys(decodeText(item.bytes));
    return keys.filter((key) => kindOfKey(key) === wanted).map((bytes) => ({ bytes }));
  });
}

function stored(algorithm: KeyAlgorithm, bytes: Uint8Array, locked: boolean): StoredSecret {
  const wrapped = locked && decodeWrap(bytes, algorithm.secretSize, algorithm.name);
  return {
    locked,
    suite: algorithm.name,
    async unlock(options) {
      if (!wrapped) return [await secretKeyFrom(algorithm, bytes)];
      const secret = await unwrap(wrapped, options);
      try {
        return [await secretKeyFrom(algorithm, secret)];
      } finally {
        secret.fill(0);
      }
    },
  };
}
