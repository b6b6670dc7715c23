import { ByteReader, collect } from "../../formats/base/reader.ts";
import type { Listed } from "../../formats/zip/directory.ts";
import type { EntryType } from "../../formats/zip/entry.ts";
import type { RangeReader } from "../ops/range.ts";
import { toReadable } from "../stream/web.ts";
import { contents, noEntry, openZip } from "./unpack.ts";

/** A file, folder or link in an archive. */
export interface ArchiveEntry {
  /** Relative, with `/` between its parts and no `..`. No other entry has it. */
  readonly path: string;
  /** No entry lies inside a file or a link. A link's content is its target, which may be anywhere. */
  readonly type: EntryType;
  /** The length of its content. */
  readonly size: number;
  /** The nine permission bits. Archives from Windows have none. */
  readonly mode?: number;
  /** When it was last changed. */
  readonly modified: Date;
}

/** Reads single entries of a ZIP archive without the rest. Opening reads only its directory. */
export class ArchiveReader {
  /** In the order of the archive. The folders above an entry need not have entries themselves. */
  readonly entries: readonly ArchiveEntry[];
  readonly #content: (path: string) => AsyncIterable<Uint8Array>;

  private constructor(
    entries: readonly ArchiveEntry[],
    read: (path: string) => AsyncIterable<Uint8Array>,
  ) {
    this.entries = entries;
    this.#content = read;
  }

  /** Opens an encrypted archive through its `RangeReader`, or one that is already decrypted. */
  static async open(archive: RangeReader | Blob): Promise<ArchiveReader> {
    const zip = await openZip({
      size: archive.size,
      pieces: (start, end) =>
        new ByteReader(
          archive instanceof Blob ? archive.slice(start, end).stream() : archive.stream(start, end),
        ),
    });
    const named = zip.entries.filter(({ path }) => path);
    const byPath = new Map(named.map((entry) => [entry.path, entry]));
    return new ArchiveReader(named.map(publicEntry), async function* (path) {
      const entry = byPath.get(path);
      if (!entry) throw noEntry(path);
      for await (const [, content] of contents(zip, [entry])) {
        yield* content instanceof Uint8Array ? [content] : content;
      }
    });
  }

  /** The content of the entry at `path`. Look at its `size` first if the archive is a stranger's. */
  read(path: string): Promise<Uint8Array> {
    return collect(this.#content(path));
  }

  /** The same as {@link read}, in constant memory. It is whole only if it ends without an error. */
  stream(path: string): ReadableStream<Uint8Array> {
    return toReadable(this.#content(path));
  }
}

export function publicEntry({ path, type, size, mode, modified }: Listed): ArchiveEntry {
  return { path, type, size, mode, modified: new Date(modified) };
}
