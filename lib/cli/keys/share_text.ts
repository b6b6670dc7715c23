// Finds SLIP-39 shares in what a person typed or pasted. A share is known by its checksum, so lines
// and labels do not matter. Messages give places and never words, since those are secret.

import { PqsealError } from "../../../formats/base/error.ts";
import { bip39Spellings, spellingsOf, withNotesBlanked } from "../../keys/mnemonic.ts";
import { isShare, WORDS } from "./slip39.ts";

/** Over twice the words of 16 shares of the longest seed. */
export const MAX_WORDS = 4096;
/** The words in a share of a seed of 32 bytes, and of 128. */
const OUR_LENGTHS = [33, 110];
/** Wallets' shares are found too, so that they can be refused for what they are. */
const LENGTHS = [...OUR_LENGTHS, 20, 27, 59];
/** Fewer listed words than this may be a remark, and not what is left of a share. */
const FEWEST_WORDS = 10;

export interface Share {
  /** In full, in order and in lower case. */
  readonly words: readonly string[];
  /** The line where it starts, counted from 1. */
  readonly line: number;
}

export interface FoundShares {
  readonly shares: readonly Share[];
  /** What is wrong with each run of words that looks like a share and is none. */
  readonly faults: readonly string[];
}

interface Word {
  readonly typed: string;
  /** The word of the list that it is or abbreviates. */
  readonly listed?: string;
  /** The number written before it. */
  readonly number?: number;
  readonly line: number;
  /** Its place on the line, counted from 1. */
  readonly place: number;
}

export function findShares(text: string): FoundShares {
  const words = wordsIn(text), shares: Share[] = [], gaps: Word[][] = [[]];
  if (words.length > MAX_WORDS) {
    if (!resemblesShare(words)) return { shares, faults: [] };
    throw new PqsealError("limit", `there are over ${MAX_WORDS} words, the limit for shares`);
  }
  for (let at = 0; at < words.length;) {
    const share = shareAt(words, at);
    if (share) {
      shares.push({ words: share, line: words[at].line });
      gaps.push([]);
    } else gaps.at(-1)!.push(words[at]);
    at += share?.length ?? 1;
  }
  return { shares, faults: gaps.map(withoutRemarks).filter(resemblesShare).map(faultOf) };
}

function wordsIn(text: string): Word[] {
  const spellings = spellingsOf(WORDS), words: Word[] = [];
  // No word of "Share 2 of 5" is in the list, and none should pass for a misspelt one.
  const lines = withNotesBlanked(text).replace(/\bshares?\b|(?<=\d) of (?=\d)/g, " ")
    .split(/\r\n?|\n/);
  for (const [index, line] of lines.entries()) {
    let place = 0;
    for (const [, digits, typed] of line.matchAll(/(?:(\d{1,3})[^\p{L}\d]{0,8})?(\p{L}+)/gu)) {
      const number = digits === undefined ? undefined : Number(digits);
      words.push({ typed, listed: spellings.get(typed), number, line: index + 1, place: ++place });
      if (words.length > MAX_WORDS) return words;
    }
  }
  return words;
}

function shareAt(words: readonly Word[], at: number): string[] | undefined {
  for (const length of LENGTHS) {
    const run = words.slice(at, at + length);
    if (run.length < length || !run.every(({ listed }) => listed)) continue;
    const share = inNumberedOrder(run).map(({ listed }) => listed!);
    if (isShare(share)) return share;
  }
}

/** Numbered words go by their numbers, so that a share in columns can be typed row by row. */
function inNumberedOrder(run: readonly Word[]): readonly Word[] {
  const sorted = run.toSorted((a, b) => (a.number ?? 0) - (b.number ?? 0));
  return sorted.every(({ number }, i) => number === i + 1) ? sorted : run;
}

/** Leaves out the lines that are sentences or headings. A lone word may be a misspelt one. */
function withoutRemarks(words: readonly Word[]): Word[] {
  return [...Map.groupBy(words, ({ line }) => line).values()]
    .filter((line) => line.length === 1 || countListed(line) >= line.length / 2).flat();
}

/** The two lists overlap, so the words of a paper backup must not be taken for a damaged share. */
function resemblesShare(words: readonly Word[]): boolean {
  const listed = countListed(words);
  if (listed < FEWEST_WORDS || listed < 0.75 * words.length) return false;
  const other = bip39Spellings();
  return listed > words.filter(({ typed }) => other.has(typed)).length;
}

function countListed(words: readonly Word[]): number {
  return words.filter(({ listed }) => listed).length;
}

function faultOf(words: readonly Word[]): string {
  const unknown = words.find(({ listed }) => !listed);
  if (unknown) {
    return `word ${unknown.place} of line ${unknown.line} is not in the SLIP-39 list; ` +
      "check its spelling";
  }
  const share = `the share that starts on line ${words[0].line}`;
  return OUR_LENGTHS.some((length) => words.length % length === 0)
    ? `the checksum of ${share} fails: ` +
      "one of its words is another word of the list, or they are out of order"
    : `${share} has a word too few or too many: a share has ${OUR_LENGTHS.join(" or ")} words, ` +
      `and there are ${words.length}`;
}
