// `key split`.

import { seedOf } from "../../keys/master_key.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { checkDestination, destinationFrom, writeOutput } from "../files/io.ts";
import { asMasterKey } from "../keys/own_key.ts";
import { findOwnKey } from "../keys/secret_keys.ts";
import { splitSeed } from "../keys/shares.ts";
import { prefixErrors, UsageError } from "../ui/failure.ts";

/** A share has four bits for its number. */
const MAX_SHARES = 16;

export async function split(args: Args, context: Context): Promise<void> {
  const { count, threshold } = sizesOf(args);
  const key = await findOwnKey(context, args.operands.at(0));
  const destination = destinationFrom(args, { secret: true });
  const { suite, fingerprint } = await prefixErrors("cannot split the key", async () => {
    checkDestination(context, destination);
    const master = asMasterKey((await key.open()).secret, "shares");
    const shares = splitSeed(seedOf(master).seed, threshold, count);
    await writeOutput(context, destination, `${shares.join("\n")}\n`);
    return master.publicKey;
  });
  context.say(`Each line is a share. Any ${threshold} of the ${count} restore the key.`);
  context.say("They have no passphrase, so keep them apart. Note this beside each:");
  context.say(`suite: ${suite}`);
  context.say(`fingerprint: ${fingerprint}`);
  context.say(`restore: pqseal key restore --fingerprint ${fingerprint.slice(0, 16)}`);
}

function sizesOf(args: Args): { count: number; threshold: number } {
  const [count, threshold] = (["shares", "threshold"] as const).map((name) => {
    args.required(name);
    return args.integer(name, 1, MAX_SHARES)!;
  });
  if (threshold > count) {
    throw new UsageError(`--threshold is ${threshold}, which ${count} shares could never meet`);
  }
  if (threshold === 1 && count > 1) {
    throw new UsageError(
      "with --threshold 1 each share would be the whole key; for copies, use `key export --paper`",
    );
  }
  return { count, threshold };
}
