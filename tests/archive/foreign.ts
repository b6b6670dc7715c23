// Builds archives as other tools do, and as no tool should, without the code under test.

import { Buffer } from "node:buffer";
import { crc32, deflateRawSync } from "node:zlib";

export interface Foreign {
  name: string | Uint8Array;
  data?: string | Uint8Array;
  /** With the type's bits. Without it, the entry is from Windows. */
  mode?: number;
  deflate?: boolean;
  descriptor?: boolean;
  /** What both headers state instead of the truth. */
  lies?: { size?: number; crc?: number; offset?: number; method?: number; flags?: number };
  localName?: string;
  /** The name in an Info-ZIP Unicode Path field. */
  unicodeName?: string;
}

/** Pairs of a width and a value. */
function numbers(...fields: [number, number][]) {
  return Buffer.concat(fields.map(([width, value]) => {
    const bytes = Buffer.alloc(width);
    bytes.writeUIntLE(value, 0, width);
    return bytes;
  }));
}

export function foreignZip(...entries: Foreign[]) {
  const body: Buffer[] = [], directory: Buffer[] = [];
  for (const { mode, deflate, descriptor, lies = {}, ...entry } of entries) {
    const name = Buffer.from(entry.name), data = Buffer.from(entry.data ?? "");
    const stored = deflate ? deflateRawSync(data) : data, offset = Buffer.concat(body).length;
    const start = numbers([2, 20], [2, lies.flags ?? (descriptor ? 8 : 0)], [
      2,
      lies.method ?? (deflate ? 8 : 0),
    ], [4, 0x50210000]);
    const sums = numbers([4, lies.crc ?? crc32(data)], [4, stored.length], [
      4,
      lies.size ?? data.length,
    ]);
    const lengths = numbers([2, name.length], [2, 0]);
    body.push(numbers([4, 0x04034b50]), start, descriptor ? Buffer.alloc(12) : sums, lengths);
    body.push(Buffer.from(entry.localName ?? name), stored);
    if (descriptor) body.push(numbers([4, 0x08074b50]), sums);
    const unicode = Buffer.from(entry.unicodeName ?? "");
    const extra = Buffer.concat(
      unicode.length > 0
        ? [numbers([2, 0x7075], [2, unicode.length + 5], [1, 1], [4, crc32(name)]), unicode]
        : [],
    );
    directory.push(numbers([4, 0x02014b50], [2, mode ? 0x314 : 20]), start, sums);
    directory.push(numbers([2, name.length], [2, extra.length]));
    directory.push(
      Buffer.alloc(8),
      numbers([2, mode ?? 0], [4, lies.offset ?? offset]),
      name,
      extra,
    );
  }
  const [data, index] = [body, directory].map((parts) => Buffer.concat(parts)),
    count = entries.length;
  const end = numbers([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, index.length], [
    4,
    data.length,
  ], [2, 0]);
  return new Uint8Array(Buffer.concat([data, index, end]));
}

export const WINDOWS_STYLE = foreignZip(
  { name: "docs\\" },
  {
    name: Uint8Array.of(...Buffer.from("docs\\caf"), 0x82),
    data: "menu ".repeat(20),
    deflate: true,
  },
);

export const MAC_STYLE = foreignZip(
  { name: "docs/", mode: 0o40755 },
  { name: "docs/café", data: "menu ".repeat(20), mode: 0o104755, deflate: true, descriptor: true },
  { name: "__MACOSX/docs/._café", data: "fork", mode: 0o100644, deflate: true, descriptor: true },
);
