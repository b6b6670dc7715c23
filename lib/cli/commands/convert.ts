import { convertTo } from "../../fs/transfer.ts";
import type { EncryptOptions } from "../../schemes/options.ts";
import { armorLabel } from "../../schemes/table.ts";
import type { Args } from "../args/args.ts";
import { runBatch } from "../files/batch.ts";
import { claimInput, planWork, skipUnlessEncrypted, withoutExtension } from "../files/tasks.ts";
import { KeyFinder } from "../keys/key_finder.ts";
import { planOpening } from "../keys/opening.ts";
import { namesReaders, planSealing } from "../keys/sealing.ts";
import { UsageError } from "../ui/failure.ts";
import { say, warn } from "../ui/messages.ts";
import { signatureOf } from "../ui/names.ts";

export async function convert(args: Args): Promise<number> {
  if (!namesReaders(args)) throw new UsageError("say whom to encrypt to, with -r, -R or -p");
  claimInput(args);
  const finder = new KeyFinder(args);
  const sealer = await planSealing(args, finder, await signingKey(args, finder));
  const { extension, features, name: format } = sealer.row;
  const work = planWork(args, {
    rename: (name) => (withoutExtension(name) ?? name) + extension,
    skip: skipUnlessEncrypted,
  });
  const optionsFor = await planOpening(args, finder);
  let options: EncryptOptions;
  const keepsComments = features.includes("comment");
  const status = await runBatch(args, work, {
    verb: "convert",
    destination: { content: args.has("armor") ? undefined : "binary" },
    inPlace: true,
    prepare: async () => void (options = await sealer.unlock()),
    transfer: (input, output, _watch, name, inPlace) =>
      convertTo(input, output, optionsFor(name), ({ comment }, armored) => ({
        ...options,
        armor: options.armor || (inPlace && armored && armorLabel(sealer.row) !== undefined),
        comment: options.comment ?? (keepsComments ? comment : undefined),
      })),
    async report(done, result, name) {
      say(done + sealer.summary());
      if (result.signer || result.unverifiedSigner) {
        const was = await signatureOf(name, result, finder, args.has("ignore-signer"));
        warn(`the signature of ${name} is dropped, since it cannot carry over (${was})`);
      }
      if (options.signer && !result.signer) {
        const why = result.unverifiedSigner
          ? "had a signature that was not verified"
          : "was not signed";
        warn(`${name} ${why}, so you signed what nobody vouched for; --from demands a signer`);
      }
      if (options.signer && result.comment && keepsComments && options.comment === undefined) {
        warn(`you also signed the comment of ${name}, which --comment replaces: ${result.comment}`);
      }
      if (result.comment && !keepsComments) {
        warn(`the comment of ${name} is dropped, since ${format} files hold none`);
      }
    },
  });
  finder.passphrases.review({
    advice: args.has("passphrase") ? "" : "; -p encrypts to a passphrase",
  });
  return status;
}

/** -i also names the keys that open the old files, so it signs only if it is one key that can. */
async function signingKey(args: Args, finder: KeyFinder): Promise<string | boolean> {
  if (!args.has("sign") || args.has("sign-with")) return args.one("sign-with") ?? false;
  const [name, ...more] = args.all("identity");
  if (name === undefined || more.length > 0) return true;
  const { publicKey } = await (await finder.ownKey(name)).open();
  return publicKey.format === (args.one("format") === "sare" ? "sare" : "pqseal") ? name : true;
}
