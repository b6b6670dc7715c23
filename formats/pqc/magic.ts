import { startsWith } from "../base/bytes.ts";
import type { Magic } from "../base/magic.ts";

export const MAGIC = "PQC\x01";

export const magic: Magic = {
  labels: {},
  sniff: (head) => startsWith(head, MAGIC) ? "envelope" : undefined,
};
