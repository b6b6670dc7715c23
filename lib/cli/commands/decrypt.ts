import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { type ByteRange, decryptTo } from "../../fs/transfer.ts";
import { type Args, parseSize } from "../args/args.ts";
import { runBatch } from "../files/batch.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { planWork, skipUnlessEncrypted, withoutExtension } from "../files/tasks.ts";
import { KeyFinder } from "../keys/key_finder.ts";
import { planOpening } from "../keys/opening.ts";
import { UsageError } from "../ui/failure.ts";
import { say } from "../ui/messages.ts";
import { sayComment, signatureOf } from "../ui/names.ts";

export async function decrypt(args: Args): Promise<number> {
  const jobs = args.integer("jobs", 1, MAX_JOBS);
  const range = args.has("range") ? parseRange(args.required("range")) : undefined;
  args.exclude("range", "out-dir", "recursive");
  if (range && args.operands.length > 1) throw new UsageError("--range takes one file");
  const finder = new KeyFinder(args);
  const work = planWork(args, {
    // A part must not pass for the whole under the whole's name.
    rename: range ? () => "-" : withoutExtension,
    skip: skipUnlessEncrypted,
  });
  const optionsFor = await planOpening(args, finder);
  warnOfMisleadingName(args.one("output"), "plaintext");
  const status = await runBatch(args, work, {
    verb: "decrypt",
    destination: { secret: true, content: "unknown" },
    transfer: (input, output, watch, name) =>
      decryptTo(input, output, { ...optionsFor(name), ...watch, jobs, range }),
    async report(done, result, name) {
      const signature = await signatureOf(name, result, finder, args.has("ignore-signer"));
      say(`${range ? done.replace(" ", " part of ") : done}; ${signature}`);
      sayComment(result.comment);
    },
  });
  finder.passphrases.review();
  return status;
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
