// The text header of an age file, and the payload's nonce after it (c2sp.org/age).

import { fromBase64, toBase64 } from "../base/base64.ts";
import { concat, KIB, MIB, utf8 } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { type ByteReader, cutShort, tooLarge } from "../base/reader.ts";
import type { Slot } from "../base/slot.ts";
import { quote } from "../base/text.ts";
import type { KeyType } from "./keys.ts";
import { MAGIC } from "./magic.ts";

export const FILE_KEY_SIZE = 16;
export const SALT_SIZE = 16;
export const PAYLOAD_NONCE_SIZE = 16;
const MAX_HEADER = 4 * MIB;
const MAX_STANZAS = 1024;

const VERSION_LINE = `${MAGIC}v1`;
const COLUMNS = 64;
const MAC_SIZE = 32;
/** A file key and its tag. */
const BODY_SIZE = 32;
const SHARE_SIZES: Record<KeyType, number> = { X25519: 32, mlkem768x25519: 1120 };

export interface Stanza extends Slot {
  readonly args: readonly string[];
  readonly body: Uint8Array;
}

export interface Header {
  /** At least one. An scrypt stanza is always the only one. */
  readonly stanzas: readonly Stanza[];
  /** The bytes under the MAC. */
  readonly covered: Uint8Array;
  readonly mac: Uint8Array;
  readonly nonce: Uint8Array;
}

/** All that comes before the first chunk. `macOf` is given the bytes to authenticate. */
export function encodeHeader(
  slots: readonly Slot[],
  macOf: (covered: Uint8Array) => Uint8Array,
  nonce: Uint8Array,
): Uint8Array {
  const stanzas = slots.map(asStanza);
  checkStanzas(stanzas);
  return closed(utf8(`${VERSION_LINE}\n`), stanzas, macOf, nonce);
}

/** A header that was read, with a new MAC and `slots` after its stanzas, which stay as they are. */
export function appendStanzas(
  { stanzas, covered, nonce }: Header,
  slots: readonly Slot[],
  macOf: (covered: Uint8Array) => Uint8Array,
): Uint8Array {
  const added = slots.map(asStanza);
  checkStanzas([...stanzas, ...added]);
  return closed(covered.subarray(0, -"---".length), added, macOf, nonce);
}

function closed(
  start: Uint8Array,
  stanzas: readonly Stanza[],
  macOf: (covered: Uint8Array) => Uint8Array,
  nonce: Uint8Array,
): Uint8Array {
  const lines = stanzas.map(({ type, args, body }) =>
    // The body ends with a line that is not full, which may be empty.
    `-> ${[type, ...args].join(" ")}\n${toUnpadded(body).replace(/.{64}/g, "$&\n")}\n`
  );
  const covered = concat([start, utf8(`${lines.join("")}---`)]);
  const header = concat([covered, utf8(` ${toUnpadded(macOf(covered))}\n`), nonce]);
  if (header.length > MAX_HEADER) throw tooLarge("the header", MAX_HEADER);
  return header;
}

/** Consumes the header and the nonce, and no byte more. */
export async function readHeader(input: ByteReader): Promise<Header> {
  const lines = new Lines(input);
  checkVersion(await lines.next());
  const stanzas: Stanza[] = [];
  let line = await lines.next();
  for (; !line.startsWith("---"); line = await lines.next()) {
    if (!/^-> [!-~][ -~]*$/.test(line) || / ( |$)/.test(line)) {
      throw damaged(`line ${lines.count} is neither a recipient stanza nor the MAC`);
    }
    if (stanzas.length === MAX_STANZAS) throw tooManyStanzas();
    const [type, ...args] = line.slice(3).split(" ");
    stanzas.push(checkKnown({ type, args, body: await readBody(lines) }));
  }
  const mac = line.startsWith("--- ") ? fromUnpadded(line.slice(4)) : undefined;
  if (mac?.length !== MAC_SIZE) throw damaged(`its MAC is not ${MAC_SIZE} bytes in base64`);
  checkStanzas(stanzas);
  const covered = lines.bytes.subarray(0, lines.bytes.length - `${line}\n`.length + "---".length);
  return { stanzas, covered, mac, nonce: await input.take(PAYLOAD_NONCE_SIZE, "the header") };
}

function checkVersion(line: string): void {
  if (line === VERSION_LINE) return;
  if (line === `${VERSION_LINE}\r`) throw damaged("its lines end in CR LF, and must end in LF");
  const version = line.startsWith(MAGIC) ? line.slice(MAGIC.length) : "";
  if (!/^v[\w.]{1,20}$/.test(version)) throw damaged(`its first line is not ${VERSION_LINE}`);
  throw new PqsealError(
    "unsupported",
    `it is an age file of version ${quote(version)}, and only v1 is known; try a newer pqseal`,
  );
}

async function readBody(lines: Lines): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for (;;) {
    const line = await lines.next();
    const part = line.length <= COLUMNS ? fromUnpadded(line) : undefined;
    if (!part) throw damaged(`line ${lines.count} is not base64 of at most ${COLUMNS} columns`);
    parts.push(part);
    if (line.length < COLUMNS) return concat(parts);
  }
}

export function isKeyStanza({ type }: Slot): boolean {
  return Object.hasOwn(SHARE_SIZES, type);
}

/** Refuses a slot from the caller's own code that age's header has no way to hold. */
export function asStanza(slot: Slot): Stanza {
  const { type, args, body, ...more } = slot;
  const isWord = (word: unknown): boolean => typeof word === "string" && /^[!-~]+$/.test(word);
  const fits = Array.isArray(args) && [type, ...args].every(isWord) && body instanceof Uint8Array;
  if (fits && Object.keys(more).length === 0) return checkKnown({ type, args, body });
  throw new PqsealError(
    "unsupported",
    "a slot in age's format must have only `type` and `args`, as words of ASCII, and `body`",
  );
}

function checkStanzas(stanzas: readonly Stanza[]): void {
  if (stanzas.length > MAX_STANZAS) throw tooManyStanzas();
  if (stanzas.length === 0) throw damaged("it has no recipient stanza");
  if (stanzas.length > 1 && stanzas.some(({ type }) => type === "scrypt")) {
    throw damaged("it has a passphrase beside other recipients, which age forbids");
  }
}

function tooManyStanzas(): PqsealError {
  return new PqsealError("limit", `it has more than the limit of ${MAX_STANZAS} recipients`);
}

/** Checks the shape of the stanzas that we can open. Others pass as they are. */
function checkKnown(stanza: Stanza): Stanza {
  const { type, args, body } = stanza, isScrypt = type === "scrypt";
  if (!isScrypt && !isKeyStanza(stanza)) return stanza;
  const wrong = (what: string): PqsealError => damaged(`its ${type} stanza must have ${what}`);
  if (args.length !== (isScrypt ? 2 : 1)) {
    throw wrong(isScrypt ? "a salt and a work factor" : "exactly one key share");
  }
  if (body.length !== BODY_SIZE) throw wrong(`a body of ${BODY_SIZE} bytes`);
  const size = isScrypt ? SALT_SIZE : SHARE_SIZES[type as KeyType];
  if (fromUnpadded(args[0])?.length !== size) {
    throw wrong(`a ${isScrypt ? "salt" : "key share"} of ${size} bytes in base64`);
  }
  if (isScrypt && !/^[1-9][0-9]*$/.test(args[1])) throw wrong("a work factor in decimal");
  return stanza;
}

/** Reads lines, and keeps their bytes for the MAC. */
class Lines {
  count = 0;
  readonly #input: ByteReader;
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  #buffer = new Uint8Array(2 * KIB);
  #length = 0;

  constructor(input: ByteReader) {
    this.#input = input;
  }

  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.#length);
  }

  /** The next line, without its line feed. */
  async next(): Promise<string> {
    const start = this.#length;
    for (let ended = false; !ended;) {
      const front = await this.#input.front();
      if (front.length === 0) throw cutShort("the header");
      const end = front.indexOf(0x0a);
      ended = end >= 0;
      this.#keep(await this.#input.next(ended ? end + 1 : front.length));
    }
    this.count++;
    return this.#decoder.decode(this.#buffer.subarray(start, this.#length - 1));
  }

  #keep(part: Uint8Array): void {
    const length = this.#length + part.length;
    if (length > MAX_HEADER) throw tooLarge("the header", MAX_HEADER);
    if (length > this.#buffer.length) {
      const larger = new Uint8Array(Math.min(2 * length, MAX_HEADER));
      larger.set(this.bytes);
      this.#buffer = larger;
    }
    this.#buffer.set(part, this.#length);
    this.#length = length;
  }
}

export function toUnpadded(bytes: Uint8Array): string {
  return toBase64(bytes).replaceAll("=", "");
}

export function fromUnpadded(text: string): Uint8Array | undefined {
  if (text.includes("=")) return undefined;
  return fromBase64(text.padEnd(Math.ceil(text.length / 4) * 4, "="));
}

function damaged(why: string): PqsealError {
  return new PqsealError("malformed", `the header is damaged: ${why}`);
}
