import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { encryptTo } from "../../fs/transfer.ts";
import type { EncryptOptions } from "../../schemes/options.ts";
import type { Args } from "../args/args.ts";
import { runBatch } from "../files/batch.ts";
import { claimInput, planWork } from "../files/tasks.ts";
import { KeyFinder } from "../keys/key_finder.ts";
import { namesReaders, planSealing } from "../keys/sealing.ts";
import { UsageError } from "../ui/failure.ts";
import { say } from "../ui/messages.ts";

export async function encrypt(args: Args): Promise<number> {
  const jobs = args.integer("jobs", 1, MAX_JOBS);
  if (args.has("identity") && !args.has("sign")) {
    throw new UsageError("-i names the key to sign with, and needs --sign; -r names a recipient");
  }
  claimInput(args);
  const signing = args.has("sign") && (args.one("identity") ?? true);
  const finder = new KeyFinder(args);
  const sealer = await planSealing(args, finder, signing);
  const { extension } = sealer.row;
  const work = planWork(args, {
    rename: (name) => name + extension,
    // Beside the originals, these are what an earlier run left.
    skip: (name) =>
      !args.has("out-dir") && name.endsWith(extension) ? "it is encrypted already" : undefined,
  });
  let options: EncryptOptions;
  const status = await runBatch(args, work, {
    verb: "encrypt",
    destination: { content: args.has("armor") ? undefined : "binary" },
    prepare: async () => void (options = await sealer.unlock()),
    transfer: (input, output, watch) => encryptTo(input, output, { ...options, ...watch, jobs }),
    report: (done) => say(done + sealer.summary()),
  });
  finder.passphrases.review({
    advice: args.has("passphrase") ? "" : "; -p encrypts to a passphrase",
    variableCounts: !namesReaders(args),
  });
  return status;
}
