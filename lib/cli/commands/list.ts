import { type ArchiveEntry, publicEntry } from "../../archive/reader.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { amountOf, onArchive } from "../files/archive.ts";
import { checkDestination, inputName } from "../files/io.ts";
import { claimInput } from "../files/tasks.ts";
import { decryptOptions, suggestIgnoreSigner } from "../keys/decrypt_options.ts";
import { sayComment, signatureOf } from "../ui/names.ts";
import { print } from "../ui/print.ts";
import { showAmount } from "../ui/progress.ts";

const LINES_AT_ONCE = 1000;
const TYPE_LETTERS = { file: "-", folder: "d", link: "l" } as const;

export async function list(args: Args, context: Context): Promise<void> {
  claimInput(context, args);
  const path = args.operands.at(0), name = inputName(path);
  const options = (await decryptOptions(context, args))(name);
  const { all, result } = await onArchive(context, "list", path, options, (zip, result) => {
    checkDestination(context, { path: "-" });
    return Promise.resolve({ all: zip.entries.filter(({ path }) => path), result });
  }).catch(suggestIgnoreSigner);

  const json = args.has("json");
  const width = String(all.reduce((most, { size }) => Math.max(most, size), 0)).length;
  if (json) await print(context, ["["]);
  for (let at = 0; at < all.length; at += LINES_AT_ONCE) {
    const lines = all.slice(at, at + LINES_AT_ONCE).map(publicEntry).map((entry, i) =>
      json
        ? `  ${JSON.stringify(entry)}${at + i + 1 < all.length ? "," : ""}`
        : lineOf(entry, width)
    );
    await print(context, lines);
  }
  if (json) await print(context, ["]"]);
  const signature = await signatureOf(context, name, result, args.has("ignore-signer"));
  context.say(`${name} holds ${showAmount(amountOf(all))}; ${signature}`);
  sayComment(context, result.comment);
}

function lineOf({ path, type, size, mode, modified }: ArchiveEntry, width: number): string {
  const rights = [..."rwxrwxrwx"]
    .map((letter, i) => mode === undefined ? "?" : mode & 0o400 >> i ? letter : "-").join("");
  const time = modified.toISOString().replace(/T(.{5}).*/, " $1");
  const name = type === "folder" ? `${path}/` : path;
  return `${TYPE_LETTERS[type]}${rights}  ${String(size).padStart(width)}  ${time}  ${name}`;
}
