// The framing of age's plugin protocol (c2sp.org/age-plugin), for a client and a plugin alike.
// A stanza is written as in age's header: `-> TYPE ARG...`, then its body in lines of base64.

import { fromUnpadded, type Stanza, toUnpadded } from "../../../formats/age/header.ts";
import { concat, EMPTY, KIB, MIB, utf8 } from "../../../formats/base/bytes.ts";
import { PqsealError } from "../../../formats/base/error.ts";
import { ByteReader, type Data, tooLarge } from "../../../formats/base/reader.ts";

export type { Stanza };

/** The longest first line in use, which names a post-quantum recipient, has 2 KiB. */
export const MAX_LINE = 64 * KIB;
export const MAX_BODY = MIB;
/** For all that one side sends in a conversation. The largest header that we read fits twice. */
export const MAX_TOTAL = 8 * MIB;
export const MAX_STANZAS = 10_000;

const COLUMNS = 64;
const WORD = /^[!-~]+$/;

/** A body that is a string stands for its UTF-8. */
export function encodeStanza(
  type: string,
  args: readonly string[] = [],
  body: Uint8Array | string = EMPTY,
): Uint8Array {
  const words = [type, ...args];
  // A space or a line feed in a word would let its author add arguments or commands.
  if (!words.every((word) => WORD.test(word))) {
    throw new PqsealError("malformed", "a stanza's type and arguments must be words of ASCII");
  }
  const line = `-> ${words.join(" ")}`, bytes = typeof body === "string" ? utf8(body) : body;
  if (line.length > MAX_LINE) throw tooLarge("the first line of a stanza", MAX_LINE);
  if (bytes.length > MAX_BODY) throw tooLarge("the body of a stanza", MAX_BODY);
  // The body ends with a line that is not full, which may be empty.
  return utf8(`${line}\n${toUnpadded(bytes).replace(/.{64}/g, "$&\n")}\n`);
}

/** Reads what the other side sends. No error quotes a line, since it may hold a secret. */
export class StanzaReader {
  readonly #input: ByteReader;
  readonly #sender: string;
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  #lines = 0;
  #stanzas = 0;

  /** `sender` names the other side in errors, such as `age-plugin-yubikey`. */
  constructor(input: Data, sender: string) {
    this.#input = new ByteReader(input);
    this.#sender = sender;
  }

  /**
   * The next stanza. It waits for no byte past the stanza's end. The error's code is `truncated`
   * if the input ends, even between stanzas, `malformed` for garbage, and `limit` for too much.
   */
  async read(): Promise<Stanza> {
    const line = await this.#line(MAX_LINE);
    if (line === undefined) throw tooLarge(`a line from ${this.#sender}`, MAX_LINE);
    const [arrow, type = "", ...args] = line.split(" ");
    if (arrow !== "->" || ![type, ...args].every((word) => WORD.test(word))) {
      throw this.#garbage(line.endsWith("\r") ? "ends in CR LF" : "does not begin a stanza");
    }
    if (++this.#stanzas > MAX_STANZAS) {
      const message = `${this.#sender} sent more than the limit of ${MAX_STANZAS} stanzas`;
      throw new PqsealError("limit", message);
    }
    return { type, args, body: await this.#body() };
  }

  /** Lets go of the input. */
  close(): Promise<void> {
    return this.#input.close();
  }

  async #body(): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    for (let size = 0;;) {
      const line = await this.#line(COLUMNS);
      const part = line === undefined ? undefined : fromUnpadded(line);
      if (!part) throw this.#garbage(`is not base64 of at most ${COLUMNS} columns`);
      size += part.length;
      if (size > MAX_BODY) throw tooLarge(`a stanza from ${this.#sender}`, MAX_BODY);
      parts.push(part);
      if (line!.length < COLUMNS) return concat(parts);
    }
  }

  /** The next line without its line feed, or `undefined` as soon as it has over `most` bytes. */
  async #line(most: number): Promise<string | undefined> {
    const parts: Uint8Array[] = [];
    this.#lines++;
    for (let room = most + 1; room > 0;) {
      const front = (await this.#input.front(KIB)).subarray(0, room);
      if (front.length === 0) {
        throw new PqsealError("truncated", `${this.#sender} ended before it had finished`);
      }
      const end = front.indexOf(0x0a);
      const part = await this.#input.next(end < 0 ? front.length : end + 1);
      if (this.#input.position > MAX_TOTAL) {
        throw tooLarge(`the output of ${this.#sender}`, MAX_TOTAL);
      }
      if (end >= 0) return this.#decoder.decode(concat([...parts, part.subarray(0, end)]));
      parts.push(part.slice());
      room -= part.length;
    }
  }

  #garbage(fault: string): PqsealError {
    return new PqsealError(
      "malformed",
      `${this.#sender} does not speak age's plugin protocol: its line ${this.#lines} ${fault}`,
    );
  }
}
