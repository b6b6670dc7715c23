// Converts the OpenPGP inputs of a batch, which gpg decrypts.

import { PqsealError } from "../../../formats/base/error.ts";
import { ByteReader } from "../../../formats/base/reader.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { outlineOf } from "../../../formats/openpgp/outline.ts";
import { looseBlocks } from "../../../formats/pem/blocks.ts";
import { type Input, thenCheckUnchanged } from "../../fs/input.ts";
import type { Output } from "../../fs/output.ts";
import { checkUnchanged } from "../../fs/regular_file.ts";
import { withSpool } from "../../fs/spool.ts";
import { encryptedBytes, startEncryption } from "../../ops/encrypt.ts";
import type { EncryptOptions } from "../../schemes/options.ts";
import { gpgDecrypt } from "../../services/gpg/decrypt.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";

/** `sample` is the start of the input. Gives a description of each signature that is dropped. */
export type ConvertOpenPgp = (
  files: { readonly input: Input; readonly output: Output },
  sample: Uint8Array,
  optionsFor: (armored: boolean) => EncryptOptions,
) => Promise<readonly string[]>;

/** The files take turns, so that gpg asks one question at a time and its agent keeps the answer. */
export function openPgpConverter(context: Context, args: Args): ConvertOpenPgp {
  let turn: Promise<unknown> = Promise.resolve();

  const convert: ConvertOpenPgp = async ({ input, output }, sample, optionsFor) => {
    if (args.has("from")) {
      throw new PqsealError(
        "wrong-signer",
        "it is an OpenPGP file, and no OpenPGP signature can satisfy --from",
      );
    }
    const [block] = sample[0] >= 0x80 && outlineOf(sample) ? [] : looseBlocks(decodeText(sample));
    // A passphrase that was meant for something else could use up the tries of a smart card's PIN.
    const isForPassphrase = outlineOf(block?.bytes ?? sample)?.algorithms
      .every((reader) => reader === "passphrase");
    const signatures: string[] = [];
    const provisional = gpgDecrypt(input.reader, {
      env: context.env,
      passphrase: isForPassphrase ? await context.passphrases.supplied() : undefined,
      ignoreSigner: args.has("ignore-signer"),
      signal: context.signal,
      onSignature: (signature) => signatures.push(signature),
    });
    try {
      await withSpool(async (hold) => {
        const checked = thenCheckUnchanged(provisional, input.regular);
        // A temporary file is discarded if gpg's verdict is bad. A stream cannot be taken back.
        const plaintext = new ByteReader(output.staged ? checked : (await hold(checked)).read());
        const encryption = await startEncryption(plaintext, optionsFor(block !== undefined), hold);
        await output.write(encryptedBytes(plaintext, encryption));
      });
    } finally {
      await provisional.return(undefined);
    }
    // The output may be about to replace the input.
    if (input.regular) checkUnchanged(input.regular);
    return signatures;
  };

  return (...task) => {
    const done = turn.then(() => convert(...task));
    turn = done.catch(() => {});
    return done;
  };
}
