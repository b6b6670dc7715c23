import { startsWith } from "../bytes.ts";
import type { Signs } from "../signs.ts";

export const signs: Signs = {
  labels: { "QCRYPTO MESSAGE": "encrypted file" },
  sniff: (head) => startsWith(head, "\x02\x01\x04\x40") ? "encrypted file" : undefined,
};
