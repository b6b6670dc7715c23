import { showSize } from "../../../formats/base/bytes.ts";
import { inspect as inspectData } from "../../ops/inspect.ts";
import type { Json, Reader, Report } from "../../schemes/options.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { inputName, withInput } from "../files/io.ts";
import { keyringEntries } from "../keys/keyring.ts";
import { explain, prefixErrors } from "../ui/failure.ts";
import { describeEntry } from "../ui/names.ts";
import { print, printJson } from "../ui/print.ts";

export async function inspect(args: Args, context: Context): Promise<void> {
  const path = args.operands.at(0);
  const known = await keyringEntries(context).catch((error) => (context.warn(explain(error)), []));
  const report = await prefixErrors(
    `cannot inspect ${inputName(path)}`,
    () => withInput(context, path, ({ reader }) => inspectData(reader, { known })),
  );
  const readers = report.readers?.map((reader) => {
    const entry = known.find(({ fingerprint }) => fingerprint === reader.fingerprint);
    return { ...reader, name: entry && describeEntry(entry) };
  });
  await (args.has("json")
    ? printJson(context, { ...report, readers })
    : print(context, linesOf(report, readers)));
}

function linesOf(report: Report, readers?: readonly (Reader & { name?: string })[]): string[] {
  const { format, kind, armored, postQuantum, signed, plaintextSize: size, details } = report;
  const unknown = kind === "encrypted file" ? "cannot be told" : undefined;
  return [
    `${format} ${kind}${armored ? ", armored" : ""}`,
    ...fieldLines({
      "post-quantum": postQuantum ?? unknown,
      readers: readers?.map(({ type, name }) => name ? `${name}, ${type}` : type),
      signed: signed ?? unknown,
      plaintextSize: size === undefined
        ? unknown
        : `${size} bytes${size >= 1024 ? ` (${showSize(size)})` : ""}`,
      ...details,
      // A manifest's files take one line each.
      ...kind === "signature" && Array.isArray(details.files) &&
        { files: details.files.map(({ name, size }) => `${name} (${size} bytes)`) },
    }, "  "),
  ];
}

function fieldLines(fields: object, indent: string, camelCase = true): string[] {
  return Object.entries(fields).flatMap(([name, value]: [string, Json | undefined]) => {
    const words = camelCase ? name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`) : name;
    const label = Array.isArray(fields) ? `${indent}-` : `${indent}${words}:`;
    if (value === undefined) return [];
    if (typeof value === "boolean") return [`${label} ${value ? "yes" : "no"}`];
    if (typeof value !== "object" || value === null) return [`${label} ${value ?? "none"}`];
    // Nested names may come from the file itself, so they are not reworded.
    const inner = fieldLines(value, `${indent}  `, false);
    return inner.length > 0 ? [label, ...inner] : [`${label} none`];
  });
}
