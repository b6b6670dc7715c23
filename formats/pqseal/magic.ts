import { startsWith } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import type { Magic } from "../base/magic.ts";

export const FILE_MAGIC = "PQSEALE";
export const SIGNATURE_MAGIC = "PQSEALS";
export const VERSION = 1;

export const LABELS = {
  message: "PQSEAL MESSAGE",
  signature: "PQSEAL SIGNATURE",
  master: "PQSEAL MASTER KEY",
  public: "PQSEAL PUBLIC KEY",
  validation: "PQSEAL VALIDATION CERTIFICATE",
  revocation: "PQSEAL REVOCATION CERTIFICATE",
} as const;

export const magic: Magic = {
  labels: {
    [LABELS.message]: "encrypted file",
    [LABELS.signature]: "signature",
    [LABELS.master]: "secret key",
    [LABELS.public]: "public key",
    [LABELS.validation]: "certificate",
    [LABELS.revocation]: "certificate",
  },
  sniff(head) {
    if (startsWith(head, FILE_MAGIC)) return "encrypted file";
    if (startsWith(head, SIGNATURE_MAGIC)) return "signature";
  },
};

export function checkVersion(version: number): void {
  if (version === VERSION) return;
  throw version > VERSION
    ? new PqsealError(
      "unsupported",
      `it has format version ${version}, and this release reads ${VERSION}; use a newer pqseal`,
    )
    : new PqsealError("malformed", `it has format version ${version}, which does not exist`);
}
