// Gets a chunk plan out of a header that may be damaged (docs/security.md, "Salvage").
//
// One flipped bit is found by trying each. The MAC then proves that the header is the one that was
// written, so that signatures, which cover it, verify too. Past that, only a slot that still opens
// helps: the chunks are authenticated by its file key, whatever became of the rest of the header.

import { equal, KIB, MIB } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader } from "../../formats/base/reader.ts";
import type { SlotValue } from "../../formats/base/slot.ts";
import type { Decrypted, DecryptOptions } from "../schemes/options.ts";
import type { ReadHeader, StoredHeader } from "../schemes/stored_header.ts";
import { formatNamed, schemeOf } from "../schemes/table.ts";
import { paced } from "../slots/search.ts";
import { ChunkCipher } from "../stream/chunk_cipher.ts";
import { holdInMemory } from "../stream/hold.ts";
import type { ChunkPlan } from "../stream/plan.ts";
import { headerReaderOf, type OpenFormat } from "./stored_header.ts";

/** The largest header, and a chunk of age's after it. */
const LOOK_AHEAD = 4 * MIB + 128 * KIB;
/** The largest header that is searched, since the work grows with the square of its size. */
const MAX_SEARCHED = 16 * KIB;

/** `repaired` is the header as it was written. `unproven` is one whose MAC does not hold. */
export type HeaderState = "intact" | "repaired" | "unproven";

interface Found {
  readonly header: StoredHeader;
  readonly fileKey: Uint8Array;
  readonly state: HeaderState;
}

/** Consumes the header. */
export async function salvageHeader(
  format: OpenFormat,
  input: ByteReader,
  options: DecryptOptions,
): Promise<{ plan: ChunkPlan; result: Omit<Decrypted, "format">; state: HeaderState }> {
  const start = await input.peek(LOOK_AHEAD), scheme = await schemeOf(formatNamed(format));
  const { header, fileKey, state } = await findHeader(await headerReaderOf(format), start, options);
  const keys = [{ unwrap: () => Promise.resolve(fileKey) }], bytes = header.withNewMac(fileKey);
  async function open(): Promise<{ plan: ChunkPlan; result: Omit<Decrypted, "format"> }> {
    const opened = await scheme.open(new ByteReader(bytes), { ...options, keys }, holdInMemory(0));
    if (opened.provisional) throw new TypeError(`${format} files have no chunks`);
    return opened;
  }
  try {
    const opened = await open(), payload = start.subarray(header.size);
    // No MAC covers age's nonce, so only a chunk that opens can tell the right one.
    if (header.uncovered > 0 && !await opensFirst(opened.plan, payload)) {
      for await (const _ of flips(bytes.subarray(-header.uncovered), options)) {
        const other = await open();
        if (!await opensFirst(other.plan, payload)) continue;
        return { ...other, state: state === "intact" ? "repaired" : state };
      }
    }
    return { ...opened, state };
  } finally {
    fileKey.fill(0);
    await input.take(header.size, "the header");
  }
}

async function findHeader(
  read: ReadHeader,
  start: Uint8Array,
  options: DecryptOptions,
): Promise<Found> {
  let failure: PqsealError | undefined;
  function failed(error: unknown): undefined {
    // Asking for a passphrase again, or running scrypt for each bit, would never end.
    if (!(error instanceof PqsealError) || error.code === "wrong-passphrase") throw error;
    failure ??= error;
  }
  const stored = await read(new ByteReader(start)).catch(failed);
  let fileKey = await stored?.unlock(stored.slots, options).catch(failed);
  if (stored && fileKey && stored.macHolds(fileKey)) {
    return { header: stored, fileKey, state: "intact" };
  }

  const isHopeless = stored && !fileKey && stored.slots[0].type === "scrypt";
  if (!isHopeless && (stored?.size ?? 0) <= MAX_SEARCHED) {
    if (failure) {
      options.onWarning?.(
        `${failure.message}; looking for a flipped bit in the header, which can take minutes`,
      );
    }
    const bytes = start.slice(0, MAX_SEARCHED);
    for await (const _ of flips(bytes.subarray(0, stored?.size), options)) {
      const header = await read(new ByteReader(bytes)).catch(failed);
      if (!header) continue;
      const untried = fileKey
        ? []
        : header.slots.filter((slot, i) => !same(slot, stored?.slots[i]));
      if (untried.length > 0) fileKey = await header.unlock(untried, options).catch(failed);
      if (fileKey && header.macHolds(fileKey)) return { header, fileKey, state: "repaired" };
    }
  }
  if (stored && fileKey) return { header: stored, fileKey, state: "unproven" };
  throw failure;
}

/** Flips each bit of `bytes` in turn, and back when the next is asked for. */
async function* flips(bytes: Uint8Array, { signal }: DecryptOptions): AsyncGenerator<void> {
  for await (const at of paced([...bytes.keys()], { signal })) {
    for (let bit = 1; bit < 256; bit <<= 1) {
      bytes[at] ^= bit;
      yield;
      bytes[at] ^= bit;
    }
  }
}

async function opensFirst(plan: ChunkPlan, payload: Uint8Array): Promise<boolean> {
  const cipher = await ChunkCipher.create(plan), chunk = payload.subarray(0, cipher.chunkSize);
  try {
    await cipher.open(0, chunk, new Uint8Array(chunk.length));
    return true;
  } catch (error) {
    if (error instanceof PqsealError) return false;
    throw error;
  }
}

function same(a: SlotValue, b: SlotValue): boolean {
  if (a instanceof Uint8Array) return b instanceof Uint8Array && equal(a, b);
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return a === b;
  const [ours, theirs] = [Object.entries(a), Object.entries(b)];
  return ours.length === theirs.length &&
    ours.every(([name, value], i) => name === theirs[i][0] && same(value, theirs[i][1]));
}
