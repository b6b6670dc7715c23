// The audit, which reads whatever lies in a folder, and the reader of gpg's status lines.

import { auditFile, HEAD } from "../../lib/ops/audit/file.ts";
import { judge } from "../../lib/services/gpg/status.ts";
import type { Target } from "./target.ts";

const samples = ["weak", "safe", "unknown"].flatMap((folder) => {
  const url = new URL(`../fixtures/audit/${folder}/`, import.meta.url);
  return [...Deno.readDirSync(url)].map(({ name }) => name).sort()
    .map((name) => ({ name, bytes: Deno.readFileSync(new URL(name, url)) }));
});

const STATUS = `ENC_TO 0123456789ABCDEF 18 0
BEGIN_DECRYPTION
DECRYPTION_INFO 2 9 0
PLAINTEXT 62 1700000000 note
ERRSIG 0123456789ABCDEF 22 8 00 1700000000 9 -
DECRYPTION_OKAY
END_DECRYPTION`.replace(/^/gm, "[GNUPG:] ");

export const auditTargets: Target[] = [
  ...Object.entries({ openpgp: /^openpgp/, sops: /^sops/, keys: /^(age|ssh|pem|der)/ })
    .map(([name, pattern]): Target => ({
      name: `audit-${name}`,
      seeds: samples.filter(({ name }) => pattern.test(name)).map(({ bytes }) => bytes),
      async run(input) {
        const read = (offset: number, length: number) => input.subarray(offset, offset + length);
        try {
          return await auditFile({ head: input.subarray(0, HEAD), size: input.length, read });
        } catch (cause) {
          // Whatever a file holds, the audit has an answer: not even our own error may come out.
          throw new Error(`the audit threw ${cause}`, { cause });
        }
      },
    })),
  {
    name: "gpg-status",
    seeds: [new TextEncoder().encode(STATUS)],
    run: (input) => judge(new TextDecoder().decode(input), 2),
  },
];
