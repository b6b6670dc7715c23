import { startsWith } from "../base/bytes.ts";
import type { Kind, Magic } from "../base/magic.ts";
import { resemblesHeader } from "./header.ts";
import { base64Keys, kindOfKey } from "./kyber_key.ts";

export const LABELS = {
  message: "QCRYPTO MESSAGE",
  public: "QCRYPTO PUBLIC KEY",
  secret: "QCRYPTO PRIVATE KEY",
  protected: "QCRYPTO ENCRYPTED PRIVATE KEY",
  signingPublic: "QCRYPTO SIG PUBLIC KEY",
  signingSecret: "QCRYPTO SIG PRIVATE KEY",
  signingProtected: "QCRYPTO SIG ENCRYPTED PRIVATE KEY",
  signature: "QCRYPTO SIGNATURE",
} as const;

/** A version and a line feed follow each. */
export const MAGICS = {
  wrap: "qcrypto-key-v",
  public: "qcrypto-sig-public-v",
  secret: "qcrypto-sig-private-v",
  signature: "qcrypto-signature-v",
} as const;

function sniff(head: Uint8Array): Kind | undefined {
  if (startsWith(head, MAGICS.wrap) || startsWith(head, MAGICS.secret)) return "secret key";
  if (startsWith(head, MAGICS.public)) return "public key";
  if (startsWith(head, MAGICS.signature)) return "signature";
  // One raw key in a few million starts like a damaged header.
  return kindOfKey(head) ?? (resemblesHeader(head) ? "encrypted file" : undefined);
}

export const magic: Magic = {
  labels: {
    [LABELS.message]: "encrypted file",
    [LABELS.public]: "public key",
    [LABELS.secret]: "secret key",
    [LABELS.protected]: "secret key",
    [LABELS.signingPublic]: "public key",
    [LABELS.signingSecret]: "secret key",
    [LABELS.signingProtected]: "secret key",
    [LABELS.signature]: "signature",
  },
  sniff,
  guess(bytes, text) {
    const kinds = [bytes, ...base64Keys(text)].map(kindOfKey);
    return kinds.includes("secret key") ? "secret key" : kinds.find((kind) => kind);
  },
};
