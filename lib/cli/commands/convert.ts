import { KIB } from "../../../formats/base/bytes.ts";
import { openPgpStart, refuseSops } from "../../../formats/base/diagnose.ts";
import { SNIFF_LENGTH } from "../../../formats/base/magic.ts";
import type { ByteReader } from "../../../formats/base/reader.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { isOnlyArmor } from "../../fs/only_armor.ts";
import { convertTo } from "../../fs/transfer.ts";
import { byLabel, isMessage, sniff } from "../../ops/detect.ts";
import type { Decrypted, EncryptOptions } from "../../schemes/options.ts";
import { armorLabel } from "../../schemes/table.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { type Batch, checkBatch, runBatch } from "../files/batch.ts";
import { beginsAsEncrypted } from "../files/encrypted.ts";
import { lookAt } from "../files/guard.ts";
import { isStandard, withInput } from "../files/io.ts";
import {
  claimInput,
  listTasks,
  skipUnlessEncrypted,
  withoutExtension,
  withoutOpenPgpExtension,
} from "../files/tasks.ts";
import { decryptOptions, suggestIgnoreSigner } from "../keys/decrypt_options.ts";
import { namesRecipients, resolveEncryption, unlockEncryption } from "../keys/encrypt_options.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { Failure, UsageError } from "../ui/failure.ts";
import { signatureOf } from "../ui/names.ts";

/** What the old file had beside its data. */
type Original = Partial<Decrypted> & { readonly openPgpSignatures?: readonly string[] };

/** How far into a text its OpenPGP armor is looked for. */
const SAMPLE = 64 * KIB;

export async function convert(args: Args, context: Context): Promise<number> {
  if (!namesRecipients(args)) throw new UsageError("say whom to encrypt to, with -r, -R or -p");
  const programs = context.needPrograms();
  claimInput(context, args);
  if (!args.has("passphrase")) context.passphrases.suggestPassphraseFlag();

  const encryption = await resolveEncryption(context, args, await signingKey(context, args));
  const { row } = encryption, keepsComments = row.features.includes("comment");
  const keepsPadding = row.features.includes("pad");
  const tasks = listTasks(context, args, {
    rename: (name) =>
      (withoutOpenPgpExtension(name) ?? withoutExtension(name) ?? name) + row.extension,
    skip: whySkipped,
  });
  const optionsFor = await decryptOptions(context, args);
  const batch = await checkBatch(context, args, tasks, {
    verb: "convert",
    destination: { content: args.has("armor") ? undefined : "binary" },
    inPlace: true,
  });
  const throughGpg = await mayNeedGpg(context, batch)
    ? (await import("../files/openpgp.ts")).openPgpConverter(context, args)
    : undefined;
  if (!throughGpg) programs[Symbol.dispose]();
  const { options, summary } = await unlockEncryption(context, encryption);
  return await runBatch(
    context,
    batch,
    async ({ input, output, name, inPlace }): Promise<Original> => {
      function sealing({ comment, padded }: Original, armored: boolean): EncryptOptions {
        if (inPlace && armored && !isOnlyArmor(input.regular!)) {
          throw new Failure(
            "it is more than plain armor, and the rest would be lost; name another output",
          );
        }
        return {
          ...options,
          armor: options.armor || (inPlace && armored && armorLabel(row) !== undefined),
          comment: options.comment ?? (keepsComments ? comment : undefined),
          pad: options.pad || (padded && keepsPadding),
        };
      }
      const sample = throughGpg && await sampleIfOpenPgp(input.reader);
      if (sample) {
        refuseSops(sample);
        const converting = throughGpg({ input, output }, sample, (armored) => sealing({}, armored));
        return { openPgpSignatures: await converting.catch(suggestIgnoreSigner) };
      }
      // Reading and writing share one batch, so that only one scrypt runs at a time.
      const opening = { ...optionsFor(name), batch: options.batch };
      return await convertTo(input, output, opening, sealing).catch(suggestIgnoreSigner);
    },
    async ({ from: name, to, result }) => {
      context.say(`converted ${name} to ${to}${summary}`);
      const dropped = result.signer || result.unverifiedSigner
        ? [await signatureOf(context, name, result as Decrypted, args.has("ignore-signer"))]
        : result.openPgpSignatures ?? [];
      for (const was of dropped) {
        context.warn(`the signature of ${name} is dropped, since it cannot carry over (${was})`);
      }
      if (options.signer && !result.signer) {
        const why = result.unverifiedSigner
          ? "had a signature that was not verified"
          : dropped.length > 0
          ? "had only an OpenPGP signature"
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

/** The old folder is often deleted afterwards, so an encrypted file is taken under any name. */
function whySkipped(name: string, path: string): string | undefined {
  const why = withoutOpenPgpExtension(name) ? undefined : skipUnlessEncrypted(name);
  try {
    return why && !beginsAsEncrypted(path) ? why : undefined;
  } catch {
    // It may be encrypted, so it fails when its turn comes.
    return undefined;
  }
}

/** Whether any input is an OpenPGP message, or is a pipe, which cannot be looked into beforehand. */
async function mayNeedGpg(context: Context, { tasks }: Batch): Promise<boolean> {
  for (const { input, size } of tasks) {
    if (isStandard(input) || (size === undefined && lookAt(input)?.isDirectory === false)) {
      return true;
    }
    // An input that cannot be read is reported when its turn comes.
    const found = withInput(context, input, ({ reader }) => sampleIfOpenPgp(reader));
    if (await found.catch(() => undefined)) return true;
  }
  return false;
}

/** The start of the input, if that is an OpenPGP message or a text with one. */
async function sampleIfOpenPgp(reader: ByteReader): Promise<Uint8Array | undefined> {
  if (sniff(await reader.peek(SNIFF_LENGTH))) return undefined;
  const sample = (await reader.peek(SAMPLE)).slice();
  const labels = [...decodeText(sample).matchAll(/-----BEGIN ([A-Z ]{1,80})-----/g)]
    .map(([, label]) => label);
  if (labels.includes("PGP MESSAGE")) return sample;
  if (labels.some((label) => isMessage(byLabel(label)))) return undefined;
  return openPgpStart(sample) === "message" ? sample : undefined;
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
