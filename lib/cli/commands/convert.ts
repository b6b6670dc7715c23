import { convertTo } from "../../fs/transfer.ts";
import { armorLabel } from "../../schemes/table.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { checkBatch, runBatch } from "../files/batch.ts";
import { claimInput, listTasks, skipUnlessEncrypted, withoutExtension } from "../files/tasks.ts";
import { decryptOptions, suggestIgnoreSigner } from "../keys/decrypt_options.ts";
import { namesRecipients, resolveEncryption, unlockEncryption } from "../keys/encrypt_options.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { UsageError } from "../ui/failure.ts";
import { signatureOf } from "../ui/names.ts";

export async function convert(args: Args, context: Context): Promise<number> {
  if (!namesRecipients(args)) throw new UsageError("say whom to encrypt to, with -r, -R or -p");
  const programs = context.needPrograms();
  claimInput(context, args);
  if (!args.has("passphrase")) context.passphrases.suggestPassphraseFlag();

  const encryption = await resolveEncryption(context, args, await signingKey(context, args));
  const { row } = encryption, keepsComments = row.features.includes("comment");
  const keepsPadding = row.features.includes("pad");
  const tasks = listTasks(context, args, {
    rename: (name) => (withoutExtension(name) ?? name) + row.extension,
    skip: skipUnlessEncrypted,
  });
  const optionsFor = await decryptOptions(context, args);
  programs[Symbol.dispose]();
  const batch = await checkBatch(context, args, tasks, {
    verb: "convert",
    destination: { content: args.has("armor") ? undefined : "binary" },
    inPlace: true,
  });
  const { options, summary } = await unlockEncryption(context, encryption);
  return await runBatch(
    context,
    batch,
    ({ input, output, name, inPlace }) =>
      // Reading and writing share one batch, so that only one scrypt runs at a time.
      convertTo(
        input,
        output,
        { ...optionsFor(name), batch: options.batch },
        ({ comment, padded }, armored) => ({
          ...options,
          armor: options.armor || (inPlace && armored && armorLabel(row) !== undefined),
          comment: options.comment ?? (keepsComments ? comment : undefined),
          pad: options.pad || (padded && keepsPadding),
        }),
      ).catch(suggestIgnoreSigner),
    async ({ from: name, to, result }) => {
      context.say(`converted ${name} to ${to}${summary}`);
      if (result.signer || result.unverifiedSigner) {
        const was = await signatureOf(context, name, result, args.has("ignore-signer"));
        context.warn(`the signature of ${name} is dropped, since it cannot carry over (${was})`);
      }
      if (options.signer && !result.signer) {
        const why = result.unverifiedSigner
          ? "had a signature that was not verified"
          : "was not signed";
        context.warn(
          `${name} ${why}, so you signed what nobody vouched for; --from demands a signer`,
        );
      }
      if (options.signer && result.comment && keepsComments && options.comment === undefined) {
        context.warn(
          `you also signed the comment of ${name}, which --comment replaces: ${result.comment}`,
        );
      }
      if (result.padded && !keepsPadding) {
        context.warn(
          `the padding of ${name} is dropped, since ${row.name} files hold none; the exact size now shows`,
        );
      }
      if (result.comment && !keepsComments) {
        context.warn(`the comment of ${name} is dropped, since ${row.name} files hold none`);
      }
    },
  );
}

/** -i names the keys to decrypt with. --sign uses it only if it is one key of the right format. */
async function signingKey(context: Context, args: Args): Promise<string | boolean> {
  if (!args.has("sign") || args.has("sign-with")) return args.one("sign-with") ?? false;
  const [name, ...more] = args.all("identity");
  if (name === undefined || more.length > 0) return true;
  const key = await findOwnKey(context, name);
  const publicKey = key.publicKeys[0] ?? (await key.open()).publicKey;
  return publicKey.format === (args.one("format") === "sare" ? "sare" : "pqseal") ? name : true;
}
