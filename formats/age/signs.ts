import { startsWith } from "../bytes.ts";
import type { Signs } from "../signs.ts";

export const MESSAGE_LABEL = "AGE ENCRYPTED FILE";

export const signs: Signs = {
  labels: { [MESSAGE_LABEL]: "encrypted file" },
  sniff: (head) => startsWith(head, "age-encryption.org/") ? "encrypted file" : undefined,
  lines(text) {
    if (/AGE-(SECRET-KEY|PLUGIN)-/i.test(text)) return "secret key";
    if (/\b(age1[a-z0-9]{20}|AGE1[A-Z0-9]{20})/.test(text)) return "public key";
  },
};
