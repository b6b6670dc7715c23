import { explainDamage } from "../../formats/base/diagnose.ts";
import { PqsealError, reworded } from "../../formats/base/error.ts";
import { ByteReader, collect } from "../../formats/base/reader.ts";
import type { Decrypted, DecryptOptions } from "../schemes/options.ts";
import type { Decryption } from "../schemes/scheme.ts";
import { schemeOf } from "../schemes/table.ts";
import { type BatchOptions, inTurn } from "../slots/passphrase_batch.ts";
import { openChunks } from "../stream/chunks.ts";
import { type Hold, holdInMemory } from "../stream/hold.ts";
import { deferred, streamEnds } from "../stream/web.ts";
import { findMessage, SAMPLE } from "./detect.ts";
import { checkTrustOptions } from "./misplaced_options.ts";

/**
 * Decrypts a file of any format, binary or armored.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { decrypt, encrypt, MasterKey } from "@pqseal/pqseal";
 *
 * const sender = await MasterKey.generate(), reader = await MasterKey.generate();
 * const sealed = await encrypt(Uint8Array.of(1, 2, 3), { to: [reader.publicKey], signer: sender });
 * const { data, signer } = await decrypt(sealed, { keys: [reader], from: [sender.publicKey] });
 * assert.deepEqual(data, Uint8Array.of(1, 2, 3));
 * assert.equal(signer?.fingerprint, sender.publicKey.fingerprint);
 * ```
 */
export async function decrypt(
  file: Uint8Array,
  options: DecryptOptions,
): Promise<Decrypted & { readonly data: Uint8Array }> {
  const opened = await startDecryption(new ByteReader(file), options, holdInMemory(Infinity));
  return { data: await collect(plaintextOf(opened)), ...opened.result };
}

/**
 * Decrypts a stream of any format, binary or armored. No byte comes out before it is authenticated,
 * but the plaintext is whole only if the stream ends without an error.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { DecryptStream, EncryptStream, MasterKey } from "@pqseal/pqseal";
 *
 * const key = await MasterKey.generate();
 * const opener = new DecryptStream({ keys: [key] });
 * const plain = new Blob(["hello"]).stream()
 *   .pipeThrough(new EncryptStream({ to: [key.publicKey], comment: "a greeting" }))
 *   .pipeThrough(opener);
 * assert.equal(await new Response(plain).text(), "hello");
 * assert.equal((await opener.result).comment, "a greeting");
 * ```
 */
export class DecryptStream implements TransformStream<Uint8Array, Uint8Array> {
  /** The plaintext. */
  readonly readable: ReadableStream<Uint8Array>;
  /** Takes the encrypted file, in writes of any size. */
  readonly writable: WritableStream<Uint8Array>;
  /** Settles once `readable` has been read to its end, since only then is all of it verified. */
  readonly result: Promise<Decrypted>;

  /** Nothing happens until `readable` is read. */
  constructor(options: DecryptOptions) {
    const result = deferred<Decrypted>();
    const hold = holdInMemory(options.holdLimit);
    let opened: Opened;
    const ends = streamEnds(async function* (input) {
      opened = await startDecryption(input, options, hold);
      yield* plaintextOf(opened, hold);
    });
    ends.finished.then(() => result.resolve(opened.result), result.reject);
    this.readable = ends.readable;
    this.writable = ends.writable;
    this.result = result.promise;
  }
}

/** A file whose header was read. `input` is at its payload, inside any armor. */
export type Opened = Decryption & {
  readonly result: Decrypted;
  readonly input: ByteReader;
  readonly armored: boolean;
  /** Adds to an error what seems to have happened to the file. */
  explained(error: unknown): unknown;
};

/** Detects the format, finds the key and checks the header. */
export async function startDecryption(
  file: ByteReader,
  options: DecryptOptions & BatchOptions,
  hold: Hold,
): Promise<Opened> {
  checkTrustOptions(options);
  const { row, input, armored } = await findMessage(file, options.repairArmor ?? false);
  // The sample must reach past a SARE header, whose 10 KiB may hold no line feed.
  const sample = (await input.front()).slice(0, 4 * SAMPLE);
  const explained = (error: unknown): unknown => armored ? error : withCause(error, sample);
  try {
    const opening = await inTurn(
      options,
      async () => (await schemeOf(row)).open(input, options, hold),
    );
    const result = { ...opening.result, format: row.name };
    return { ...opening, result, input, armored, explained };
  } catch (error) {
    throw explained(error);
  }
}

function withCause(error: unknown, sample: Uint8Array): unknown {
  if (!(error instanceof PqsealError)) return error;
  // Other errors, such as a wrong key, also happen to intact files, so they need more evidence.
  const damaged = ["malformed", "tampered", "truncated"].includes(error.code);
  const cause = explainDamage(sample, damaged ? 1 : 3);
  return cause ? reworded(error, `${error.message}; it looks as if ${cause}`) : error;
}

/**
 * The plaintext in order. Leave out `hold` only if whoever takes it shows none of it until the
 * source has ended without an error.
 */
export async function* plaintextOf(opened: Opened, hold?: Hold): AsyncGenerator<Uint8Array> {
  try {
    if (!opened.provisional) yield* openChunks(opened.input, opened.plan);
    else yield* hold ? (await hold(opened.provisional)).read() : opened.provisional;
  } catch (error) {
    throw opened.explained(error);
  }
}
