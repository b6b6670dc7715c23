import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { encryptTo } from "../../fs/transfer.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { checkBatch, runBatch } from "../files/batch.ts";
import { claimInput, listTasks } from "../files/tasks.ts";
import { namesRecipients, resolveEncryption, unlockEncryption } from "../keys/encrypt_options.ts";
import { UsageError } from "../ui/failure.ts";

export async function encrypt(args: Args, context: Context): Promise<number> {
  const jobs = args.integer("jobs", 1, MAX_JOBS);
  if (args.has("identity") && !args.has("sign")) {
    throw new UsageError("-i names the key to sign with, and needs --sign; -r names a recipient");
  }
  claimInput(context, args);
  const signing = args.has("sign") && (args.one("identity") ?? true);
  if (!args.has("passphrase")) {
    context.passphrases.suggestPassphraseFlag({ variableCounts: !namesRecipients(args) });
  }

  const encryption = await resolveEncryption(context, args, signing);
  const { extension } = encryption.row;
  const tasks = listTasks(context, args, {
    rename: (name) => name + extension,
    // Without --out-dir, such files are the outputs of an earlier run.
    skip: (name) =>
      !args.has("out-dir") && name.endsWith(extension) ? "it is encrypted already" : undefined,
  });
  const batch = await checkBatch(context, args, tasks, {
    verb: "encrypt",
    destination: { content: args.has("armor") ? undefined : "binary" },
  });
  const { options, summary } = await unlockEncryption(context, encryption);
  return await runBatch(
    context,
    batch,
    ({ input, output, watch }) => encryptTo(input, output, { ...options, ...watch, jobs }),
    ({ from, to }) => context.say(`encrypted ${from} to ${to}${summary}`),
  );
}
