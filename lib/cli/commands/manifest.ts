// `sign --manifest` and `verify --manifest`.

import { PqsealError } from "../../../formats/base/error.ts";
import { decodeText } from "../../../formats/base/text.ts";
import {
  checkCount,
  checkListedName,
  type Content,
  difference,
  type ListedFile,
} from "../../../formats/pqseal/manifest.ts";
import { digestFiles } from "../../fs/digests.ts";
import { openInput } from "../../fs/input.ts";
import { isMissing, markOf, statOf } from "../../fs/paths.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { readDocument, sniff } from "../../ops/detect.ts";
import { NOT_LISTED, signFileList, verifyFileList } from "../../ops/manifest.ts";
import { readSignatures } from "../../ops/signature_file.ts";
import type { AppendOptions } from "../../ops/statement.ts";
import type { SignOptions } from "../../schemes/options.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { summarise } from "../files/each.ts";
import { lookAt } from "../files/guard.ts";
import { inputName, isStandard, outputName, readSmall } from "../files/io.ts";
import { ManifestFolder } from "../files/manifest_names.ts";
import { Signing } from "../keys/signing.ts";
import { answering, sayGood, signerOptions, successAsJson } from "../keys/verifying.ts";
import { explain, Failure, prefixErrors, UsageError } from "../ui/failure.ts";
import { printJson } from "../ui/print.ts";
import { progressBar, showAmount } from "../ui/progress.ts";

const BLOCK = /-----BEGIN PQSEAL SIGNATURE-----[\w+/=\s]*-----END PQSEAL SIGNATURE-----/g;

export async function sign(args: Args, context: Context): Promise<void> {
  args.exclude("manifest", "output");
  const path = args.required("manifest"), { operands } = args;
  if (operands.length === 0 && !args.has("append")) {
    throw new UsageError("name the files and folders that the manifest is to list");
  }
  const signing = await Signing.prepare(context, args, path);
  await prefixErrors(`cannot sign into ${outputName(path)}`, async () => {
    const folder = new ManifestFolder(path);
    const named = await folder.filesAt(operands.map((one) => folder.nameOf(one)), context.signal);
    await refuseOtherFile(context, args, path);
    leaveOutOutput(context, path, folder, named);
    checkCount(named.size);
    for (const name of named) checkListedName(name);

    const files: ListedFile[] = [];
    async function list({ appendTo }: AppendOptions): Promise<ListedFile[]> {
      // With no paths, a further signer vouches for the listed files as they are here.
      const names = operands.length > 0 ? [...named] : await namesIn(appendTo as Uint8Array);
      const paths = names.map((name) => folder.pathOf(name));
      for (const [i, result] of (await digest(context, args, paths)).entries()) {
        if (result.status === "rejected") throw new Failure(problem(paths[i], result.reason));
        files.push({ name: names[i], ...result.value });
      }
      return files;
    }
    const make = (options: SignOptions & AppendOptions) =>
      signFileList(() => list(options), options);
    const who = await signing.into(path, false, make);
    const bytes = files.reduce((sum, { size }) => sum + Number(size), 0);
    const amount = showAmount({ bytes, files: files.length });
    context.say(`signed ${amount} as ${who}, into ${outputName(path)}`);
  });
}

/** Catches `sign --force --manifest dist/*`, where the first file would become the manifest. */
async function refuseOtherFile(context: Context, args: Args, path: string): Promise<void> {
  const info = args.has("force") ? lookAt(path) : undefined;
  if (!info?.isFile || info.size === 0) return;
  const { reader, close } = await openInput(path, { signal: context.signal });
  const names = await readDocument(reader, "a manifest").finally(close).then(namesIn).catch(
    () => [],
  );
  if (names.length > 0) return;
  throw new Failure("it is not a manifest, so --force does not replace it; name a new file");
}

/** A manifest that listed itself, under another name or as standard output, could never verify. */
function leaveOutOutput(
  context: Context,
  path: string,
  folder: ManifestFolder,
  names: Set<string>,
): void {
  const output = isStandard(path) ? context.redirection(1) : lookAt(path);
  for (const name of output ? names : []) {
    const file = folder.pathOf(name), info = lookAt(file);
    if (!info || markOf(info) !== markOf(output!)) continue;
    if (statOf(file, false)?.isSymlink) throw new Failure(`${file} is a link to the manifest`);
    names.delete(name);
  }
}

async function namesIn(manifest: Uint8Array): Promise<string[]> {
  const [{ statement }] = await readSignatures(manifest);
  return statement?.type === "files" ? statement.files.map(({ name }) => name) : [];
}

export async function verify(args: Args, context: Context): Promise<number> {
  const path = args.required("manifest"), name = inputName(path);
  const { verified, files, listed } = await answering(context, args, async () => {
    const trust = await signerOptions(context, args);
    return await prefixErrors(`cannot verify ${name}`, async () => {
      const manifest = await readSmall(context, path, "a manifest");
      const { listed, verified } = await verifyFileList(manifest, trust);
      if (!sniff(manifest) && decodeText(manifest).replace(BLOCK, "").trim() !== "") {
        context.warn(`${name} also holds text that is not signed`);
      }
      const files = await compare(context, args, new ManifestFolder(path), listed);
      return { verified, files, listed };
    });
  });
  const errors = files.flatMap(({ error }) => error ?? []);
  if (args.has("json")) {
    await printJson(context, {
      ...await successAsJson(context, verified),
      ...errors.length > 0 && { verified: false, code: "bad-signature", error: errors[0] },
      files: files.map(({ name, error }) => ({ name, verified: !error, error })),
    });
  }
  for (const error of errors) context.complain(new Failure(error));
  // A good signature beside a changed file would read as a success.
  if (errors.length > 0) {
    return summarise(context, "verified", { total: files.length, failed: errors.length });
  }
  await sayGood(context, name, verified);
  // The current folder may have been entered through a link, so the signed names are shown.
  const names = files.slice(0, 3).map(({ name }) => name).join(", ") + (files[3] ? ", ..." : "");
  context.say(
    `checked ${files.length} of the ${listed.size} listed files, all as signed: ${names}`,
  );
  if (args.operands.length === 0) {
    context.hint("a file that it does not list was not looked at; name its folder to fail on one");
  }
  if (args.all("from").length > verified.signatures.length && !args.has("require")) {
    context.hint("not every key of --from has signed; --require all demands that");
  }
  return 0;
}

/** Checks the files at the command's paths, or else all that are listed. */
async function compare(
  context: Context,
  args: Args,
  folder: ManifestFolder,
  listed: ReadonlyMap<string, ListedFile>,
): Promise<{ name: string; error?: string }[]> {
  const chosen = new Set(args.operands.map((path) => folder.nameOf(path)));
  const wanted = [...listed.values()]
    .filter(({ name }) => chosen.size === 0 || lineage(name).some((one) => chosen.has(one)));
  const unlisted = [...await folder.filesAt([...chosen], context.signal)]
    .filter((name) => !listed.has(name));
  const covered = new Set([...wanted.map(({ name }) => name), ...unlisted].flatMap(lineage));
  const idle = args.operands.find((path) => !covered.has(folder.nameOf(path)));
  if (idle !== undefined) throw new PqsealError("bad-signature", `it lists no file at ${idle}`);
  const paths = wanted.map(({ name }) => folder.pathOf(name));
  const results = await digest(context, args, paths, wanted.map(({ size }) => size));
  return [
    ...results.map((result, i) => {
      const { name } = wanted[i];
      if (result.status === "rejected") return { name, error: problem(paths[i], result.reason) };
      const how = difference(result.value, wanted[i]);
      return { name, error: how && `${paths[i]} ${how}` };
    }),
    ...unlisted.map((name) => ({ name, error: `${folder.pathOf(name)} ${NOT_LISTED}` })),
  ];
}

/** A name and those of the folders above it, up to the empty name of the manifest's own. */
function lineage(name: string): string[] {
  return [name, ...[...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index)), ""];
}

function digest(
  context: Context,
  args: Args,
  paths: readonly string[],
  expectedSizes?: readonly bigint[],
): Promise<PromiseSettledResult<Content>[]> {
  const sizes = context.stderr.isTerminal() ? paths.map((path) => lookAt(path)?.size ?? 0) : [];
  const onProgress = progressBar(context, sizes.reduce((sum, size) => sum + size, 0));
  const jobs = args.integer("jobs", 1, MAX_JOBS);
  return digestFiles(paths, { jobs, onProgress, signal: context.signal }, expectedSizes);
}

function problem(path: string, error: unknown): string {
  const what = `cannot read ${path}`;
  return isMissing(error) ? `${path} is missing` : `${what}: ${explain(error, what)}`;
}
