import { hasCode } from "../../../formats/base/error.ts";
import { SNIFF_LENGTH } from "../../../formats/base/magic.ts";
import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { type ByteRange, decryptTo } from "../../fs/transfer.ts";
import { type Args, parseSize } from "../args/args.ts";
import type { Context } from "../context.ts";
import { checkBatch, runBatch } from "../files/batch.ts";
import { outputName } from "../files/io.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { listTasks, skipUnlessEncrypted, withoutExtension } from "../files/tasks.ts";
import { decryptOptions, suggestIgnoreSigner } from "../keys/decrypt_options.ts";
import { UsageError } from "../ui/failure.ts";
import { sayComment, signatureOf } from "../ui/names.ts";

/** How the files begin whose chunks are each authentic on their own. */
const SALVAGEABLE = /^(PQSEALE|PQC|age-encryption|-----BEGIN (PQSEAL MESSAGE|AGE ENCRYPTED))/;

export async function decrypt(args: Args, context: Context): Promise<number> {
  args.exclude("extract", "check", "salvage", "range");
  args.exclude("check", "salvage", "range");
  args.exclude("salvage", "range");
  if (args.has("only") && !args.has("extract")) throw new UsageError("--only needs -x");
  if (args.has("extract")) return await (await import("./extract.ts")).extract(args, context);
  if (args.has("check")) return await (await import("./check.ts")).check(args, context);
  if (args.has("salvage")) return await (await import("./salvage.ts")).salvage(args, context);

  const jobs = args.integer("jobs", 1, MAX_JOBS);
  const range = args.has("range") ? parseRange(args.required("range")) : undefined;
  args.exclude("range", "out-dir", "recursive");
  if (range && args.operands.length > 1) throw new UsageError("--range takes one file");
  const tasks = listTasks(context, args, {
    // A range goes to standard output, since under the file's own name it would look complete.
    rename: range ? () => "-" : withoutExtension,
    skip: skipUnlessEncrypted,
  });

  const optionsFor = await decryptOptions(context, args);
  warnOfMisleadingName(context, args.one("output"), "plaintext");
  const batch = await checkBatch(context, args, tasks, {
    verb: "decrypt",
    destination: { secret: true, content: "unknown" },
  });
  return await runBatch(
    context,
    batch,
    async ({ input, output, watch, name }) => {
      const head = range ? [] : await input.reader.peek(SNIFF_LENGTH);
      const salvageable = SALVAGEABLE.test(String.fromCharCode(...head));
      try {
        return await decryptTo(input, output, { ...optionsFor(name), ...watch, jobs, range });
      } catch (error) {
        if (salvageable && hasCode(error, "tampered", "truncated", "malformed")) {
          context.hint(`--salvage -o OUT writes whatever is still intact in ${name}`);
        }
        if (hasCode(error, "no-key") && optionsFor(name).keys?.length === 0) {
          context.hint(
            "the keyring has no key of yours; use -i FILE, `key restore` or `key import`",
          );
        }
        suggestIgnoreSigner(error);
      }
    },
    async ({ from, to, result }) => {
      const signature = await signatureOf(context, from, result, args.has("ignore-signer"));
      context.say(`decrypted ${range ? "part of " : ""}${from} to ${to}; ${signature}`);
      sayComment(context, result.comment);
      if (/\.zip\.\w+$/.test(from) && !range && to !== outputName()) {
        context.hint(`${to} is a ZIP archive; -x unpacks one into a folder`);
      }
    },
  );
}

function parseRange(text: string): ByteRange {
  const [from, to, ...rest] = text.split("-");
  if (to === undefined || rest.length > 0 || from + to === "") {
    throw new UsageError("--range takes START-END, as in 0-1024 or 1M-");
  }
  const start = from ? parseSize(from, "--range") : 0;
  const end = to ? parseSize(to, "--range") : Infinity;
  if (end < start) throw new UsageError("--range ends before it starts");
  return { start, end };
}
