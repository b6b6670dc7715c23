import { shareInPlace } from "../../fs/share.ts";
import type { AnyPublicKey } from "../../keys/key.ts";
import { checkUsable, nearExpiry } from "../../keys/trust.ts";
import { checkPostQuantum } from "../../ops/encrypt.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { countFailures, summarise } from "../files/each.ts";
import { isStandard, onInput } from "../files/io.ts";
import { decryptOptions } from "../keys/decrypt_options.ts";
import { namesRecipients, recipients, refuseStrayKeys } from "../keys/encrypt_options.ts";
import { requiresPostQuantum } from "../keys/require_pq.ts";
import { prefixErrors, UsageError } from "../ui/failure.ts";
import { describeKey } from "../ui/names.ts";
import { progressFor } from "../ui/progress.ts";

export async function share(args: Args, context: Context): Promise<number> {
  const paths = [...new Set(args.operands)];
  if (!namesRecipients(args)) {
    throw new UsageError(
      "say whom to add, with -r or -R; to remove a reader, use `pqseal convert` and name those who stay",
    );
  }
  if (paths.length === 0 || paths.some(isStandard)) {
    throw new UsageError("share changes files in place, so it cannot take standard input");
  }
  const requirePostQuantum = requiresPostQuantum(context, args);
  // A reader or an identity may be a plugin's, so programs are given up only after both are read.
  const programs = context.needPrograms();
  const to = await recipients(context, args), optionsFor = await decryptOptions(context, args);
  programs[Symbol.dispose]();
  await refuseStrayKeys(context, args);
  const settings = {
    to,
    anonymous: args.has("anonymous"),
    requirePostQuantum,
    signal: context.signal,
  };
  await prefixErrors("cannot share", () => {
    to.forEach(checkUsable);
    checkPostQuantum(settings);
  });
  for (const warning of new Set(to.map(nearExpiry))) if (warning) context.warn(warning);

  const failed = await countFailures(context, paths.length, paths, async (path) => {
    await onInput(context, "share", path, async (input) => {
      const added = await shareInPlace(input, { ...optionsFor(path), ...settings });
      await report(context, path, to, added);
      if (added.length > 0 && (input.regular?.info.nlink ?? 1) > 1) {
        context.warn(`${path} had other hard links, which keep the old readers`);
      }
    }, await prefixErrors(`cannot share ${path}`, () => progressFor(context, path)));
  });
  return summarise(context, "shared", { total: paths.length, failed });
}

async function report(
  context: Context,
  path: string,
  to: readonly AnyPublicKey[],
  added: readonly AnyPublicKey[],
): Promise<void> {
  const named = async (keys: readonly AnyPublicKey[]): Promise<string> =>
    keys.length === 1 ? await describeKey(context, keys[0]) : `${keys.length} recipients`;
  const present = new Map(to.map((key) => [key.fingerprint, key]));
  for (const { fingerprint } of added) present.delete(fingerprint);
  if (added.length > 0) context.say(`shared ${path} with ${await named(added)}`);
  if (present.size > 0) context.say(`${path} is already for ${await named([...present.values()])}`);
}
