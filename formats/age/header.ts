// The text header of an age file, and the payload's nonce after it (c2sp.org/age).

import { fromBase64, toBase64 } from "../base64.ts";
import { concat, KIB, MIB, utf8 } from "../bytes.ts";
import { PqsealError } from "../error.ts";
import { type ByteReader, cutShort, tooLarge } from "../reader.ts";
import { quote } from "../text.ts";
import type { KeyType } from "./keys.ts";
import { MAGIC } from "./signs.ts";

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

export interface KeyStanza {
  readonly kind: "key";
  readonly type: KeyType;
  readonly share: Uint8Array;
  readonly body: Uint8Array;
}

export interface ScryptStanza {
  readonly kind: "scrypt";
  readonly salt: Uint8Array;
  readonly logN: number;
  readonly body: Uint8Array;
}

export type KnownStanza = KeyStanza | ScryptStanza;
export type Stanza = KnownStanza | { readonly kind: "unknown"; readonly type: string };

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
  stanzas: readonly KnownStanza[],
  macOf: (covered: Uint8Array) => Uint8Array,
  nonce: Uint8Array,
): Uint8Array {
  const lines = stanzas.map((stanza) => {
    const words = stanza.kind === "key"
      ? `${stanza.type} ${toUnpadded(stanza.share)}`
      : `scrypt ${toUnpadded(stanza.salt)} ${stanza.logN}`;
    // Every body that we write fits on one short line.
    return `-> ${words}\n${toUnpadded(stanza.body)}\n`;
  });
  const covered = utf8(`${VERSION_LINE}\n${lines.join("")}---`);
  return concat([covered, utf8(` ${toUnpadded(macOf(covered))}\n`), nonce]);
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
    if (stanzas.length === MAX_STANZAS) {
      throw new PqsealError("limit", `it has more than the limit of ${MAX_STANZAS} recipients`);
    }
    // No stanza that we know has more than three words.
    stanzas.push(stanzaOf(line.slice(3).split(" ", 4), await readBody(lines)));
  }
  const mac = line.startsWith("--- ") ? fromUnpadded(line.slice(4)) : undefined;
  if (mac?.length !== MAC_SIZE) throw damaged(`its MAC is not ${MAC_SIZE} bytes in base64`);
  if (stanzas.length === 0) throw damaged("it has no recipient stanza");
  if (stanzas.length > 1 && stanzas.some(({ kind }) => kind === "scrypt")) {
    throw damaged("it has a passphrase beside other recipients, which age forbids");
  }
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

function stanzaOf([type, ...args]: readonly string[], body: Uint8Array): Stanza {
  if (type !== "X25519" && type !== "mlkem768x25519" && type !== "scrypt") {
    return { kind: "unknown", type };
  }
  const wrong = (what: string): PqsealError => damaged(`its ${type} stanza must have ${what}`);
  if (args.length !== (type === "scrypt" ? 2 : 1)) {
    throw wrong(type === "scrypt" ? "a salt and a work factor" : "exactly one key share");
  }
  if (body.length !== BODY_SIZE) throw wrong(`a body of ${BODY_SIZE} bytes`);
  const value = fromUnpadded(args[0]);
  if (type === "scrypt") {
    if (value?.length !== SALT_SIZE) throw wrong(`a salt of ${SALT_SIZE} bytes in base64`);
    if (!/^[1-9][0-9]*$/.test(args[1])) throw wrong("a work factor in decimal");
    return { kind: "scrypt", salt: value, logN: Number(args[1]), body };
  }
  const size = SHARE_SIZES[type];
  if (value?.length !== size) throw wrong(`a key share of ${size} bytes in base64`);
  return { kind: "key", type, share: value, body };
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

function toUnpadded(bytes: Uint8Array): string {
  return toBase64(bytes).replaceAll("=", "");
}

function fromUnpadded(text: string): Uint8Array | undefined {
  if (text.includes("=")) return undefined;
  return fromBase64(text.padEnd(Math.ceil(text.length / 4) * 4, "="));
}

function damaged(why: string): PqsealError {
  return new PqsealError("malformed", `the header is damaged: ${why}`);
}
