import { MAX_JOBS } from "../../fs/threads/parallel.ts";
import { encryptTo } from "../../fs/transfer.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { checkBatch, runBatch } from "../files/batch.ts";
import { lookAt } from "../files/guard.ts";
import { isStandard } from "../files/io.ts";
import { claimInput, listTasks } from "../files/tasks.ts";
import { namesRecipients, resolveEncryption, unlockEncryption } from "../keys/encrypt_options.ts";
import { UsageError } from "../ui/failure.ts";

export async function encrypt(args: Args, context: Context): Promise<number> {
  const jobs = args.integer("jobs", 1, MAX_JOBS);
  if (args.has("identity") && !args.has("sign")) {
    throw new UsageError("-i names the key to sign with, and needs --sign; -r names a recipient");
  }
  args.exclude("recursive", "compress", "exclude");
  claimInput(context, args);
  const signing = args.has("sign") && (args.one("identity") ?? true);
  if (!args.has("passphrase")) {
    context.passphrases.suggestPassphraseFlag({ variableCounts: !namesRecipients(args) });
  }

  const encryption = await resolveEncryption(context, args, signing);
  const { extension } = encryption.row;
  const tasks = listTasks(context, args, {
    rename: (name) => name + extension,
    renameFolder: (name) => `${name}.zip${extension}`,
    // Without --out-dir, such files are the outputs of an earlier run.
    skip: (name) =>
      !args.has("out-dir") && name.endsWith(extension) ? "it is encrypted already" : undefined,
  });
  const hasFolder = tasks.tasks.some(({ isFolder }) => isFolder), held = new Map<string, string>();
  const forFolders = (["compress", "exclude"] as const).find((name) => args.has(name));
  // A name that leads nowhere may have been meant for a folder, and gets its own error.
  if (forFolders && !hasFolder && args.operands.every((path) => isStandard(path) || lookAt(path))) {
    throw new UsageError(`--${forFolders} is for a folder, and no input is one`);
  }
  const withFolder = hasFolder
    ? (await import("../files/folder.ts")).folderPacker(context, args, tasks.tasks, held)
    : undefined;
  const batch = await checkBatch(context, args, tasks, {
    verb: "encrypt",
    withFolder,
    destination: { content: args.has("armor") ? undefined : "binary" },
  });
  const { options, summary } = await unlockEncryption(context, encryption);
  return await runBatch(
    context,
    batch,
    ({ input, output, watch }) => encryptTo(input, output, { ...options, ...watch, jobs }),
    ({ from, to }) => {
      const amount = held.has(from) ? ` (${held.get(from)})` : "";
      context.say(`encrypted ${from}${amount} to ${to}${summary}`);
    },
  );
}
