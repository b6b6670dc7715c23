import { decodeGroups, fromBase64 } from "../base/base64.ts";
import { EMPTY, MIB } from "../base/bytes.ts";
import { PqsealError } from "../base/error.ts";
import { cutShort, tooLarge } from "../base/reader.ts";
import { FILLER, FILLERS, quote } from "../base/text.ts";
import { DashRepair } from "./dashes.ts";

/** How much other text and filler may come in a row, before, inside or after a block. */
const MAX_OTHER_TEXT = 16 * MIB;
/** Room for a BEGIN or END line with generous filler in it. */
const MARKER_ROOM = 1024;

const LABEL = `[${FILLER}]([A-Z0-9${FILLER}]{1,200})-----`;
const BEGIN = new RegExp(`-----BEGIN${LABEL}`);
const END = new RegExp(`^([=${FILLER}]*)-----END${LABEL}`);
const START_OF_END = new RegExp(`^[=${FILLER}]*(-*|-----(E|EN|END[^-]*-*))$`);

/** The label of a block that begins, or some of its content, in a buffer that will be reused. */
export type Found = string | Uint8Array;

/**
 * Finds armored blocks in text that arrives in pieces. It does not go by lines, so it reads a block
 * that was re-wrapped, joined, indented or quoted. The content itself is never repaired.
 */
export class ArmorScanner {
  /** The first label that was passed over. */
  skipped?: string;
  readonly #accept: (label: string) => boolean;
  readonly #dashes = new DashRepair();
  #state: "outside" | "body" | "end" = "outside";
  #label = "";
  /** Text that cannot be judged until more comes. */
  #pending = "";
  /** The unfinished group of base64 characters. */
  #group = "";
  #otherText = 0;
  #buffer = EMPTY;

  /** A block whose label is not accepted counts as other text. */
  constructor(accept: (label: string) => boolean) {
    this.#accept = accept;
  }

  *push(text: string): Generator<Found> {
    this.#otherText += text.length;
    text = this.#pending + this.#dashes.push(text);
    this.#pending = "";
    while (text) {
      const step = this.#state === "outside"
        ? this.#findBegin(text)
        : this.#state === "body"
        ? this.#readBody(text)
        : this.#readEnd(text);
      text = step.rest;
      if (!step.found?.length) continue;
      this.#otherText = text.length;
      yield step.found;
    }
    if (this.#otherText > MAX_OTHER_TEXT) {
      throw tooLarge("the text around the armor", MAX_OTHER_TEXT);
    }
  }

  /** Refuses text that ended inside a block. */
  finish(): void {
    if (this.#state === "outside") return;
    throw START_OF_END.test(this.#pending) ? cutShort("the armor") : badCharacter();
  }

  #findBegin(text: string): { found?: Found; rest: string } {
    const match = BEGIN.exec(text);
    if (!match) {
      this.#pending = text.slice(-MARKER_ROOM);
      return { rest: "" };
    }
    const label = tidy(match[1]);
    const rest = text.slice(match.index + match[0].length);
    if (!label || !this.#accept(label)) {
      this.skipped ??= label;
      return { rest };
    }
    this.#state = "body";
    return { found: this.#label = label, rest };
  }

  #readBody(text: string): { found?: Found; rest: string } {
    const dash = text.indexOf("-");
    let body = dash < 0 ? text : text.slice(0, dash);
    const padding = body.indexOf("=");
    if (padding >= 0) body = body.slice(0, padding);
    if (body.length < text.length) this.#state = "end";

    if (this.#buffer.length < body.length + 4) this.#buffer = new Uint8Array(body.length + 4);
    const decoded = decodeGroups(this.#group + body, this.#buffer) ??
      decodeGroups(this.#group + body.replace(FILLERS, ""), this.#buffer);
    if (!decoded) throw badCharacter();
    this.#group = decoded.rest;
    return { found: this.#buffer.subarray(0, decoded.written), rest: text.slice(body.length) };
  }

  #readEnd(text: string): { found?: Found; rest: string } {
    const match = END.exec(text) ?? END.exec(text = text.replace(FILLERS, " "));
    if (!match) {
      this.#pending = text;
      if (this.#pending.length > MARKER_ROOM) throw badCharacter();
      return { rest: "" };
    }
    if (tidy(match[2]) !== this.#label) {
      throw new PqsealError(
        "malformed",
        `the armor begins as ${quote(this.#label)} but ends as ${quote(tidy(match[2]))}`,
      );
    }
    const found = fromBase64(this.#group + match[1].replace(FILLERS, ""));
    if (!found) {
      throw new PqsealError("malformed", "the armor is damaged: characters were lost or added");
    }
    this.#group = "";
    this.#state = "outside";
    return { found, rest: text.slice(match[0].length) };
  }
}

function tidy(label: string): string {
  return label.replace(FILLERS, " ").trim();
}

function badCharacter(): PqsealError {
  return new PqsealError(
    "malformed",
    "the armor is damaged: it holds something other than base64 before its END line",
  );
}
