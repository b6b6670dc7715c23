// The readers of a sops file. sops lists them after the data, in the syntax of the file: YAML, JSON,
// dotenv or INI. Each is first flattened to paths such as `key_groups/0/age/1/enc`.

export interface SopsReader {
  /** The list that it is in: `age`, `pgp`, `kms` and so on. */
  readonly type: string;
  /** Its copy of the data key, or of its group's share. */
  readonly enc: string;
}

export interface SopsMetadata {
  /** Any reader of a group opens that group's share of the data key. */
  readonly groups: readonly (readonly SopsReader[])[];
  /** How many shares give the data key. */
  readonly threshold: number;
}

type Field = [path: string, value: string];

/** No path to a reader is longer. */
const MAX_DEPTH = 6;
/** Every path repeats the names above it, so a longer name is cut. No list of readers has one. */
const MAX_NAME = 41;
const READER = /^(?:key_groups\/(\d+)\/)?(\w{1,40})\/\d+\/enc$/;
const ENC_FIELD = /(?<![A-Za-z0-9+/])enc["']?[ \t]*[:=]/g;

/** Whether the text has the MAC that ends every sops file. */
export function isSops(text: string): boolean {
  return /mac["']?[ \t]*[:=][ \t]*["']?ENC\[AES256_GCM,data:[\w+/=]{20}/.test(text);
}

/**
 * One entry for each document, which is `undefined` if its layout is not understood. `text` may
 * lack the middle of the file.
 */
export function sopsMetadata(text: string): (SopsMetadata | undefined)[] {
  const documents = text.split(/^sops:[ \t]*\r?\n/m).slice(1)
    .map((rest) => rest.split(/^[^\s#]/m, 1)[0]);
  if (documents.length > 0) return documents.map((yaml) => metadataOf(yamlFields(yaml), yaml));
  const flat = text.split(/^\[sops\]/m).slice(1).map((rest) => rest.split(/^\[/m, 1)[0]).join("") ||
    text.match(/(?<=^sops_).*/gm)?.join("\n");
  return [flat ? metadataOf(flatFields(flat), flat) : metadataOf(jsonFields(text))];
}

/** With the `section` that the fields came from, a reader that was overlooked is noticed. */
function metadataOf(fields: readonly Field[], section?: string): SopsMetadata | undefined {
  const groups = new Map<string | undefined, SopsReader[]>();
  let count = 0, stated = 0;
  for (const [path, enc] of fields) {
    if (path === "shamir_threshold") stated = Number(enc);
    const [, group, type] = READER.exec(path) ?? [];
    if (!type) continue;
    if (!groups.has(group)) groups.set(group, []);
    groups.get(group)!.push({ type, enc });
    count++;
  }
  if (count === 0 || (section && section.match(ENC_FIELD)?.length !== count)) return undefined;
  // Readers outside any group hold the whole data key. So does a lone group.
  const threshold = groups.has(undefined) || !(stated > 0) ? 1 : Math.min(stated, groups.size);
  return { groups: [...groups.values()], threshold };
}

/** INI puts a value of several lines between triple quotes. */
function flatFields(section: string): Field[] {
  return [...section.matchAll(/^(\w+)[ \t]*=[ \t]*("""[^"]*|.*)/gm)]
    .map(([, name, value]) => [name.replace(/__(list|map)_/g, "/"), value]);
}

function jsonFields(text: string): Field[] {
  const flatten = (value: unknown, path: readonly string[]): Field[] =>
    typeof value === "object" && value !== null && path.length < MAX_DEPTH
      ? Object.entries(value).flatMap(([name, inner]) =>
        flatten(inner, [...path, name.slice(0, MAX_NAME)])
      )
      : [[path.join("/"), typeof value === "object" ? "" : String(value)]];
  try {
    const start = [...text.matchAll(/"sops"\s*:\s*\{/g)].at(-1)?.index;
    return start === undefined ? [] : flatten(JSON.parse(`{${text.slice(start)}`).sops, []);
  } catch {
    return [];
  }
}

/** Reads YAML's block style, which is all that sops writes. A list's item is named by its line. */
function yamlFields(section: string): Field[] {
  const fields: Field[] = [], open: { column: number; name: string }[] = [];
  function enter(column: number, name: string): void {
    while (open.length > 0 && open.at(-1)!.column >= column) open.pop();
    if (open.length < MAX_DEPTH) open.push({ column, name });
  }
  for (const [number, line] of section.split(/\r?\n/).entries()) {
    const [, indent, dash = "", name, value] = /^( *)(- +)?([a-z]\w*):(?: |$)(.*)/.exec(line) ?? [];
    if (name === undefined) {
      if (fields.length > 0) fields.at(-1)![1] += `\n${line}`;
      continue;
    }
    // A list may stand in the same column as the name that it belongs to.
    if (dash) enter(indent.length + 0.5, String(number));
    enter(indent.length + dash.length, name.slice(0, MAX_NAME));
    fields.push([open.map(({ name }) => name).join("/"), value]);
  }
  return fields;
}
