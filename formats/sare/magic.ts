import { startsWith } from "../base/bytes.ts";
import type { Magic } from "../base/magic.ts";

export const FILE_MAGIC = "SARECRYPT";
export const SIGNATURE_MAGIC = "SARESIGN";

export const LABELS = {
  master: "SARE MASTER KEY",
  public: "SARE FULLCHAIN PUBLIC KEY",
  signatureKey: "SARE SIGNATURE PUBLIC KEY",
  encryptionKey: "SARE ENCRYPTION PUBLIC KEY",
  signature: "SARE MESSAGE",
  validation: "SARE VALIDATION CERTIFICATE",
  revocation: "SARE REVOCATION CERTIFICATE",
} as const;

export const magic: Magic = {
  labels: {
    [LABELS.master]: "secret key",
    [LABELS.public]: "public key",
    [LABELS.signatureKey]: "public key",
    [LABELS.encryptionKey]: "public key",
    [LABELS.signature]: "signature",
    [LABELS.validation]: "certificate",
    [LABELS.revocation]: "certificate",
  },
  sniff(head) {
    if (startsWith(head, FILE_MAGIC)) return "encrypted file";
    if (startsWith(head, SIGNATURE_MAGIC)) return "signature";
  },
};
