// What `sign` does alike for a file and for a manifest: it unlocks the key once, and writes or appends.

import type { AppendOptions } from "../../ops/statement.ts";
import type { SignOptions } from "../../schemes/options.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";
import { appendSignature, checkAppendable, signersIn } from "../files/append.ts";
import { checkDestination, writeOutput } from "../files/io.ts";
import { warnOfMisleadingName } from "../files/output_name.ts";
import { describeKey } from "../ui/names.ts";
import type { KeyPair, OwnKey } from "./cache.ts";
import { signerOf } from "./own_key.ts";
import { findOwnKey } from "./secret_keys.ts";

export class Signing {
  readonly #context: Context;
  readonly #args: Args;
  readonly #key: OwnKey;
  #unlocked?: Promise<KeyPair>;

  private constructor(context: Context, args: Args, key: OwnKey) {
    this.#context = context;
    this.#args = args;
    this.#key = key;
  }

  /** `named` is the output, if the user chose its name. */
  static async prepare(context: Context, args: Args, named?: string): Promise<Signing> {
    warnOfMisleadingName(context, named, "signature", args.has("armor") || args.has("append"));
    return new Signing(context, args, await findOwnKey(context, args.one("identity")));
  }

  unlock(): Promise<KeyPair> {
    return this.#unlocked ??= signerOf(this.#context, this.#key);
  }

  /** Writes what `sign` gives to `path`, and says who signed. */
  async into(
    path: string,
    derived: boolean,
    sign: (options: SignOptions & AppendOptions) => Promise<Uint8Array>,
  ): Promise<string> {
    const context = this.#context, args = this.#args, armor = args.has("armor");
    const append = args.has("append"), content = armor ? undefined : "binary" as const;
    const destination = { path, derived, force: append || args.has("force"), content };
    if (append) checkAppendable(path);
    const earlier = append ? [] : await signersIn(path);
    if (earlier.length > 0 && !destination.force) {
      context.hint(`--append adds your signature to those in ${path}`);
    }
    checkDestination(context, destination);
    const { secret: signer, publicKey } = await this.unlock();
    const options = { signer, armor, comment: args.one("comment") };
    if (append) {
      const extend = (appendTo: Uint8Array) => sign({ ...options, appendTo });
      await appendSignature(context, path, publicKey.fingerprint, extend);
    } else await writeOutput(context, destination, await sign(options));
    for (const signer of new Set(earlier).difference(new Set([publicKey.fingerprint]))) {
      context.warn(
        `${path} no longer has its signature by ${signer.slice(0, 16)}; --append keeps others'`,
      );
    }
    return await describeKey(context, publicKey);
  }
}
