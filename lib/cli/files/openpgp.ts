// Converts the OpenPGP inputs of a batch, which gpg decrypts.

import { PqsealError } from "../../../formats/base/error.ts";
import { ByteReader, type Source } from "../../../formats/base/reader.ts";
import { decodeText } from "../../../formats/base/text.ts";
import { outlineOf } from "../../../formats/openpgp/outline.ts";
import { looseBlocks } from "../../../formats/pem/blocks.ts";
import { type Input, thenCheckUnchanged } from "../../fs/input.ts";
import type { Output } from "../../fs/output.ts";
import { checkUnchanged } from "../../fs/regular_file.ts";
import { withSpool } from "../../fs/spool.ts";
import { byLabel, isMessage } from "../../ops/detect.ts";
import { encryptedBytes, startEncryption } from "../../ops/encrypt.ts";
import type { EncryptOptions } from "../../schemes/options.ts";
import { gpgDecrypt } from "../../services/gpg/decrypt.ts";
import type { Args } from "../args/args.ts";
import type { Context } from "../context.ts";

const BEGIN = /-----BEGIN ([A-Z ]{1,80})-----/g, LONGEST_BEGIN = 96;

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
    const isBinary = sample[0] >= 0x80 && outlineOf(sample) !== undefined;
    const [block] = isBinary ? [] : looseBlocks(decodeText(sample));
    // A passphrase that was meant for something else could use up the tries of a smart card's PIN.
    const isForPassphrase = outlineOf(block?.bytes ?? sample)?.algorithms
      .every((reader) => reader === "passphrase");
    const signatures: string[] = [];
    const provisional = gpgDecrypt(isBinary ? input.reader : withOneMessage(input.reader), {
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

/** gpg passes in silence over a second message that is quoted, indented or of another format. */
async function* withOneMessage(text: Source): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder();
  let count = 0, before = "";
  for await (const part of text) {
    const piece = before + decoder.decode(part);
    for (const { 0: line, 1: label, index } of piece.matchAll(BEGIN)) {
      const isNew = index + line.length > before.length;
      if (isNew && (label === "PGP MESSAGE" || isMessage(byLabel(label))) && ++count > 1) {
        throw new PqsealError(
          "malformed",
          "it is not one encrypted message but several; put each in a file of its own",
        );
      }
    }
    before = piece.slice(-LONGEST_BEGIN);
    yield part;
  }
}
