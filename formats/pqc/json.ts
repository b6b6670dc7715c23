// JSON.parse will not do for `v2` metadata: it rounds integers above 2^53, takes lone surrogates and
// has no limit on nesting.

import { PqsealError } from "../base/error.ts";
import { decodeUtf8 } from "../base/text.ts";
import { hasLoneSurrogate } from "./envelope.ts";

/** Only what the metadata can use is kept. Every other value is checked, and becomes `null`. */
export type JsonValue = JsonObject | string | bigint | null;
export type JsonObject = ReadonlyMap<string, JsonValue>;

const MAX_DEPTH = 128;
const SPACE = /[ \t\n\r]*/y;
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;

/** Of two members with one name, the last wins. */
export function parseJson(bytes: Uint8Array): JsonValue {
  const text = decodeUtf8(bytes) ?? fail("is not UTF-8");
  let at = 0;

  function fail(problem = `is not valid JSON at character ${at + 1}`): never {
    throw new PqsealError("malformed", `the metadata ${problem}`);
  }

  function match(pattern: RegExp): string {
    pattern.lastIndex = at;
    const [found] = pattern.exec(text) ?? fail();
    at += found.length;
    return found;
  }

  function skip(character: string): boolean {
    match(SPACE);
    if (text[at] !== character) return false;
    at++;
    return true;
  }

  /** The opening quote has been consumed. */
  function string(): string {
    const start = at - 1;
    while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
    let parsed: string;
    try {
      parsed = JSON.parse(text.slice(start, ++at));
    } catch {
      at = start;
      fail();
    }
    return hasLoneSurrogate(parsed) ? fail("holds half of a surrogate pair") : parsed;
  }

  function list(close: string, depth: number, item: () => void): void {
    if (depth > MAX_DEPTH) {
      throw new PqsealError(
        "limit",
        `the metadata is nested deeper than the limit of ${MAX_DEPTH}`,
      );
    }
    if (skip(close)) return;
    do item(); while (skip(","));
    if (!skip(close)) fail();
  }

  function value(depth: number): JsonValue {
    if (skip('"')) return string();
    if (skip("[")) {
      list("]", depth, () => value(depth + 1));
      return null;
    }
    if (skip("{")) {
      const members = new Map<string, JsonValue>();
      list("}", depth, () => {
        const name = skip('"') ? string() : fail();
        members.set(name, skip(":") ? value(depth + 1) : fail());
      });
      return members;
    }
    const scalar = match(SCALAR);
    return /^\d{1,20}$/.test(scalar) ? BigInt(scalar) : null;
  }

  const document = value(1);
  match(SPACE);
  return at === text.length ? document : fail();
}
