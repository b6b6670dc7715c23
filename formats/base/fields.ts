import { decodeDocument, type Document, type Value } from "./bson.ts";
import { PqsealError } from "./error.ts";
import { quote } from "./text.ts";

/** The furthest that a `Date` reaches from 1970, in milliseconds. */
const DATE_RANGE = 8.64e15;

/** Takes typed fields out of a BSON document, and remembers which were taken. */
export class Fields {
  readonly #document: Document;
  readonly #unread: Set<string>;
  readonly #what: string;

  /** `what` names the document in errors, as in "the header". */
  constructor(value: Value, what: string) {
    if (!(value instanceof Map)) throw new PqsealError("malformed", `${what} is not a document`);
    this.#document = value;
    this.#unread = new Set(value.keys());
    this.#what = what;
  }

  static parse(bytes: Uint8Array, what: string): Fields {
    return new Fields(decodeDocument(bytes, what), what);
  }

  has(name: string): boolean {
    return this.#document.has(name);
  }

  /** The field as it is, of any type. */
  value(name: string): Value {
    if (!this.has(name)) {
      throw new PqsealError("malformed", `${this.#what} lacks the field "${name}"`);
    }
    this.#unread.delete(name);
    return this.#document.get(name);
  }

  string(name: string): string {
    const value = this.value(name);
    if (typeof value !== "string") throw this.wrong(name, "text");
    return value;
  }

  optionalString(name: string): string | undefined {
    return this.has(name) ? this.string(name) : undefined;
  }

  bytes(name: string, length?: number): Uint8Array {
    const value = this.value(name);
    if (!(value instanceof Uint8Array)) throw this.wrong(name, "binary");
    if (length !== undefined && value.length !== length) throw this.wrong(name, `${length} bytes`);
    return value;
  }

  int32(name: string): number {
    const value = this.value(name);
    if (typeof value !== "number") throw this.wrong(name, "an int32");
    return value;
  }

  int64(name: string): bigint {
    const value = this.value(name);
    if (typeof value !== "bigint") throw this.wrong(name, "an int64");
    return value;
  }

  time(name: string): Date {
    return dateOf(this.int64(name));
  }

  document(name: string): Fields {
    return new Fields(this.value(name), `"${name}" in ${this.#what}`);
  }

  array(name: string): Value[] {
    const value = this.value(name);
    if (!Array.isArray(value)) throw this.wrong(name, "an array");
    return value;
  }

  /** Whether any field has not been taken. */
  get hasUnread(): boolean {
    return this.#unread.size > 0;
  }

  /** Refuses any field that has not been taken. */
  end(): void {
    for (const name of this.#unread) {
      throw new PqsealError("malformed", `${this.#what} has the unknown field ${quote(name)}`);
    }
  }

  /** The error for a field that is not what it must be. */
  wrong(name: string, expected: string): PqsealError {
    return new PqsealError("malformed", `the field "${name}" of ${this.#what} must be ${expected}`);
  }
}

/** Unix seconds as a date. A time beyond the range of `Date` becomes the end of that range. */
export function dateOf(seconds: bigint | number): Date {
  return new Date(Math.max(-DATE_RANGE, Math.min(DATE_RANGE, Number(seconds) * 1000)));
}
