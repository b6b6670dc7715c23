import { MIB, showSize } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import type { ScryptCost } from "../../formats/pqseal/keys.ts";
import { nativeFor } from "./native.ts";

/** log2(N) for what we write: 256 MiB and about a second. */
const DEFAULT_WORK_FACTOR = 18;
/** The highest that is read unless the caller allows more: 1 GiB. */
const MAX_WORK_FACTOR = 20;
/** Slack for scrypt's small buffers, since its main table alone fills a limit exactly. */
const ALLOWANCE = MIB;

/** The cost to write. It is one that a reader accepts by default. */
export function costOf(workFactor: number = DEFAULT_WORK_FACTOR): ScryptCost {
  if (!Number.isInteger(workFactor) || workFactor < 1 || workFactor > MAX_WORK_FACTOR) {
    throw new PqsealError("limit", `the work factor must be from 1 to ${MAX_WORK_FACTOR}`);
  }
  return { logN: workFactor, r: 8, p: 1 };
}

/**
 * Refuses a cost from a file before anything is asked or allocated. A limit of `w` allows the memory
 * of N = 2^w with r = 8, and four times its work, which leaves room for SARE's p = 12.
 */
export function checkCost({ logN, r, p }: ScryptCost, limit: number = MAX_WORK_FACTOR): void {
  // RFC 7914, section 2.
  if (logN < 1 || r < 1 || p < 1 || logN >= 16 * r || r * p >= 2 ** 30) {
    throw new PqsealError("malformed", "its scrypt parameters are not valid");
  }
  const N = 2 ** logN, block = 128 * r;
  // The main table (V in the RFC) has N blocks and the input buffer (B) has p. OpenSSL, which needs
  // the most, also keeps a copy of B and two scratch blocks. With a small N these outweigh V.
  const bytes = block * (N + 2 * p + 2);
  // Filling and hashing B is work that does not shrink with N.
  const work = block * p * Math.max(N / 4, 4);
  const needed = Math.ceil(Math.log2(Math.max(block * N, bytes - ALLOWANCE, work) / (128 * 8)));
  if (needed <= limit) return;
  const shown = bytes - block * N > ALLOWANCE ? bytes : block * N;
  const memory = needed > 40 ? "more memory than any machine has" : showSize(shown);
  throw new PqsealError(
    "limit",
    `its passphrase has an scrypt work factor of ${needed} (${memory}), and the limit is ${limit}`,
    { reason: "work-factor" },
  );
}

/** 32 bytes of scrypt. The cost must have passed {@link checkCost} or come from {@link costOf}. */
export async function scrypt(
  passphrase: Uint8Array,
  salt: Uint8Array,
  { logN, r, p }: ScryptCost,
): Promise<Uint8Array> {
  const options = { N: 2 ** logN, r, p, maxmem: 256 * r * (2 ** logN + p + 2) };
  // Native code is no faster, but it runs on another thread, so Ctrl-C is answered meanwhile.
  const native = nativeFor(128 * r * options.N);
  if (!native) {
    const { scryptAsync } = await import("@noble/hashes/scrypt.js");
    return await scryptAsync(passphrase, salt, { ...options, dkLen: 32 });
  }
  return await new Promise((resolve, reject) => {
    native.scrypt(passphrase, salt, 32, options, (error, key) => {
      if (error) {
        reject(
          new PqsealError("limit", `scrypt could not run: ${error.message}`, { cause: error }),
        );
      } else resolve(new Uint8Array(key));
    });
  });
}
