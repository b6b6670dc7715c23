// Writes a ZIP archive from its start to its end, never going back.

import { EMPTY, KIB, MIB, utf8 } from "../../formats/base/bytes.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { ByteReader, tooLarge } from "../../formats/base/reader.ts";
import { quote } from "../../formats/base/text.ts";
import { MAX_RECORD, Records, type Written } from "../../formats/zip/encode.ts";
import { type EntryType, MAX_DIRECTORY, MAX_PATH } from "../../formats/zip/entry.ts";
import { safePath } from "../../formats/zip/names.ts";
import { addToTree, linkTarget, type Tree } from "../../formats/zip/tree.ts";
import { toReadable } from "../stream/web.ts";
import { crc32, deflate, deflating } from "./zlib.ts";

/** A file, folder or link to put into an archive. */
export interface NewEntry {
  /** Relative, with `/` between its parts. The folders above it need no entries of their own. */
  readonly path: string;
  /** The default is a file. */
  readonly type?: EntryType;
  /** A file's content, or a link's target. A string stands for its UTF-8. */
  readonly data?:
    | Uint8Array
    | string
    | Blob
    | ReadableStream<Uint8Array>
    | AsyncIterable<Uint8Array>;
  /** The nine permission bits. The default is 0o644 for a file, and else 0o755. */
  readonly mode?: number;
  /** The default is now. */
  readonly modified?: Date;
}

/** How to pack an archive. */
export interface ArchiveOptions {
  /** Deflates the files that shrink. The archive's size then tells something of their content. */
  readonly compress?: boolean;
}

/** `most` bounds the length of a stream, which otherwise takes Zip64 to be safe. */
export type Packable = NewEntry & { readonly most?: number };

/** An entry up to this size is handled in one piece, and a longer one is streamed. */
export const SMALL: number = 256 * KIB;
/** Small entries are passed on in runs of about this size. */
const RUN = 512 * KIB;
/** Deflate may add a little, so Zip64 begins well short of 4 GiB. */
const NEEDS_ZIP64 = 4000 * MIB;
const SAMPLE = 64 * KIB;

/**
 * A ZIP archive of the entries, to pipe through an `EncryptStream`. Each entry is asked for when the
 * one before it is written. What `ArchiveReader` would refuse errors the stream.
 */
export function packArchive(
  entries: Iterable<NewEntry> | AsyncIterable<NewEntry>,
  options: ArchiveOptions = {},
): ReadableStream<Uint8Array> {
  return toReadable(zipBytes(entries, options));
}

/** An entry's bytes are used before the next entry is asked for, so they may be lent. */
export async function* zipBytes(
  entries: Iterable<Packable> | AsyncIterable<Packable>,
  { compress = false }: ArchiveOptions,
): AsyncGenerator<Uint8Array> {
  const out = new Records(RUN + SMALL + MAX_PATH + 2 * MAX_RECORD), tree: Tree = new Map();
  const central = new Records(SAMPLE + MAX_PATH + MAX_RECORD), directory: Uint8Array[] = [];
  let passed = 0, count = 0, directorySize = 0;
  function pass(bytes: Uint8Array): Uint8Array {
    passed += bytes.length;
    return bytes;
  }

  for await (const entry of entries) {
    const written = describe(entry, tree, passed + out.length), data = contentOf(entry);
    if (data instanceof Uint8Array && data.length <= SMALL) {
      const packed = compress && written.type === "file" ? await deflate(data) : data;
      written.deflated = packed.length < data.length;
      const stored = written.deflated ? packed : data;
      written.crc = crc32(data);
      written.size = data.length;
      written.storedSize = stored.length;
      out.local(written).put(stored);
    } else {
      const input = data instanceof Blob
        ? new ByteReader(data.stream(), data.size)
        : new ByteReader(data);
      try {
        written.streamed = true;
        written.wide = (input.size ?? entry.most ?? Infinity) >= NEEDS_ZIP64;
        written.deflated = compress && await shrinks(await input.peek(SAMPLE));
        yield pass(out.local(written).drain());
        const start = passed, plain = measured(input, written);
        for await (const piece of written.deflated ? deflating(plain) : plain) yield pass(piece);
        written.storedSize = passed - start;
        out.descriptor(written);
      } finally {
        await input.close();
      }
    }
    const before = central.length;
    directorySize += central.central(written).length - before;
    if (directorySize > MAX_DIRECTORY) throw tooLarge("the archive's directory", MAX_DIRECTORY);
    if (central.length >= SAMPLE) directory.push(central.drain().slice());
    if (out.length >= RUN) yield pass(out.drain());
    count++;
  }
  if (out.length > 0) yield pass(out.drain());
  yield* directory;
  yield central.end(count, passed, directorySize).drain();
}

type Draft = { -readonly [Field in keyof Written]: Written[Field] };

function describe(entry: NewEntry, tree: Tree, offset: number): Draft {
  const { path, type = "file", mode = type === "file" ? 0o644 : 0o755 } = entry;
  if (type !== "file" && type !== "folder" && type !== "link") {
    throw new TypeError("an entry's type must be file, folder or link");
  }
  const name = utf8(type === "folder" ? `${path}/` : path);
  if (!path || safePath(path, name.length) !== path || /\p{Cs}/u.test(path)) {
    throw new PqsealError("malformed", `${quote(path)} is not a path of the form a/b/c`);
  }
  addToTree(tree, path, type);
  const modified = entry.modified?.getTime() ?? Date.now();
  if (Number.isNaN(modified)) throw new RangeError(`the time of ${quote(path)} is not valid`);
  return {
    name,
    type,
    mode: mode & 0o777,
    modified,
    offset,
    crc: 0,
    size: 0,
    storedSize: 0,
    deflated: false,
    streamed: false,
    wide: false,
  };
}

function contentOf(
  { path, type = "file", data = EMPTY }: NewEntry,
): Exclude<NewEntry["data"], string | undefined> {
  const content = typeof data === "string" ? utf8(data) : data;
  if (type === "file") return content;
  if (!(content instanceof Uint8Array) || (type === "folder" && content.length > 0)) {
    throw new TypeError("a folder takes no data, and a link only a string or bytes");
  }
  if (type === "link") linkTarget(path, content);
  return content;
}

/** A stream's method must be stated before its data, so its start has to speak for all of it. */
async function shrinks(sample: Uint8Array): Promise<boolean> {
  return (await deflate(sample)).length < 0.97 * sample.length;
}

async function* measured(input: ByteReader, written: Draft): AsyncGenerator<Uint8Array> {
  for (let piece; (piece = await input.next(MIB)).length > 0;) {
    written.crc = crc32(piece, written.crc);
    written.size += piece.length;
    yield piece;
  }
}
