// The list of files in a manifest (docs/formats.md, "Signatures and certificates").

import { equal } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { Fields } from "../base/fields.ts";
import { quote } from "../base/text.ts";

export const MAX_FILES = 100_000;

/** What a detached signature says of its data. */
export type Content = { readonly size: bigint; readonly digest: Uint8Array };
export type ListedFile = { readonly name: string } & Content;

export function readContent(fields: Fields): Content {
  return { size: fields.int64("size"), digest: fields.bytes("digest", 64) };
}

/** How `actual` differs from what was signed, if it does. */
export function difference(actual: Content, signed: Content): string | undefined {
  if (actual.size !== signed.size) {
    return `is not what was signed: it has ${actual.size} bytes, and had ${signed.size}`;
  }
  return equal(actual.digest, signed.digest) ? undefined : "is not what was signed";
}

export function readFileList(claim: Fields): ListedFile[] {
  const values = claim.array("files");
  checkCount(values.length);
  const files = values.map((value) => {
    const fields = new Fields(value, "a file of the manifest");
    const file = { name: checkListedName(fields.string("name")), ...readContent(fields) };
    fields.end();
    return file;
  });
  const sorted = inOrder(files);
  const repeated = sorted.find(({ name }, i) => name === sorted[i + 1]?.name);
  if (!repeated) return sorted;
  throw new PqsealError("malformed", `the manifest lists ${quote(repeated.name)} twice`);
}

export function checkCount(count: number): void {
  if (count > MAX_FILES) {
    throw new PqsealError("limit", `a manifest lists at most ${MAX_FILES} files`);
  }
}

/** Refuses a name that could lead out of the manifest's folder, or that has two spellings. */
export function checkListedName(name: string): string {
  if (name.isWellFormed() && !/[\\\0]|(^|\/)\.{0,2}(\/|$)/.test(name)) return name;
  throw new PqsealError(
    "malformed",
    `a manifest cannot list ${quote(name)}: a name is relative, and has no backslash, NUL, ` +
      "or part that is empty, . or ..",
  );
}

/** Sorts by the names' UTF-8 bytes. */
export function inOrder(files: readonly ListedFile[]): ListedFile[] {
  // UTF-16 sorts as UTF-8 does, except that surrogates belong after all other code units.
  const key = (name: string): string =>
    name.replace(/[\ud800-\uffff]/g, (unit) => (unit < "\ue000" ? "\uffff" : "\ufffe") + unit);
  return files.map((file) => ({ file, key: key(file.name) }))
    .sort((a, b) => a.key < b.key ? -1 : Number(a.key > b.key)).map(({ file }) => file);
}
