import { encodeStream } from "../../formats/armor/encode.ts";
import { PqsealError } from "../../formats/base/error.ts";
import { type ByteReader, collect, reading } from "../../formats/base/reader.ts";
import { checkSlotCount } from "../../formats/pqseal/header.ts";
import { type AnyPublicKey, isPluginKey, isPublicKey } from "../keys/key.ts";
import { checkUsable, nearExpiry } from "../keys/trust.ts";
import type { EncryptOptions } from "../schemes/options.ts";
import type { Encryption } from "../schemes/scheme.ts";
import {
  armorLabel,
  type Feature,
  formatNamed,
  type FormatRow,
  schemeOf,
} from "../schemes/table.ts";
import { newPassphrase } from "../slots/passphrase.ts";
import { type BatchOptions, inTurn } from "../slots/passphrase_batch.ts";
import { notPostQuantum } from "../slots/wrapper.ts";
import { sealChunks } from "../stream/chunks.ts";
import { type Hold, holdInMemory } from "../stream/hold.ts";
import { streamEnds } from "../stream/web.ts";
import { asKnown } from "./known.ts";
import { checkPostQuantumOption, checkSigningOptions } from "./misplaced_options.ts";

const LACKS: Record<Feature, string> = {
  wrapper: "can be encrypted only to keys of that format",
  passphrase: "cannot be encrypted to a passphrase",
  signer: "cannot hold a signature; sign the file separately, with `pqseal sign`",
  comment: "cannot hold a comment",
  cipher: "have no choice of cipher",
  chunkSize: "have no choice of chunk size",
  pad: "cannot be padded; pqseal and pqc files can",
};

/**
 * Encrypts bytes, a `Blob`, or a string as UTF-8.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { encrypt, MasterKey } from "@pqseal/pqseal";
 *
 * const reader = await MasterKey.generate();
 * const sealed = await encrypt("hello", { to: [reader.publicKey] });
 * assert.equal(new TextDecoder().decode(sealed.subarray(0, 7)), "PQSEALE");
 * ```
 */
export function encrypt(
  data: Uint8Array | string | Blob,
  options: EncryptOptions,
): Promise<Uint8Array> {
  return reading(data, (input) => collect(encrypted(input, options, holdInMemory(Infinity))));
}

/**
 * Encrypts a stream, in constant memory. Bad options, like any other failure, error the stream.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { EncryptStream, MasterKey } from "@pqseal/pqseal";
 *
 * const reader = await MasterKey.generate();
 * const sealed = new Blob(["hello"]).stream()
 *   .pipeThrough(new EncryptStream({ to: [reader.publicKey], armor: true }));
 * assert.match(await new Response(sealed).text(), /^-----BEGIN PQSEAL MESSAGE-----/);
 * ```
 */
export class EncryptStream implements TransformStream<Uint8Array, Uint8Array> {
  /** The encrypted file. */
  readonly readable: ReadableStream<Uint8Array>;
  /** Takes the plaintext, in writes of any size. */
  readonly writable: WritableStream<Uint8Array>;

  /** Nothing happens until `readable` is read. */
  constructor(options: EncryptOptions) {
    const ends = streamEnds((input) => encrypted(input, options, holdInMemory(options.holdLimit)));
    this.readable = ends.readable;
    this.writable = ends.writable;
  }
}

async function* encrypted(
  input: ByteReader,
  options: EncryptOptions,
  hold: Hold,
): AsyncGenerator<Uint8Array> {
  yield* encryptedBytes(input, await startEncryption(input, options, hold));
}

/** Checks the options and makes the header. */
export async function startEncryption(
  input: ByteReader,
  options: EncryptOptions & BatchOptions,
  hold: Hold,
): Promise<Encryption> {
  const row = checkSettings(options);
  const keys = [...keysAmong(options.to), ...options.signer ? [options.signer.publicKey] : []];
  for (const key of options.known ? await asKnown(keys, options.known) : keys) {
    checkUsable(key);
    const warning = nearExpiry(key);
    if (warning) options.onWarning?.(warning);
  }
  const to = options.to?.length
    ? [
      ...new Map(options.to.map((key) => [isPublicKey(key) ? key.fingerprint : key, key]))
        .values(),
    ]
    : undefined;
  checkSlotCount(to?.length ?? 1);
  const seal = async () => (await schemeOf(row)).seal(input, { ...options, to }, hold);
  // A plugin may ask questions, as a passphrase does.
  const encryption = await (to && !to.some(isPluginKey) ? seal() : inTurn(options, seal));
  if (!options.armor) return encryption;
  return { file: encodeStream(messageLabel(row), encryptedBytes(input, encryption)) };
}

/** All the bytes of the file, in order. */
export async function* encryptedBytes(
  input: ByteReader,
  encryption: Encryption,
): AsyncGenerator<Uint8Array> {
  if (encryption.file) return yield* encryption.file;
  // If the input is itself being decrypted, a failure to open it comes before any output.
  await input.front();
  yield encryption.header;
  yield* sealChunks(input, encryption.plan);
}

/** Refuses what cannot work, and gives the format that will be written. */
export function checkOptions(options: EncryptOptions): FormatRow {
  const row = checkSettings(options);
  keysAmong(options.to).forEach(checkUsable);
  return row;
}

/**
 * Does not check expiry and revocation, since `known` may hold newer certificates than the keys.
 */
function checkSettings(options: EncryptOptions): FormatRow {
  checkSigningOptions(options);
  checkPostQuantumOption(options);
  const { to = [], passphrase } = options;
  if ((to.length > 0) === (passphrase !== undefined)) {
    throw new PqsealError("no-key", "give either recipients or a passphrase to encrypt to");
  }
  if (passphrase !== undefined) newPassphrase(passphrase);
  const keys = keysAmong(to), formats = [...new Set(keys.map((key) => key.format))];
  checkPostQuantum(options);
  if (formats.length > 1 && !options.format) {
    throw new PqsealError(
      "unsupported",
      `the recipients have keys of different formats (${formats.join(", ")}); ` +
        "name a format that all of them can read, or encrypt once for each",
      { reason: "mixed-formats" },
    );
  }
  const row = formatNamed(options.format ?? formats[0] ?? "pqseal");
  for (const feature of Object.keys(LACKS) as Feature[]) {
    const isAsked = feature === "wrapper"
      ? keys.length < to.length
      : feature === "pad"
      ? options.pad
      : options[feature] !== undefined;
    if (isAsked) checkFeature(row, feature);
  }
  if (options.armor) messageLabel(row);
  return row;
}

/** A plugin's recipient passes here. age's scheme checks its labels once the plugin has run. */
export function checkPostQuantum(
  { to, requirePostQuantum }: Pick<EncryptOptions, "to" | "requirePostQuantum">,
): void {
  const weak = requirePostQuantum && to?.find((one) => !one.postQuantum && !isPluginKey(one));
  if (!weak) return;
  throw notPostQuantum(
    isPublicKey(weak)
      ? `the key ${weak.fingerprint.slice(0, 16)} (${weak.suite}) is not post-quantum`
      : "a wrapper among the readers is not post-quantum",
  );
}

/** The readers that are public keys. The others are the caller's own wrappers. */
function keysAmong(to: EncryptOptions["to"] = []): AnyPublicKey[] {
  return to.filter((reader): reader is AnyPublicKey => {
    if (isPublicKey(reader)) return true;
    if (typeof reader?.wrap === "function") return false;
    throw new TypeError("`to` must hold public keys or wrappers");
  });
}

export function checkFeature(row: FormatRow, feature: Feature): void {
  if (row.features.includes(feature)) return;
  throw new PqsealError("unsupported", `${row.name} files ${LACKS[feature]}`);
}

function messageLabel(row: FormatRow): string {
  const label = armorLabel(row);
  if (label) return label;
  throw new PqsealError("unsupported", `${row.name} files have no armored form`);
}
