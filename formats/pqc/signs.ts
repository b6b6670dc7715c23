import { startsWith } from "../bytes.ts";
import type { Signs } from "../signs.ts";

export const MAGIC = "PQC\x01";

export const signs: Signs = {
  labels: {},
  sniff: (head) => startsWith(head, MAGIC) ? "envelope" : undefined,
};
